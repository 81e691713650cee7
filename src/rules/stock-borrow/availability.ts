// Addendum C, its third paragraph and step 1: what may be offered to Stock Borrow.

import { cyclesOf } from '../../../events/values.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { isBond } from '../../../projections/reference.ts';
import { untimely } from '../day/today.ts';
import { notAMember, type Refusal, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';

/** Asked when shares are offered and again when they would be borrowed, as the details may have changed between. */
export function barredFromLending(books: Books, member: string, cusip: string, date: string): Refusal | undefined {
  const parameters = parametersOn(books, date);
  const { affiliatedIssuers } = books.reference.member(member);
  return (
    refuseIf(!parameters['stockBorrow.inForce'], 'stock-borrow-ended', `Stock Borrow is not in force on ${date}`) ??
    refuseIf(
      parameters['stockBorrow.bansAffiliates'] && affiliatedIssuers.includes(cusip.slice(0, 6)),
      'affiliated-issuer',
      `${cusip} is issued by ${member} or an affiliate`,
    ) ??
    refuseIf(
      parameters['stockBorrow.bansBonds'] && isBond(books.reference.security(cusip)),
      'bond-not-lendable',
      `${cusip} is a bond`,
    )
  );
}

export const borrowAvailability: Rule<EventOf<'BorrowAvailability'>> = {
  refusal: (books, offer) =>
    unknownNames(books, offer) ??
    untimely(books, offer.date, offer.cycle) ??
    barredFromLending(books, offer.member, offer.cusip, offer.date),

  /** Night and day are separate: what is left from the night does not carry over. */
  outcomes: (_books, { member, cusip, date, cycle, quantity }) => [
    { type: 'AvailabilitySet', member, cusip, date, cycles: cyclesOf(cycle), quantity },
  ],
};

export const lenderStatistics: Rule<EventOf<'LenderStatistics'>> = {
  refusal: (books, { member }) => notAMember(books, member),
  outcomes: (_books, { id: _, ...averages }) => [{ ...averages, type: 'LenderStatisticsSet' }],
};
