// Procedure VII.J.1: a notice shrinks for good when its position falls below it (the newest first [A]), or lapses.

import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';

/** `lowestInA` gives a low point that a member's A has passed through and left again. */
export function shrinkNotices(
  books: Books,
  cusip: string,
  lowestInA?: (member: string) => number | undefined,
): Outcome[] {
  const unclaimed = new Map<string, number>();
  return books.buyIns.openIn(cusip).flatMap(({ notice, member, subAccount, unfilled }): Outcome[] => {
    const lowest = subAccount === 'A' ? lowestInA?.(member) : undefined;
    const long =
      unclaimed.get(subAccount + member) ?? Math.max(0, lowest ?? books.accounts.quantityOf(cusip, member, subAccount));
    const kept = Math.min(unfilled, long);
    unclaimed.set(subAccount + member, long - kept);
    return kept === unfilled ? [] : [{ type: 'BuyInReduced', notice, member, cusip, quantity: unfilled - kept }];
  });
}

export function shrinkAllNotices(books: Books): Outcome[] {
  const cusips = new Set(books.buyIns.open().map(({ cusip }) => cusip));
  return [...cusips].flatMap((cusip) => shrinkNotices(books, cusip));
}

export const lapse = ({ notice, member, cusip, unfilled }: Notice): Outcome => ({
  type: 'BuyInLapsed',
  notice,
  member,
  cusip,
  quantity: unfilled,
});

/** A notice not executed lapses at the close of its expiry day. */
export const lapseExpiredNotices = (books: Books, date: string): Outcome[] =>
  books.buyIns
    .open()
    .filter(({ expires }) => expires <= date)
    .map(lapse);
