// Whenever a position falls below what its notices claim, the newest notice shrinks first, for good [A].
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';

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
