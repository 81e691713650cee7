// Procedure II.A.C.2: items under a split or CUSIP change. The money stays, and a fraction of a share is the parties'
// to settle [A].

import { cutToNewShares } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import { changesNothing, convertedSince } from '../corporate-actions/standing.ts';
import { comingDate } from '../day/today.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { inItemBlocks, isBetweenMembers, isServiced } from './items.ts';

const passedBy = revised(
  SUPERSEDED.passedBy,
  (_books: Books, item: Item, effective: string): Item =>
    item.unadjusted ? item : { ...item, unadjusted: true, passedBy: effective },
);

/** What is marked or uncompared, or would be cut to nothing, is flagged instead. */
export function adjustItems(
  books: Books,
  conversion: Conversion,
  isInOldShares = (_item: Item) => true,
): Iterable<Outcome> {
  if (changesNothing(conversion)) return [];
  const adjusted = books.warehouse
    .itemsIn(conversion.cusip)
    .filter((item) => isLive(item) && !(isSplit(conversion) && (item.tradeDate ?? '') >= conversion.effective))
    .filter(isInOldShares)
    .map((item): Item => {
      const quantity = cutToNewShares(item.quantity, conversion);
      return isServiced(item) && isBetweenMembers(books, item) && quantity > 0
        ? { ...item, cusip: conversion.newCusip, quantity }
        : passedBy(books, item, conversion.effective);
    });
  return inItemBlocks(adjusted, (rows) => ({ type: 'ObligationsAdjusted', rows }));
}

/** The first date whose conversions an item's terms lack. Where none was noted, it is that of the latest split [A]. */
export const unconvertedFrom = (books: Books, item: Item): string =>
  (item.unadjusted && (item.passedBy ?? books.corporateActions.in(item.cusip).splitOn)) ||
  (books.day.latest ? addDays(books.day.latest.date, 1) : comingDate(books));

export function inTodaysShares(books: Books, item: Item): Item {
  if (!item.unadjusted) return item;
  const { cusip, ...ratio } = convertedSince(books, item.cusip, unconvertedFrom(books, item));
  return { ...item, cusip, quantity: cutToNewShares(item.quantity, ratio), unadjusted: undefined, passedBy: undefined };
}

/** A flagged item converts as soon as it is open and nobody has it marked. */
export const convertOnceFree = revised(SUPERSEDED.convertOnceFree, (books: Books, item: Item): Outcome[] => {
  const converted = inTodaysShares(books, item);
  return item.unadjusted && isServiced(converted) && isBetweenMembers(books, item) && converted.quantity > 0
    ? [{ type: 'ObligationsAdjusted', rows: [converted] }]
    : [];
});
