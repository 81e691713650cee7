// How old the parts of each member's short are. A reduction applies to the latest increase first, so the part that is
// n days old is the least of its last n closing shorts (NASD Notice 06-18 for Rule 203; [A] for Rule 204).
import { sum } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import type { ThresholdList } from './threshold-list.ts';

/** The closes that a fail has lasted once it is past each deadline. */
export const DEADLINES = { pastNextDay: 2, pastThirdDay: 4, past13Days: 13 };

/** As temporary Rule 204T. */
export const RULE_204_BEGAN = '2008-09-18';

export interface AgedShort {
  readonly member: string;
  readonly cusip: string;
  /** The part that has lasted 1, 2, ... closes. It ends early where an export lacks the days before. */
  readonly aged: number[];
}

export const shortOf = (books: Books, cusip: string, member: string): number =>
  sum(books.accounts.positionsIn(cusip, member), ({ quantity }) => Math.max(0, -quantity));

/** `shorts` are those of the latest close, and gain their ages here. */
export async function ageShorts(
  log: Log,
  { closes, lineage, date: today = '' }: ThresholdList,
  shorts: readonly AgedShort[],
): Promise<void> {
  for (let back = 1; back < DEADLINES.past13Days; back++) {
    const close = closes.at(-1 - back);
    // Before a whole log's first day, nothing was failing.
    if (!close && log.first > 0) return;
    const books =
      close && shorts.some(({ aged }) => aged[back - 1] > 0) ? await booksAt(log, close.position) : undefined;
    for (const { member, cusip, aged } of shorts) {
      const then = close && aged[back - 1] > 0 ? lineage.cusipOn(cusip, close.date) : '';
      const existed = books?.reference.cusips.has(then) && books.reference.members.has(member);
      const short =
        close && books && existed ? lineage.converted(cusip, shortOf(books, then, member), close.date, today) : 0;
      aged.push(Math.min(aged[back - 1], short));
    }
  }
}
