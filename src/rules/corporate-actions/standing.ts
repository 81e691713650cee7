// What a security is going through, and what it has been through since a date.

import type { Ratio } from '../../../events/amounts.ts';
import { together } from '../../../events/amounts.ts';
import type { NameColumn } from '../../../events/codec/columns.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import type { Split } from '../../../projections/prices.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';

export const changesNothing = ({ cusip, newCusip, newShares, oldShares }: Conversion): boolean =>
  cusip === newCusip && newShares === oldShares;

/** From its announcement, however far ahead that is; a dividend is none [A]. */
export const isUnderCorporateAction = revised(
  SUPERSEDED.isUnderCorporateAction,
  (books: Books, cusip: string): boolean => {
    const { offer, conversions } = books.corporateActions.in(cusip);
    return offer !== undefined || !conversions.every(changesNothing);
  },
);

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

/** A security by its code in a batch, and by its index in the reference, or -1 if it is not listed. */
export interface Unusual {
  readonly code: number;
  readonly index: number;
}

/** Those of a column's securities that are unlisted, or that anything sets apart. For the rest a trade is only netted. */
export function unusualIn({ reference, corporateActions }: Books, cusips: NameColumn): Unusual[] {
  const indexes = reference.cusips.indexesOf(cusips);
  const unusual = [];
  for (let code = 0; code < indexes.length; code++) {
    const index = indexes[code];
    if (!reference.isOrdinaryAt(index) || corporateActions.at(index)) unusual.push({ code, index });
  }
  return unusual;
}

export const isInUse = ({ accounts, trades, inventory, warehouse }: Books, cusip: string): boolean =>
  [accounts.positionsIn(cusip), trades.lotsIn(cusip), inventory.holdingsIn(cusip), warehouse.itemsIn(cusip)].some(
    ({ length }) => length > 0,
  );
