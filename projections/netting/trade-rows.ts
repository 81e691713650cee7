// The batch of trades that is being folded, with every name replaced by its index in the reference.

import { MICROS_PER_CENT } from '../../events/amounts.ts';
import { MAX_ROWS } from '../../events/codec/codes.ts';
import type { NameColumn } from '../../events/codec/columns.ts';
import type { TradeColumns } from '../../events/trade-columns.ts';
import { contractCents } from '../trade-amounts.ts';

/** Fixed arrays (see ADR 3), good until the next batch. */
export const ROWS = {
  /** Each row's lot, or -1 for a row that does not count. */
  lots: new Int32Array(MAX_ROWS),
  securities: new Int32Array(MAX_ROWS),
  buyers: new Int32Array(MAX_ROWS),
  sellers: new Int32Array(MAX_ROWS),
  quantity: new Float64Array(MAX_ROWS),
  cents: new Float64Array(MAX_ROWS),
  priceMicros: new Float64Array(MAX_ROWS),
};

export type TradeRows = Readonly<Record<'lots' | 'securities' | 'buyers' | 'sellers', Int32Array>> &
  Readonly<Record<'quantity' | 'cents' | 'priceMicros', Float64Array>>;

const { lots, quantity, cents, priceMicros } = ROWS;
const CODES = new Uint16Array(MAX_ROWS);
const BY_CODE = new Int32Array(MAX_ROWS);
const INDEXES = new Int32Array(MAX_ROWS);
const CENT = MICROS_PER_CENT;

export const loadedRows = (length: number): TradeRows => ({
  lots: lots.subarray(0, length),
  securities: ROWS.securities.subarray(0, length),
  buyers: ROWS.buyers.subarray(0, length),
  sellers: ROWS.sellers.subarray(0, length),
  quantity: quantity.subarray(0, length),
  cents: cents.subarray(0, length),
  priceMicros: priceMicros.subarray(0, length),
});

function translate(length: number): void {
  for (let row = 0; row < length; row++) INDEXES[row] = BY_CODE[CODES[row]];
}

export function loadIndexes({ codes }: NameColumn, byCode: Int32Array, into: Int32Array): void {
  CODES.set(codes);
  BY_CODE.set(byCode);
  translate(codes.length);
  into.set(INDEXES.subarray(0, codes.length));
}

/**
 * Loads the amounts of the rows that count, with the usual case of a small share trade worked out in line. Gives the
 * totals of those that join a lot.
 */
export function loadAmounts(batch: TradeColumns, perByCode: Uint8Array): { quantity: number; cents: number } {
  const { length, columns } = batch;
  const { special } = columns;
  const allShares = !columns.moneyCents && !perByCode.includes(100);
  quantity.set(columns.quantity);
  priceMicros.set(columns.priceMicros);
  let grossQuantity = 0;
  let grossCents = 0;
  for (let row = 0; row < length; row++) {
    if (lots[row] < 0) continue;
    const raised = quantity[row] * priceMicros[row] + CENT / 2;
    if (allShares && raised <= 2 ** 52) cents[row] = Math.floor(raised / CENT);
    else cents[row] = contractCents(batch, row, perByCode[columns.cusip.codes[row]]);
    if (special !== undefined && special[row] !== 0) continue;
    grossQuantity += quantity[row];
    grossCents += cents[row];
  }
  return { quantity: grossQuantity, cents: grossCents };
}
