import { MICROS_PER_CENT } from '../../events/amounts.ts';
import { MAX_ROWS } from '../../events/codec/codes.ts';
import type { TradeColumns } from '../../events/trade-columns.ts';
import { contractCents } from '../trade-amounts.ts';

const CENT = MICROS_PER_CENT;

// Fixed arrays: see ADR 3.
const CENTS = new Float64Array(MAX_ROWS);
const GROSS = new Float64Array(2);

function addUp(batch: TradeColumns, lots: Int32Array, pricedPer: Uint8Array): void {
  const { quantity, priceMicros, moneyCents, special, cusip } = batch.columns;
  const allShares = !moneyCents && !pricedPer.includes(100);
  for (let row = 0; row < lots.length; row++) {
    if (lots[row] < 0) continue;
    // The usual case of `valueCents`, in line.
    const shares = quantity[row];
    const raised = shares * priceMicros[row] + CENT / 2;
    if (allShares && raised <= 2 ** 52) CENTS[row] = Math.floor(raised / CENT);
    else CENTS[row] = contractCents(batch, row, pricedPer[cusip.codes[row]]);
    if (special !== undefined && special[row] !== 0) continue;
    GROSS[0] += shares;
    GROSS[1] += CENTS[row];
  }
}

/**
 * Each row's contract money, good until the next call, and the totals of the rows that join a lot. `pricedPer` is by
 * the codes of the batch's securities.
 */
export function valueRows(batch: TradeColumns, lots: Int32Array, pricedPer: Uint8Array) {
  GROSS.fill(0);
  addUp(batch, lots, pricedPer);
  return { cents: CENTS.subarray(0, batch.length), grossQuantity: GROSS[0], grossCents: GROSS[1] };
}
