// Procedure II.A.D.2: RECAPS reprices old items, nets them across members and gives them the next settlement day.

import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { isMunicipal } from '../buy-ins/municipal.ts';
import { calendarOf } from '../calendar/calendar.ts';
import type { Mark } from '../marks.ts';
import { findMark, isCurrent, valueAt } from '../marks.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import {
  cashAdjustments,
  enter,
  inItemBlocks,
  isBetweenMembers,
  isServiced,
  moneyDifferences,
  netOf,
  pairUp,
} from './items.ts';

/** Only the previous trading day's close is a current market price (SR-NSCC-2013-11, note 4). */
const recapsPrice = revised(SUPERSEDED.recapsPrice, (books: Books, cusip: string, date: string): Mark | undefined => {
  const mark = findMark(books, cusip, date);
  return mark && isCurrent(books, mark, date) ? mark : undefined;
});

/** The Procedure says that these "may not be netted", which we read as never [A]. */
const staysBetweenParties = (books: Books, { source, cusip }: Item): boolean =>
  isOn(books, 'recapsKeepsParties') && (source === 'special-trade' || isMunicipal(books, cusip));

const reconfirmed = (items: readonly Item[]) =>
  inItemBlocks(items, (rows) => ({ type: 'ObligationsReconfirmed', rows }));

export function* recaps(books: Books, cusip: string, date: string, nextDate: string): Generator<Outcome> {
  const cutoff = calendarOf(books).settlementDay(date, -parametersOn(books, date)['recaps.minimumAge']) ?? '';
  const old = books.warehouse
    .itemsIn(cusip)
    .filter(
      (item) =>
        isServiced(item) && isBetweenMembers(books, item) && !item.excludeFromRecaps && item.settlementDate <= cutoff,
    );
  const mark = recapsPrice(books, cusip, date);
  if (!mark) return yield* reconfirmed(old.map((item) => ({ ...item, settlementDate: nextDate })));

  const repriced = old
    .filter((item) => staysBetweenParties(books, item))
    .map((item) => ({ ...item, moneyCents: valueAt(mark, item.quantity), settlementDate: nextDate }));
  const netted = old.filter((item) => !staysBetweenParties(books, item));
  const excludeFromCns = netted.some((item) => item.excludeFromCns) || undefined;
  const items = pairUp(netOf(netted), mark, { cusip, source: 'recaps', settlementDate: nextDate, excludeFromCns });
  yield* reconfirmed([...repriced, ...netted.map((item): Item => ({ ...item, status: 'closed', reason: 'recaps' }))]);
  yield* enter(books, items);
  yield* cashAdjustments(moneyDifferences(netOf(old), [...repriced, ...items]), {
    reason: 'recaps',
    cusip,
    payable: nextDate,
  });
}
