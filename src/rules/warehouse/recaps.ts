import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { findMark } from '../marks.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { cashAdjustments, enter, inItemBlocks, isServiced, moneyDifferences, netOf, pairUp } from './items.ts';

/** Old items are re-netted across all members, repriced at the mark and given the next settlement day [details A]. */
export function* recaps(books: Books, cusip: string, date: string, nextDate: string): Generator<Outcome> {
  const cutoff = calendarOf(books).settlementDay(date, -parametersOn(books, date)['recaps.minimumAge']) ?? '';
  const old = books.warehouse.itemsIn(cusip).filter((item) => isServiced(item) && item.settlementDate <= cutoff);
  const mark = findMark(books, cusip, date);
  const reconfirmed = (change: Partial<Item>) =>
    inItemBlocks(
      old.map((item) => ({ ...item, ...change })),
      (rows) => ({ type: 'ObligationsReconfirmed', rows }),
    );

  // Note 4: with no market price, the price details stay as they were.
  if (mark?.source !== 'close') return yield* reconfirmed({ settlementDate: nextDate });

  const net = netOf(old);
  const excludeFromCns = old.some((item) => item.excludeFromCns) || undefined;
  const items = pairUp(net, mark, { cusip, source: 'recaps', settlementDate: nextDate, excludeFromCns });
  yield* reconfirmed({ status: 'closed', reason: 'recaps' });
  yield* enter(books, items);
  yield* cashAdjustments(moneyDifferences(net, items), { reason: 'recaps', cusip, payable: nextDate });
}
