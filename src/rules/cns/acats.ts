// ACATS transfers: Rule 50, Procedure XVIII and, before that, the last paragraph of Procedure VII.E.4.

import { sum } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { comingDate } from '../day/today.ts';
import { findMark, valueAt } from '../marks.ts';
import { notAMember, notCurrentSecurity, refuseIf } from '../refusal.ts';
import { bySecurity, type Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { isOn } from '../superseded/switches.ts';
import { cashAdjustments, enter, moneyDifferences, netOf } from '../warehouse/items.ts';
import type { Claim } from './claims.ts';
import { returnToA } from './transfers.ts';

/** Before the first day its date is not known, so transfers wait in R and S until it opens. */
const settlesApart = (books: Books): boolean =>
  isOn(books, 'acatsSettlesApart') &&
  (!books.day.latest || parametersOn(books, comingDate(books))['acats.settlesApart']);

/** Rule 50, section 9. With no price the item carries no money [A]. */
function acatsValueCents(books: Books, cusip: string, quantity: number): number {
  if (!isOn(books, 'acatsItemsCarryMoney')) return 0;
  const mark = findMark(books, cusip, comingDate(books));
  return mark ? valueAt(mark, quantity) : 0;
}

/** Section 10: the deliverer pays the value now, and has it back from the receiver when it delivers. */
function* enterAsItem(
  books: Books,
  { deliverer, receiver, cusip, quantity }: EventOf<'AcatsTransfer'>,
): Generator<Outcome> {
  const settlementDate = comingDate(books);
  const moneyCents = acatsValueCents(books, cusip, quantity);
  const item = { cusip, deliverer, receiver, quantity, moneyCents, settlementDate, source: 'acats' } as const;
  yield* enter(books, [item]);
  const freeOfPayment = netOf([{ ...item, moneyCents: 0 }]);
  yield* cashAdjustments(moneyDifferences(freeOfPayment, [item]), { reason: 'acats', cusip, payable: settlementDate });
}

export const acatsTransfer: Rule<EventOf<'AcatsTransfer'>> = {
  refusal: (books, { deliverer, receiver, cusip }) =>
    notAMember(books, deliverer) ??
    notAMember(books, receiver) ??
    notCurrentSecurity(books, cusip) ??
    refuseIf(deliverer === receiver, 'same-party', `${deliverer} is both deliverer and receiver`) ??
    (books.reference.security(cusip).cnsEligible
      ? refuseIf(!findMark(books, cusip, comingDate(books)), 'no-price', `${cusip} has no price to be marked at`)
      : refuseIf(
          !books.day.latest,
          'no-day-open',
          'an ACATS item is dated by the settlement day, and none has opened yet',
        )),

  /** In CNS it carries no contract money. */
  *outcomes(books, transfer) {
    const { deliverer, receiver, cusip, quantity } = transfer;
    const isApart = settlesApart(books);
    // Procedure XVIII takes no security that is being reorganized.
    const isReorganizing = isApart && books.day.latest && books.corporateActions.in(cusip).offer;
    if (isReorganizing || !books.reference.security(cusip).cnsEligible) return yield* enterAsItem(books, transfer);
    yield {
      type: 'PositionsJournalled',
      reason: 'acats',
      rows: [
        { cusip, member: deliverer, subAccount: isApart ? 'S' : 'A', quantity: -quantity },
        { cusip, member: receiver, subAccount: isApart ? 'R' : 'A', quantity },
      ],
    };
    if (isApart) return;
    yield { type: 'AcatsReceivesChanged', rows: [{ cusip, member: receiver, quantity }] };
    yield* shrinkNotices(books, cusip);
  },
};

/** Procedure XVIII: at the close, what is left in R and S enters A. */
export function* enterUnsettledAcats(books: Books): Generator<Outcome> {
  for (const cusip of books.accounts.cusips('S')) {
    yield* returnToA(books, cusip, ['R', 'S'], 'acats');
    yield* shrinkNotices(books, cusip);
  }
}

/** Transfers that waited for a day on which, it turns out, ACATS settles in A. */
export function* enterEarlyAcats(books: Books): Generator<Outcome> {
  if (settlesApart(books)) return;
  yield* bySecurity(
    books.accounts.cusips('S'),
    (cusip) =>
      books.accounts
        .positionsIn(cusip)
        .flatMap(({ member, subAccount, quantity }) => (subAccount === 'R' ? { cusip, member, quantity } : [])),
    (rows) => ({ type: 'AcatsReceivesChanged', rows }),
  );
  yield* enterUnsettledAcats(books);
}

/** Allocations other than buy-in allocations satisfy the ACATS receive obligation first. Draws `receives` down. */
export function countAgainstAcats(receives: Map<string, number>, claim: Claim, allocated: number): number | undefined {
  const owed = receives.size === 0 ? undefined : receives.get(claim.member);
  if (!owed || claim.group === 'b' || claim.group === 'c' || claim.basis === 'acats') return undefined;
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
