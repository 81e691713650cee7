// Revision 1's warehouse.

import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Books } from '../../../projections/books.ts';
import type { Mark } from '../marks.ts';
import { findMark } from '../marks.ts';

/** Any earlier close, however old. */
export function recapsPrice(books: Books, cusip: string, date: string): Mark | undefined {
  const mark = findMark(books, cusip, date);
  return mark?.source === 'close' ? mark : undefined;
}

export const passedBy = (_books: Books, item: Item): Item => ({ ...item, unadjusted: true });
