// The rows that are wanted of one batch. They are chosen on the columns' codes, and stay in columns.

import { AmountTooLarge } from '../../../events/amounts.ts';
import type { TextColumn } from '../../../events/codec/columns.ts';
import { nameAt, pickNumbers, pickTexts, textColumn } from '../../../events/codec/columns.ts';
import { idAt, spelledOut } from '../../../events/codec/ids.ts';
import { NO_MONEY, type TradeColumns } from '../../../events/trade-columns.ts';
import { contractCents } from '../../../projections/trade-amounts.ts';
import { type Coded, type ColumnBlock, constant, pickCodes } from '../blocks.ts';
import { statesIn } from './batch-states.ts';
import type { RecordedBatch } from './batches.ts';
import type { Inquiry, TradeState } from './inquiry.ts';
import type { Listings, ListingTerms } from './listings.ts';

function allRows(length: number): Uint32Array {
  const rows = new Uint32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

/** A few ids are spelled one by one, and not with all the others. */
function idsOf({ length, columns: { tradeId } }: TradeColumns, rows: Uint32Array): TextColumn {
  if (rows.length < 256) return textColumn(Array.from(rows, (row) => idAt(tradeId, row)));
  return rows.length === length ? spelledOut(tradeId) : pickTexts(spelledOut(tradeId), rows);
}

function rowsNamed(trades: TradeColumns, { query, fates }: Inquiry): Uint32Array {
  const { length, columns } = trades;
  const { member, cusip, tradeId } = query.filter;
  let rows =
    cusip === undefined ? allRows(length) : Uint32Array.from(trades.rowsNaming('cusip', fates.leadingTo(cusip)));
  if (member !== undefined) {
    const { buyer, seller } = columns;
    const [buys, sells] = [buyer.names.indexOf(member), seller.names.indexOf(member)];
    rows = rows.filter((row) => buyer.codes[row] === buys || seller.codes[row] === sells);
  }
  if (tradeId === undefined) return rows;
  const sought = Buffer.from(tradeId);
  const { bytes, offsets } = spelledOut(columns.tradeId);
  return rows.filter((row) => {
    let left = offsets[row + 1] - offsets[row];
    if (left !== sought.length) return false;
    while (left > 0 && bytes[offsets[row] + left - 1] === sought[left - 1]) left--;
    return left === 0;
  });
}

/** Blank for a refused trade whose security is unknown, or whose value is too large to hold. */
function moneyOf(trades: TradeColumns, row: number, terms: ListingTerms | undefined): number {
  if (!terms && (trades.columns.moneyCents?.[row] ?? NO_MONEY) === NO_MONEY) return Number.NaN;
  try {
    return contractCents(trades, row, terms?.pricedPer ?? 1);
  } catch (error) {
    if (error instanceof AmountTooLarge) return Number.NaN;
    throw error;
  }
}

/** Of the rows named, those that are wanted, each with a code into the states. */
function choose(
  inquiry: Inquiry,
  batch: RecordedBatch,
  terms: readonly (ListingTerms | undefined)[],
  named: Uint32Array,
) {
  const { names, codes: cusips } = batch.trades.columns.cusip;
  const stateAt = statesIn(inquiry, batch, terms);
  const known = new Map<TradeState, number>();
  const [rows, codes] = [new Uint32Array(named.length), new Uint32Array(named.length)];
  let [length, code] = [0, 0];
  let last: TradeState | undefined;
  for (let at = 0; at < named.length; at++) {
    const row = named[at];
    const state = stateAt(row);
    if (!inquiry.wants(state, names[cusips[row]])) continue;
    if (state !== last) {
      code = known.get(state) ?? known.size;
      known.set(state, code);
      last = state;
    }
    rows[length] = row;
    codes[length++] = code;
  }
  return { rows: rows.slice(0, length), codes: codes.slice(0, length), states: [...known.keys()] };
}

export function blockOfBatch(inquiry: Inquiry, listings: Listings, batch: RecordedBatch): ColumnBlock | undefined {
  const { trades, position, origin } = batch;
  const { tradeDate, cusip, buyer, seller, quantity, priceMicros } = trades.columns;
  const named = rowsNamed(trades, inquiry);
  if (named.length === 0) return undefined;
  // Only the securities that are named: a question about one must not cost what the batch's ten thousand do.
  const terms = new Array<ListingTerms | undefined>(cusip.names.length);
  for (const row of named) terms[cusip.codes[row]] ??= listings.at(nameAt(cusip, row), position);
  const { rows, codes, states } = choose(inquiry, batch, terms, named);
  if (rows.length === 0) return undefined;

  const money = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) money[at] = moneyOf(trades, rows[at], terms[cusip.codes[rows[at]]]);
  const ofState = (field: keyof TradeState): Coded =>
    states.length === 1 ? constant(states[0][field]) : { values: states.map((each) => each[field]), codes };
  const newCusips = states.map(({ newCusip }) => newCusip);
  const cusips = { cusip: pickCodes(cusip.names, cusip.codes, rows), tradedAs: constant(undefined) };
  if (newCusips.some(Boolean)) {
    const values = [...cusip.names, ...newCusips, undefined];
    const changed = (at: number): boolean => newCusips[codes[at]] !== undefined;
    cusips.cusip = {
      values,
      codes: rows.map((row, at) => (changed(at) ? terms.length + codes[at] : cusip.codes[row])),
    };
    cusips.tradedAs = { values, codes: rows.map((row, at) => (changed(at) ? cusip.codes[row] : values.length - 1)) };
  }
  return {
    length: rows.length,
    vectors: {
      tradeId: idsOf(trades, rows),
      tradeDate: pickCodes(tradeDate.names, tradeDate.codes, rows),
      settlementDate: ofState('settlementDate'),
      ...cusips,
      buyer: pickCodes(buyer.names, buyer.codes, rows),
      seller: pickCodes(seller.names, seller.codes, rows),
      quantity: pickNumbers(quantity, rows),
      price: pickNumbers(priceMicros, rows),
      money,
      status: ofState('status'),
      kind: constant('trade'),
      joined: ofState('joined'),
      controlNumber: ofState('controlNumber'),
      code: ofState('code'),
      position: constant(position),
      row: new Float64Array(rows),
      file: constant(origin?.file?.name),
      by: constant(origin?.by),
    },
  };
}
