// Procedure VII.H.2: the operator's journal entries, between two members.

import { toCents } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { hasBeenRedeemed } from '../corporate-actions/redemptions.ts';
import { comingDate } from '../day/today.ts';
import { findMark } from '../marks.ts';
import type { Refusal } from '../refusal.ts';
import { notAMember, notCurrentSecurity, refuseIf, unknownMember } from '../refusal.ts';
import type { Rule } from '../rule.ts';

const twoMembers = (books: Books, one: string, other: string): Refusal | undefined =>
  unknownMember(books, one) ??
  unknownMember(books, other) ??
  refuseIf(one === other, 'same-party', `${one} is on both sides`);

const payment = (payer: string, payee: string, amount: string, about: { reason: string; cusip?: string }): Outcome => ({
  type: 'MoneyPosted',
  line: 'miscellaneous',
  ...about,
  reason: `adjustment: ${about.reason}`,
  rows: [
    { member: payer, amountCents: toCents(amount) },
    { member: payee, amountCents: 0 - toCents(amount) },
  ],
});

/** Money can be put right with a former member too. */
export const cashAdjustment: Rule<EventOf<'CashAdjustment'>> = {
  refusal: (books, { payer, payee }) => twoMembers(books, payer, payee),
  outcomes: (_books, { payer, payee, amount, reason }) => [payment(payer, payee, amount, { reason })],
};

/** With no money the positions move free of payment, so the next close settles their value. */
export const positionAdjustment: Rule<EventOf<'PositionAdjustment'>> = {
  refusal: (books, { deliverer, receiver, cusip }) =>
    twoMembers(books, deliverer, receiver) ??
    notAMember(books, deliverer) ??
    notAMember(books, receiver) ??
    notCurrentSecurity(books, cusip) ??
    refuseIf(!books.reference.security(cusip).cnsEligible, 'not-cns-eligible', `${cusip} settles outside CNS`) ??
    hasBeenRedeemed(books, cusip) ??
    refuseIf(!findMark(books, cusip, comingDate(books)), 'no-price', `${cusip} has no price to be marked at`),

  *outcomes(books, { deliverer, receiver, cusip, quantity, money, reason }) {
    yield {
      type: 'PositionsJournalled',
      reason: 'adjustment',
      note: reason,
      rows: [
        { cusip, member: deliverer, subAccount: 'A', quantity: -quantity },
        { cusip, member: receiver, subAccount: 'A', quantity },
      ],
    };
    if (money !== undefined) yield payment(receiver, deliverer, money, { reason, cusip });
    yield* shrinkNotices(books, cusip);
  },
};
