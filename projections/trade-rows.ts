// Plain loops over a batch's columns.
import { MICROS_PER_CENT, valueCents } from '../events/amounts.ts';
import { MAX_ROWS, type NameColumn } from '../events/codec/columns.ts';
import { NO_MONEY, type TradeColumns } from '../events/trade-columns.ts';

/** Working columns, good until the next batch is folded. Fresh ones would cost more in page faults than the sums do. */
export const SCRATCH = {
  lots: new Int32Array(MAX_ROWS),
  securities: new Int32Array(MAX_ROWS),
  buyers: new Int32Array(MAX_ROWS),
  sellers: new Int32Array(MAX_ROWS),
  cents: new Float64Array(MAX_ROWS),
};

/** A trade's contract money: its own, or else its value. */
export function contractCents({ columns }: TradeColumns, row: number, per: number): number {
  const given = columns.moneyCents === undefined ? NO_MONEY : columns.moneyCents[row];
  return given === NO_MONEY ? valueCents(columns.quantity[row], columns.priceMicros[row], per) : given;
}

/** `contractCents` of every row that counts, with the usual case of a small share trade worked out in line. */
export function contractMoney(batch: TradeColumns, perByCode: Uint8Array, lots: Int32Array): Float64Array {
  const { quantity, priceMicros, moneyCents } = batch.columns;
  const { codes } = batch.columns.cusip;
  const { cents } = SCRATCH;
  const allShares = !moneyCents && !perByCode.includes(100);
  for (let row = 0; row < lots.length; row++) {
    const raised = quantity[row] * priceMicros[row] + MICROS_PER_CENT / 2;
    if (allShares && raised <= 2 ** 52) cents[row] = Math.floor(raised / MICROS_PER_CENT);
    else if (lots[row] >= 0) cents[row] = contractCents(batch, row, perByCode[codes[row]]);
  }
  return cents;
}

/** The total of the rows that join a lot. */
export function grossOf(values: Float64Array, { columns: { special } }: TradeColumns, lots: Int32Array): number {
  let total = 0;
  for (let row = 0; row < lots.length; row++)
    if (lots[row] >= 0 && (special === undefined || special[row] === 0)) total += values[row];
  return total;
}

export function byRow({ codes }: NameColumn, byCode: Int32Array, into: Int32Array): Int32Array {
  for (let row = 0; row < codes.length; row++) into[row] = byCode[codes[row]];
  return into;
}
