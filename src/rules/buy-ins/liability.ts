// Procedure VII.J.1: who answers for an unfilled Buy-In Notice. A security's notices share one list of liable members,
// so that a delivery counts once, and nobody answers for more than its short [A].

import { sum } from '../../../events/amounts.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Liability, Notice } from '../../../projections/buy-ins.ts';
import { shortsInOrder } from '../cns/shorts.ts';
import { today } from '../day/today.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { isMunicipal } from './municipal.ts';

/** In the order told. */
function alreadyLiable(notices: readonly Notice[]): Map<string, number> {
  const liable = new Map<string, number>();
  for (const { member, quantity } of notices.flatMap(({ liabilities }) => liabilities))
    liable.set(member, Math.max(quantity, liable.get(member) ?? 0));
  return liable;
}

const assigned = ({ notice, cusip, liabilities }: Notice, rows: Liability[]): Outcome => ({
  type: 'BuyInLiabilityAssigned',
  notice,
  cusip,
  restated: liabilities.length > 0 || undefined,
  rows,
});

/** The oldest shorts, until the notices are covered, each up to its short. Shorts of equal age are all told. */
function assign(books: Books, cusip: string, isDue: (notice: Notice) => boolean): Outcome[] {
  const notices = books.buyIns.openIn(cusip).filter((notice) => notice.liabilities.length > 0 || isDue(notice));
  const unfilled = sum(notices, (notice) => notice.unfilled);
  const liable = alreadyLiable(notices);
  let lastAge: number | undefined;
  for (const { member, quantity, age } of shortsInOrder(books, cusip)) {
    if (sum(liable.values(), Number) >= unfilled && age !== lastAge) break;
    liable.set(member, Math.max(Math.min(-quantity, unfilled), liable.get(member) ?? 0));
    lastAge = age;
  }
  const rows = [...liable].map(([member, quantity]) => ({ member, quantity }));
  return notices.map((notice) => assigned(notice, rows));
}

/** A retransmittal passes its liability on at once. */
export const assignOnFiling = (books: Books, cusip: string, id: string): Outcome[] =>
  isOn(books, 'retransmittalAssignsAtOnce') && !isMunicipal(books, cusip)
    ? assign(books, cusip, ({ notice }) => notice === id)
    : [];

/** An original notice does so after the night cycle of the day that follows its filing. */
export const assignLiabilities = revised(SUPERSEDED.assignLiabilities, (books: Books): Outcome[] => {
  const isDue = ({ filed, liabilities }: Notice): boolean => filed < today(books).date && liabilities.length === 0;
  const cusips = new Set(
    books.buyIns
      .open()
      .filter(isDue)
      .map(({ cusip }) => cusip),
  );
  return [...cusips].flatMap((cusip) => assign(books, cusip, isDue));
});

/** Only delivering ends it: a member that has traded flat still answers. */
export const liabilityOf = revised(SUPERSEDED.liabilityOf, (_books: Books, notice: Notice, member: string): number =>
  Math.min(notice.liabilities.find((liability) => liability.member === member)?.quantity ?? 0, notice.unfilled),
);

/** What has been bought in against a member under one notice, it no longer owes under the others. */
export function relieveOtherNotices(books: Books, executed: Notice, boughtIn: readonly Liability[]): Outcome[] {
  if (!isOn(books, 'executionRelievesOtherNotices')) return [];
  const relieved = ({ member, quantity }: Liability): Liability => ({
    member,
    quantity: Math.max(0, quantity - (boughtIn.find((short) => short.member === member)?.quantity ?? 0)),
  });
  return books.buyIns
    .openIn(executed.cusip)
    .filter(({ notice, liabilities }) => notice !== executed.notice && liabilities.length > 0)
    .map((notice) => assigned(notice, notice.liabilities.map(relieved)));
}

/** A sale that is reversed was never made, so the liability that it caused passes to those who are short [A]. */
export function* releaseLiability(books: Books, cusip: string, member: string, sold: number): Generator<Outcome> {
  const notices = books.buyIns
    .openIn(cusip)
    .filter(({ liabilities }) => liabilities.some((each) => each.member === member));
  if (notices.length === 0) return;
  const pending = sum(
    books.trades.netIn(cusip, (lot) => !lot.joined && books.day.hasPassed(lot.settlementDate), member),
    ({ quantity }) => quantity,
  );
  const stillShort = -(books.accounts.quantityOf(cusip, member, 'A') + pending);
  const released = (each: Liability): Liability =>
    each.member === member
      ? { member, quantity: Math.max(0, each.quantity - sold, Math.min(each.quantity, stillShort)) }
      : each;
  yield* notices.map((notice) => assigned(notice, notice.liabilities.map(released)));
  if (books.day.open) yield* assign(books, cusip, () => false);
}
