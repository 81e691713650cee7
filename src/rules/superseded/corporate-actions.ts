// Revision 1's corporate actions.

import type { Books } from '../../../projections/books.ts';
import type { Dividend } from '../../../projections/corporate-actions.ts';

/** A split that was withdrawn by announcing one for one still counts. */
export function isUnderCorporateAction(books: Books, cusip: string): boolean {
  const { offer, conversions } = books.corporateActions.in(cusip);
  return offer !== undefined || conversions.length > 0;
}

export const entitlementDate = (_books: Books, { recordDate }: Dividend): string => recordDate;
