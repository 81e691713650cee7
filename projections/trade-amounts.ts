import { valueCents } from '../events/amounts.ts';
import { NO_MONEY, type TradeColumns } from '../events/trade-columns.ts';

/** A trade's contract money: its own, or else its value. */
export function contractCents({ columns }: TradeColumns, row: number, per: number): number {
  const given = columns.moneyCents === undefined ? NO_MONEY : columns.moneyCents[row];
  return given === NO_MONEY ? valueCents(columns.quantity[row], columns.priceMicros[row], per) : given;
}
