// Procedure VII.H.4(a): a split, a CUSIP change or a stock merger turns each share into new shares, and perhaps cash.

import { AmountTooLarge, cutToNewShares, formatMicros } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { EventOf, FieldsOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { adjustedClose, closesBefore } from '../../../projections/prices.ts';
import type { NetTrade } from '../../../projections/trades.ts';
import { pools } from '../cns/transfers.ts';
import { isTooDear } from '../limits.ts';
import { findMark } from '../marks.ts';
import { heldForDefaulters } from '../membership/guarantee.ts';
import { inBlocks } from '../rule.ts';
import { adjustItems } from '../warehouse/adjustments.ts';
import { exitCns } from '../warehouse/exits.ts';
import { ActionCash } from './action-cash.ts';
import type { LotDates } from './adding-shares.ts';
import { addToLot } from './adding-shares.ts';
import { withdrawalOf } from './dividends.ts';
import type { Action, Terms } from './lineage.ts';
import { conversionAction } from './lineage.ts';
import { endOffer } from './offers.ts';
import { goesIntoLive } from './standing.ts';
import type { MemberQuantity } from './whole-shares.ts';

/** A reverse split that would carry a close past the limit stops here, while it can still be withdrawn. */
function checkPrices(books: Books, split: Conversion): void {
  const history = books.prices.historyOf(split.cusip);
  if (!history || !isSplit(split) || split.newShares >= split.oldShares) return;
  const earlier = closesBefore(history, dayNumber(split.effective));
  for (let index = 0; index < earlier; index++)
    if (isTooDear(books, adjustedClose(history, index), [split])) throw new AmountTooLarge();
}

/** Converts prices, notices and instructions, and adds the conversion to the lineage at the mark of `date`. */
export function* recordConversion(
  books: Books,
  { booked, filedThrough, ...done }: FieldsOf<'SecurityConverted'> & { booked?: string },
  date: string,
): Generator<Outcome, Action & { terms: Terms }> {
  checkPrices(books, done);
  yield { type: 'SecurityConverted', ...done, filedThrough };
  const mark = findMark(books, done.newCusip, date);
  const kept = { ...done, booked, price: mark && formatMicros(mark.priceMicros) };
  yield { type: 'LineageExtended', ...kept };
  return conversionAction(kept);
}

/** Trades that were made from a split's date on are in new shares already. */
export const lotsInOldShares = (books: Books, conversion: Conversion): (LotDates & { net: NetTrade[] })[] =>
  books.trades
    .lotsIn(conversion.cusip)
    .filter((lot) => !lot.joined && (!isSplit(conversion) || lot.tradeDate < conversion.effective))
    .map((lot) => ({
      tradeDate: lot.tradeDate,
      settlementDate: lot.settlementDate,
      net: books.trades.netIn(conversion.cusip, (each) => each === lot),
    }));

/** By how much each holding changes. */
export const changesTo = <Held extends MemberQuantity>(held: readonly Held[], whole: readonly number[]): Held[] =>
  held.map((each, index) => ({ ...each, quantity: whole[index] - each.quantity }));

function journalPool(conversion: Conversion, pool: readonly Position[], whole: readonly number[]): Iterable<Outcome> {
  const { cusip, newCusip, merger } = conversion;
  const rows = isSplit(conversion)
    ? changesTo(pool, whole).map(({ member, subAccount, quantity }) => ({ cusip, member, subAccount, quantity }))
    : pool.flatMap(({ member, subAccount, quantity }, index) => [
        { cusip: newCusip, member, subAccount, quantity: whole[index], continues: cusip },
        { cusip, member, subAccount, quantity: -quantity },
      ]);
  const reason = merger ? 'merger' : isSplit(conversion) ? 'split' : 'cusip-change';
  return inBlocks(
    rows.filter(({ quantity }) => quantity !== 0),
    (rows) => ({ type: 'PositionsJournalled', reason, rows }),
  );
}

/** A holding's cash and fractions are the depository's to pay for, not the clearing house's. */
function* convertHoldings(books: Books, conversion: Conversion): Generator<Outcome> {
  const { cusip, newCusip } = conversion;
  const cut = (quantity: number): number => cutToNewShares(quantity, conversion);
  yield* inBlocks(
    books.inventory.holdingsIn(cusip).flatMap(({ member, quantity, qualified }) => [
      { cusip, member, quantity: -quantity, qualified: -qualified },
      { cusip: newCusip, member, quantity: cut(quantity), qualified: cut(qualified) },
    ]),
    (rows) => ({ type: 'InventoryAdjusted', rows }),
  );
  yield* inBlocks(
    [...books.accounts.acatsReceivesIn(cusip)].flatMap(([member, quantity]) => [
      { cusip, member, quantity: -quantity },
      { cusip: newCusip, member, quantity: cut(quantity) },
    ]),
    (rows) => ({ type: 'AcatsReceivesChanged', rows }),
  );
}

export const conversionWithdrawn = (conversion: Conversion): EventOf<'CorporateActionWithdrawn'> => ({
  type: 'CorporateActionWithdrawn',
  cusip: conversion.cusip,
  action: conversion.merger ? 'stock-merger' : isSplit(conversion) ? 'split' : 'cusip-change',
  date: conversion.effective,
});

/** What was still to come for a security that goes into a live one lapses, or it would reach that one's own holders [A]. */
function* lapseActions(books: Books, { cusip, effective }: Conversion): Generator<Outcome> {
  const { offer, dividends, conversions, merger } = books.corporateActions.in(cusip);
  if (offer) yield* endOffer(books, cusip);
  yield* dividends.map(withdrawalOf);
  yield* conversions.filter((each) => each.effective > effective).map(conversionWithdrawn);
  if (merger) yield { type: 'CorporateActionWithdrawn', cusip, action: 'merger', date: merger.effective };
}

export function* convert(books: Books, conversion: Conversion, date: string): Generator<Outcome> {
  const { cusip, newCusip, effective, merger } = conversion;
  const merges = goesIntoLive(books, conversion) || undefined;
  if (merges) yield* lapseActions(books, conversion);
  // Positions that are frozen under one offer cannot mix with elections under another.
  else if (!isSplit(conversion) && [cusip, newCusip].every((each) => books.corporateActions.in(each).offer))
    yield* endOffer(books, cusip);

  const lots = lotsInOldShares(books, conversion);
  const positions = pools(books, cusip, books.accounts.positionsIn(cusip));
  const action = yield* recordConversion(books, { ...conversion, merges }, date);
  const cash = new ActionCash(books, action);
  for (const { net, ...lot } of lots)
    yield* addToLot(newCusip, lot, changesTo(net, cash.inNewShares(net)), merger ? 'merger' : 'split');

  // After a split that predates the whole log, whatever has no trade date is in new shares already.
  const predatesLog = isSplit(conversion) && effective < (books.day.firstDate ?? date);
  if (!predatesLog) {
    for (const pool of positions) yield* journalPool(conversion, pool, cash.inNewShares(pool));
    cash.payCashOn(heldForDefaulters(books, cusip));
    yield* convertHoldings(books, conversion);
  }
  yield* cash.outcomes();
  yield* adjustItems(books, conversion, (item) => !predatesLog || item.tradeDate !== undefined);
  if (!books.reference.security(newCusip).cnsEligible) yield* exitCns(books, newCusip, date);
}
