// Revision 1's buy-ins.

import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Liability, Notice } from '../../../projections/buy-ins.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { shortsInOrder } from '../cns/shorts.ts';
import { today } from '../day/today.ts';
import type { Refusal } from '../refusal.ts';
import { refuseIf } from '../refusal.ts';

export const barredFromNotice = (books: Books, cusip: string): Refusal | undefined =>
  refuseIf(
    books.reference.security(cusip).class === 'municipal-bond',
    'municipal-bond',
    `${cusip} is a municipal bond, which cannot be bought in`,
  ) ??
  refuseIf(
    books.corporateActions.in(cusip).offer !== undefined,
    'under-voluntary-offer',
    `${cusip} is under a voluntary offer`,
  );

export const earnsPriority = (_books: Books, notice: Notice, date: string): boolean => notice.filed !== date;

/** The oldest shorts, until the notice is covered. Shorts of equal age are all told. */
function liableFor(books: Books, { cusip, unfilled }: Notice): Liability[] {
  const liable: Position[] = [];
  let covered = 0;
  for (const short of shortsInOrder(books, cusip)) {
    if (covered >= unfilled && short.age !== liable.at(-1)?.age) break;
    liable.push(short);
    covered -= short.quantity;
  }
  return liable.map(({ member, quantity }) => ({ member, quantity: Math.min(-quantity, unfilled) }));
}

/** After the night cycle of the day that follows a notice's filing. */
export function assignLiabilities(books: Books): Outcome[] {
  const yesterday = calendarOf(books).settlementDay(today(books).date, -1);
  return books.buyIns
    .open()
    .filter(({ filed }) => filed === yesterday)
    .map((notice) => ({
      type: 'BuyInLiabilityAssigned',
      notice: notice.notice,
      cusip: notice.cusip,
      rows: liableFor(books, notice),
    }));
}

/** Never more than the member's short or the unfilled quantity. */
export function liabilityOf(books: Books, notice: Notice, member: string): number {
  const assigned = notice.liabilities.find((liability) => liability.member === member)?.quantity ?? 0;
  return Math.max(0, Math.min(assigned, notice.unfilled, -books.accounts.quantityOf(notice.cusip, member, 'A')));
}

/** The liable shorts first; any remainder falls on the oldest current shorts. */
export function boughtInFrom(books: Books, notice: Notice, quantity: number): Liability[] {
  const shorts = shortsInOrder(books, notice.cusip).map((short) => ({ short, taken: 0 }));
  let left = quantity;
  for (const entry of shorts) {
    entry.taken = Math.min(left, liabilityOf(books, notice, entry.short.member));
    left -= entry.taken;
  }
  for (const entry of shorts) {
    const more = Math.min(left, -entry.short.quantity - entry.taken);
    entry.taken += more;
    left -= more;
  }
  return shorts.filter(({ taken }) => taken > 0).map(({ short, taken }) => ({ member: short.member, quantity: taken }));
}
