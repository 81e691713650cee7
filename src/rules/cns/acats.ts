// ACATS transfers, and the last paragraph of Procedure VII.E.4.
import { sum } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { comingDate } from '../day/today.ts';
import { findMark } from '../marks.ts';
import { notCurrentSecurity, refuseIf, unknownMember } from '../refusal.ts';
import { bySecurity, type Rule } from '../rule.ts';
import { enter } from '../warehouse/items.ts';
import type { Claim } from './claims.ts';

export const acatsTransfer: Rule<EventOf<'AcatsTransfer'>> = {
  refusal: (books, { deliverer, receiver, cusip }) =>
    unknownMember(books, deliverer) ??
    unknownMember(books, receiver) ??
    notCurrentSecurity(books, cusip) ??
    refuseIf(deliverer === receiver, 'same-party', `${deliverer} is both deliverer and receiver`) ??
    (books.reference.security(cusip).cnsEligible
      ? refuseIf(!findMark(books, cusip, comingDate(books)), 'no-price', `${cusip} has no price to be marked at`)
      : refuseIf(
          !books.day.latest,
          'no-day-open',
          'an ACATS item is dated by the settlement day, and none has opened yet',
        )),

  /** It enters both members' A with no contract money [A], or outside CNS becomes a warehouse item. */
  *outcomes(books, { deliverer, receiver, cusip, quantity }) {
    if (!books.reference.security(cusip).cnsEligible) {
      const settlementDate = comingDate(books);
      return yield* enter(books, [
        { cusip, deliverer, receiver, quantity, moneyCents: 0, settlementDate, source: 'acats' },
      ]);
    }
    yield {
      type: 'PositionsJournalled',
      reason: 'acats',
      rows: [
        { cusip, member: deliverer, subAccount: 'A', quantity: -quantity },
        { cusip, member: receiver, subAccount: 'A', quantity },
      ],
    };
    yield { type: 'AcatsReceivesChanged', rows: [{ cusip, member: receiver, quantity }] };
    yield* shrinkNotices(books, cusip);
  },
};

/** Allocations other than buy-in allocations satisfy the ACATS receive obligation first. Draws `receives` down. */
export function countAgainstAcats(receives: Map<string, number>, claim: Claim, allocated: number): number | undefined {
  const owed = receives.size === 0 ? undefined : receives.get(claim.member);
  if (!owed || claim.group === 'b' || claim.group === 'c') return undefined;
  const counted = Math.min(owed, allocated);
  receives.set(claim.member, owed - counted);
  return counted;
}

/** At a close, an ACATS receive obligation falls to what the member is still long: the rest was netted away [A]. */
export function lapseNettedAcats(books: Books): Iterable<Outcome> {
  const nettedAway = (cusip: string) => {
    const longs = books.accounts.positionsIn(cusip).filter(({ quantity }) => quantity > 0);
    return [...books.accounts.acatsReceivesIn(cusip)]
      .map(([member, owed]) => ({
        cusip,
        member,
        quantity: sum(longs, (long) => (long.member === member ? long.quantity : 0)) - owed,
      }))
      .filter(({ quantity }) => quantity < 0);
  };
  return bySecurity(books.accounts.cusipsWithAcatsReceives(), nettedAway, (rows) => ({
    type: 'AcatsReceivesChanged',
    rows,
  }));
}
