// Addendum C steps 2 to 4: borrowing what a cycle's deliveries left unsatisfied.
import type { Cycle } from '../../../events/values.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import type { CycleTerms } from '../cns/claims.ts';
import { inBlocks } from '../rule.ts';
import { barredFromLending } from './availability.ts';
import { type Lender, lendersInOrder } from './lender-order.ts';

export interface Loan {
  readonly cusip: string;
  readonly member: string;
  readonly quantity: number;
  readonly lender: Lender;
}

/** Note 1: no borrowing after the night cycle of E+2, through the protect period. */
export function isCutOffByOffer(books: Books, cusip: string, { day, cycle, parameters }: CycleTerms): boolean {
  const { offer } = books.corporateActions.in(cusip);
  if (!offer || day.date > offer.protectEnd) return false;
  const lastNight = calendarOf(books).settlementDay(offer.expiration, parameters['stockBorrow.offerCutoffDays']);
  return lastNight !== undefined && (day.date > lastNight || (day.date === lastNight && cycle === 'day'));
}

/** Each lender is used in full, up to its free inventory, before the next. */
export function borrow(
  books: Books,
  cusip: string,
  terms: CycleTerms,
  need: number,
  freeInventory: (member: string) => number,
): Loan[] {
  const { day, cycle } = terms;
  const offers = books.instructions
    .inSecurity(cusip)
    .availabilities.filter((offer) => offer.date === day.date && offer.cycle === cycle)
    .filter((offer) => !barredFromLending(books, offer.member, cusip, day.date));
  if (need === 0 || offers.length === 0 || isCutOffByOffer(books, cusip, terms)) return [];

  const loans: Loan[] = [];
  let left = need;
  for (const lender of lendersInOrder(books, cusip, offers, terms)) {
    const quantity = Math.min(left, lender.quantity, freeInventory(lender.member));
    if (quantity > 0) loans.push({ cusip, member: lender.member, quantity, lender });
    left -= quantity;
    if (left === 0) break;
  }
  return loans;
}

/** Step 4: journalled short in D and long in C, and D is covered at once from the lender's inventory. */
export function* journalLoans(loans: readonly Loan[], cycle: Cycle): Generator<Outcome> {
  const borrowed = loans.map(({ cusip, member, quantity }) => ({ cusip, member, quantity }));
  yield* inBlocks(borrowed, (rows) => ({ type: 'SharesBorrowed', cycle, rows }));
  yield* inBlocks(
    borrowed.flatMap((loan) => [
      { ...loan, subAccount: 'D' as const, quantity: -loan.quantity },
      { ...loan, subAccount: 'C' as const },
    ]),
    (rows) => ({ type: 'PositionsJournalled', reason: 'stock-borrow', rows }),
  );
  yield* inBlocks(
    borrowed.map((loan) => ({ ...loan, subAccount: 'D' as const })),
    (rows) => ({ type: 'SharesDelivered', cycle, rows }),
  );
}
