import * as z from 'zod';
import { count, name, rowsOf } from '../define.ts';
import { TradeColumns } from '../trade-columns.ts';

export const TradeBatch = z
  .strictObject({ type: z.literal('TradeBatch'), rows: z.instanceof(TradeColumns) })
  .describe('Trades that were handed in one after another.');

export const ClosingPriceBatch = z
  .strictObject({
    type: z.literal('ClosingPriceBatch'),
    rows: rowsOf({ id: name.optional(), cusip: name, date: name, priceMicros: count }),
  })
  .describe('Closing prices that were handed in one after another.');

export const DepositoryMovementBatch = z
  .strictObject({
    type: z.literal('DepositoryMovementBatch'),
    rows: rowsOf({ id: name.optional(), member: name, cusip: name, quantity: count, qualified: z.boolean() }),
  })
  .describe('Depository movements that were handed in one after another.');

export const TradeReversalBatch = z
  .strictObject({
    type: z.literal('TradeReversalBatch'),
    rows: rowsOf({ id: name.optional(), tradeId: name, tradeDate: name }),
  })
  .describe('Reversals that were handed in one after another.');
