// Revision 2 read a security's past from the splits in its prices.

import type { Ratio } from '../../../../events/amounts.ts';
import { cutToNewShares, together } from '../../../../events/amounts.ts';
import { dayNumber } from '../../../../events/dates.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Split } from '../../../../projections/prices.ts';

/** The splits carried out that are effective on or after the date. */
export const splitsSince = (books: Books, cusip: string, date: string): Split[] =>
  (books.prices.historyOf(cusip)?.splits ?? []).filter(
    ({ day, newShares, oldShares }) => day >= dayNumber(date) && newShares !== oldShares,
  );

/** What the shares that stood before the conversions of a date have become. */
export function convertedSince(books: Books, cusip: string, date: string): Ratio & { cusip: string } {
  const { successor, mergedOn } = books.corporateActions.in(cusip);
  // A successor that was new took over the old prices, and their splits with them.
  if (successor !== undefined && mergedOn === undefined) return convertedSince(books, successor, date);
  const own = splitsSince(books, cusip, date);
  if (successor === undefined || mergedOn === undefined) return { cusip, ...together(own) };
  const later = convertedSince(books, successor, mergedOn > date ? mergedOn : date);
  return { cusip: later.cusip, ...together([...own, later]) };
}

export function convertShares(books: Books, held: { cusip: string; quantity: number }, date: string) {
  const { cusip, ...ratio } = convertedSince(books, held.cusip, date);
  return { cusip, quantity: cutToNewShares(held.quantity, ratio), cashCents: 0 };
}
