// Procedure II.A.C.3: the daily review for CNS eligibility, and what follows it at each close.

import { MICROS_PER_CENT } from '../../../events/amounts.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { findMark } from '../marks.ts';
import { isOn } from '../superseded/switches.ts';
import { inItemBlocks, isBetweenMembers, isServiced } from './items.ts';
import { pairOff, whyNoPairOff } from './pair-off.ts';
import { recaps } from './recaps.ts';

/** A when-issued item waits for the issue. So does one with no money in a security with no price, as CNS could not mark it [A]. */
export const goesToCns = (books: Books, item: Item, nextDate: string): boolean =>
  isServiced(item) &&
  isBetweenMembers(books, item) &&
  !item.excludeFromCns &&
  item.settlementDate <= nextDate &&
  books.reference.security(item.cusip).cnsEligible &&
  !(books.reference.security(item.cusip).whenIssued && isOn(books, 'whenIssuedItemsWait')) &&
  (item.moneyCents * MICROS_PER_CENT >= item.quantity || findMark(books, item.cusip, nextDate) !== undefined);

function reviewForCns(books: Books, cusip: string, date: string, joins: string): Iterable<Outcome> {
  const sent = books.warehouse.itemsIn(cusip).filter((item) => goesToCns(books, item, joins));
  return inItemBlocks(
    sent.map((item): Item => ({ ...item, status: 'closed', reason: 'sent-to-cns' })),
    (rows) => ({ type: 'ObligationsSentToCns', date, joins, rows }),
  );
}

/** At each close: the review, and then RECAPS or Pair Off. */
export function* serviceWarehouse(books: Books, date: string): Generator<Outcome> {
  const nextDate = calendarOf(books).settlementDay(date, 1);
  if (nextDate === undefined) return;
  const cusips = books.warehouse.cusips();
  for (const cusip of cusips) yield* reviewForCns(books, cusip, date, nextDate);
  if (books.warehouse.isAnnounced('recaps', date))
    for (const cusip of cusips) yield* recaps(books, cusip, date, nextDate);
  if (whyNoPairOff(books, date) === undefined) for (const cusip of cusips) yield* pairOff(books, cusip, date, nextDate);
}
