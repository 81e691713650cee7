// How old the parts of each member's short are. A reduction applies to the latest increase first, so the part that is
// n days old is the least of its last n closing shorts (NASD Notice 06-18 for Rule 203; [A] for Rule 204).

import { cutToNewShares, sum } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import type { ShareHistory } from './share-history.ts';
import type { ThresholdDay, ThresholdList } from './threshold-list.ts';

/** The closes that a fail has lasted once it is past each deadline. */
export const DEADLINES = { pastNextDay: 2, pastThirdDay: 4, past13Days: 13 };

/**
 * Rule 203(b)(3) applies once the security has been on the list for 13 days, with the fail open on all of them (the SEC
 * staff's FAQ 5.1). Undefined where it is unknown whether the security is listed.
 */
export function past13Days(
  aged: readonly number[],
  { standing, since = '' }: Omit<ThresholdDay, 'date' | 'isOver'>,
  { closes }: ThresholdList,
): number | undefined {
  const lasted = aged.at(DEADLINES.past13Days - 1);
  if (standing === 'listed' && since <= (closes.at(-DEADLINES.past13Days)?.date ?? '')) return lasted;
  return lasted === 0 || standing !== 'unknown' ? 0 : undefined;
}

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

/** The member's short at an earlier close, in the shares of a later one, with its shorts in what has merged in since. */
function shortThen(
  books: Books,
  history: ShareHistory,
  { member, cusip }: Omit<AgedShort, 'aged'>,
  then: string,
  today: string,
): number {
  const under = history.cusipOn(cusip, then);
  const existed = books.reference.cusips.has(under) && books.reference.members.has(member);
  const own = existed ? history.converted(cusip, shortOf(books, under, member), then, today) : 0;
  return (
    own +
    sum(history.mergedInto(cusip, then, today), (merger) => {
      const short = cutToNewShares(
        shortThen(books, history, { member, cusip: merger.cusip }, then, merger.booked),
        merger,
      );
      return history.converted(cusip, short, merger.booked, today);
    })
  );
}

/** `shorts` are those of the latest close, and gain their ages here. */
export async function ageShorts(
  log: Log,
  { closes, history, date: today = '' }: ThresholdList,
  shorts: readonly AgedShort[],
): Promise<void> {
  for (let back = 1; back < DEADLINES.past13Days; back++) {
    const close = closes.at(-1 - back);
    // Before a whole log's first day, nothing was failing.
    if (!close && log.first > 0) return;
    const books =
      close && shorts.some(({ aged }) => aged[back - 1] > 0) ? await booksAt(log, close.position) : undefined;
    for (const { member, cusip, aged } of shorts) {
      const short =
        close && books && aged[back - 1] > 0 ? shortThen(books, history, { member, cusip }, close.date, today) : 0;
      aged.push(Math.min(aged[back - 1], short));
    }
  }
}
