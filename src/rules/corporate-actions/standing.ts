// What a security is going through.

import type { NameColumn } from '../../../events/codec/columns.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { closesBefore } from '../../../projections/prices.ts';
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

/** One close alone, with no trading, is taken for the placeholder that a new CUSIP carries before it trades [A]. */
export function isLiveAlready(books: Books, cusip: string, effective: string): boolean {
  const history = books.prices.historyOf(cusip);
  return (
    books.accounts.hasPositions(cusip) ||
    books.corporateActions.in(cusip).predecessor !== undefined ||
    (books.trades.firstTradeDate(cusip) ?? effective) < effective ||
    (history !== undefined && closesBefore(history, dayNumber(effective)) > 1)
  );
}

export const goesIntoLive = (books: Books, conversion: Conversion): boolean =>
  !isSplit(conversion) && (conversion.merger ?? isLiveAlready(books, conversion.newCusip, conversion.effective));
