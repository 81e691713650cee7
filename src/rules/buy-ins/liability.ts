// Who answers for an unfilled Buy-In Notice. The details are ours [A].
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { today } from '../day/today.ts';
import { draws } from '../draw.ts';

/** Oldest first, then by draw. */
export function shortsInOrder(books: Books, cusip: string): Position[] {
  const drawOf = ({ member }: Position): number => draws(today(books), 'allocation', cusip)(member);
  return books.accounts
    .positionsIn(cusip)
    .filter(({ quantity }) => quantity < 0)
    .sort((a, b) => b.age - a.age || drawOf(a) - drawOf(b));
}

/** The oldest shorts, until the notice is covered. Shorts of equal age are all told. */
function liableFor(books: Books, { cusip, unfilled }: Notice): { member: string; quantity: number }[] {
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

/** What a short answers for now: never more than its short or the unfilled quantity. */
export function liabilityOf(books: Books, notice: Notice, member: string): number {
  const assigned = notice.liabilities.find((liability) => liability.member === member)?.quantity ?? 0;
  return Math.max(0, Math.min(assigned, notice.unfilled, -books.accounts.quantityOf(notice.cusip, member, 'A')));
}
