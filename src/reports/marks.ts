// How old the prices are that a report's values rest on.

import { dateOfDay, dayNumber } from '../../events/dates.ts';
import { firstFew } from '../first-few.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import type { Mark } from '../rules/marks.ts';
import { findMark } from '../rules/marks.ts';
import type { Query } from './report.ts';

export const markDateOf = (mark: Mark | undefined): string | undefined =>
  mark?.day === undefined ? undefined : dateOfDay(mark.day);

/** Names the securities, oldest mark first, that are held at a close from before the last trading day. */
export function warnOfStaleMarks(query: Query): void {
  const { books, date } = query.view;
  const { member } = query.filter;
  if (member !== undefined && !books.reference.members.has(member)) return;
  const current = dayNumber(calendarOf(books).tradingDay(date, -1) ?? date);
  const stale = query
    .cusips(() => books.accounts.cusips())
    .flatMap((cusip) => {
      const { source, day } = findMark(books, cusip, date) ?? {};
      const isStale = source === 'close' && day !== undefined && day < current;
      return isStale && books.accounts.positionsIn(cusip, member).length > 0 ? { cusip, day } : [];
    })
    .sort((a, b) => a.day - b.day)
    .map(({ cusip, day }) => `${cusip} (${dateOfDay(day)})`);
  if (stale.length > 0)
    query.notes.push(
      `Warning: stale marks. There is no close of ${dateOfDay(current)}, so an older one values ${firstFew(stale)}.`,
    );
}
