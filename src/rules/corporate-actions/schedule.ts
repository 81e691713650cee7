// What falls due as a day opens, and in which order. The order comes from the actions, never from when they were
// announced: by date, and on one date a security first takes in those that become it, then splits, and then becomes
// another. Distributions follow, in the shares that result [A].

import { compareText } from '../../../events/dates.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { findMark } from '../marks.ts';
import type { Refusal } from '../refusal.ts';
import { refuseIf } from '../refusal.ts';
import { accrueAtOpen } from './accruals.ts';
import { conversionWithdrawn, convert } from './conversions.ts';
import { distribute, distributionsDue } from './distributions.ts';
import { currentCusip, inTodaysTerms } from './lineage.ts';
import { redemptionOf } from './redemptions.ts';
import { isInUse } from './standing.ts';

const conversionsDue = (books: Books, date: string): Conversion[] =>
  books.corporateActions
    .all()
    .flatMap(({ conversions }) => conversions.filter(({ effective }) => effective <= date))
    .map(({ position: _, ...conversion }) => conversion);

function firstOf(due: readonly Conversion[]): Conversion | undefined {
  const [first, ...sameDate] = due
    .toSorted(
      (a, b) =>
        compareText(a.effective, b.effective) ||
        Number(isSplit(b)) - Number(isSplit(a)) ||
        compareText(a.cusip, b.cusip),
    )
    .filter(({ effective }, _, all) => effective === all[0].effective);
  if (!first) return undefined;
  const awaited = new Set([first, ...sameDate].flatMap((each) => (isSplit(each) ? [] : each.newCusip)));
  return [first, ...sameDate].find(({ cusip }) => !awaited.has(cusip)) ?? first;
}

/** Its new CUSIP may itself have become another since the announcement. */
function asItStands(books: Books, conversion: Conversion): Conversion {
  if (isSplit(conversion) || currentCusip(books, conversion.newCusip) === conversion.newCusip) return conversion;
  const terms = inTodaysTerms(books, conversion, conversion.effective);
  const isOneForOne = terms.newShares === terms.oldShares && terms.cash === undefined;
  return { ...conversion, ...terms, merger: conversion.merger ?? (isOneForOne ? undefined : true) };
}

/** One at a time, because a CUSIP change hands its security's later conversions on to the new CUSIP. */
export function* convertDue(books: Books, date: string): Generator<Outcome> {
  for (let next = firstOf(conversionsDue(books, date)); next; next = firstOf(conversionsDue(books, date))) {
    const conversion = asItStands(books, next);
    const endedForCash = (redemptionOf(books, next.cusip) ?? next).effective < next.effective;
    if (endedForCash || isSplit(conversion) !== isSplit(next)) yield conversionWithdrawn(next);
    else yield* convert(books, conversion, date);
  }
}

export function* carryOutActions(books: Books, date: string): Generator<Outcome> {
  yield* accrueAtOpen(books, date);
  yield* convertDue(books, date);
  for (const dividend of distributionsDue(books, date)) yield* distribute(books, dividend, date);
}

export function unpricedFor(books: Books, what: string, newCusip: string, date: string): Refusal | undefined {
  const cusip = currentCusip(books, newCusip);
  return refuseIf(
    !findMark(books, cusip, date),
    'no-price',
    `${what} gives shares of ${cusip}, which has no price; submit a ClosingPrice for it, or withdraw the action`,
  );
}

/** Positions cannot open without a mark, so the day does not open until the new shares have one [A]. */
export function unpricedAtOpen(books: Books, date: string): Refusal | undefined {
  const mergers = conversionsDue(books, date).filter(({ merger, cusip }) => merger && isInUse(books, cusip));
  const spinOffs = distributionsDue(books, date).filter(({ rows }) => rows.some(({ quantity }) => quantity !== 0));
  return [
    ...mergers.map(({ cusip, newCusip }) => unpricedFor(books, `the merger of ${cusip}`, newCusip, date)),
    ...spinOffs.map(
      ({ cusip, newCusip }) => newCusip && unpricedFor(books, `the spin-off from ${cusip}`, newCusip, date),
    ),
  ].find((refusal) => typeof refusal === 'object');
}
