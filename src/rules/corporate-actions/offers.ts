// Procedure VII.H.4(b): voluntary offers, and the reorganization sub-accounts G and H.

import { sum, toMicros } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { closeForCash } from '../cns/closing-for-cash.ts';
import { shortsInOrder, takenInTurn } from '../cns/shorts.ts';
import { insufficientLong, legs, returnToA, transfer } from '../cns/transfers.ts';
import { notCurrentSecurity, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { inBlocks } from '../rule.ts';
import { inWholeShares } from './whole-shares.ts';

const ELECTED = ['G', 'H'] as const;

/** Announcing an offer again replaces it, as when it is extended. What was frozen then returns to A. */
export const voluntaryOffer: Rule<EventOf<'VoluntaryOffer'>> = {
  refusal(books, { cusip, expiration, protectDays }) {
    const calendar = calendarOf(books);
    const protectEnd = calendar.settlementDay(expiration, protectDays);
    return (
      notCurrentSecurity(books, cusip) ??
      calendar.outside(expiration) ??
      (protectEnd === undefined
        ? calendar.beyond('the protect period')
        : refuseIf(books.day.hasPassed(protectEnd), 'too-late', `the protect period ended on ${protectEnd}`))
    );
  },

  *outcomes(books, { cusip, expiration, protectDays, price }) {
    if (books.corporateActions.in(cusip).offer?.frozen) yield* endOffer(books, cusip);
    const protectEnd = calendarOf(books).settlementDay(expiration, protectDays) ?? expiration;
    yield { type: 'OfferAnnounced', cusip, expiration, protectEnd, price };
  },
};

export const reorganizationElection: Rule<EventOf<'ReorganizationElection'>> = {
  refusal: (books, election) =>
    unknownNames(books, election) ??
    refuseIf(
      books.corporateActions.in(election.cusip).offer === undefined,
      'no-voluntary-offer',
      `${election.cusip} is not under a voluntary offer`,
    ) ??
    refuseIf(
      books.corporateActions.in(election.cusip).offer?.frozen === true,
      'too-late',
      `the protect period of the offer for ${election.cusip} is over`,
    ) ??
    insufficientLong(books, { ...election, from: 'A' }),

  outcomes: (books, election) => transfer(books, 'reorganization', { ...election, from: 'A', to: election.subAccount }),
};

export function* endOffer(books: Books, cusip: string): Generator<Outcome> {
  const wasFrozen = books.corporateActions.in(cusip).offer?.frozen;
  yield* returnToA(books, cusip, ELECTED, 'reorganization');
  yield { type: 'OfferEnded', cusip };
  // A short that comes back can eat into a long that has been noticed since.
  if (wasFrozen) yield* shrinkNotices(books, cusip);
}

/** What is still unfilled in G and H is frozen there, with as many of the oldest shorts. */
function* freeze(books: Books, cusip: string): Generator<Outcome> {
  for (const to of ELECTED) {
    const elected = sum(books.accounts.positionsIn(cusip), (held) => (held.subAccount === to ? held.quantity : 0));
    yield* inBlocks(
      takenInTurn(shortsInOrder(books, cusip), elected).flatMap(({ member, quantity }) =>
        legs({ member, cusip, quantity: -quantity, from: 'A', to }),
      ),
      (rows) => ({ type: 'PositionsJournalled', reason: 'reorganization', rows }),
    );
  }
  yield { type: 'OfferFrozen', cusip };
}

/** After the last protect day's cycles. With no cash price there is nothing to protect, and the longs return to A [A]. */
export function* endProtectPeriods(books: Books, date: string): Generator<Outcome> {
  for (const { offer } of books.corporateActions.all()) {
    if (!offer || offer.frozen || offer.protectEnd > date) continue;
    const hasElected = books.accounts
      .positionsIn(offer.cusip)
      .some(({ subAccount }) => subAccount === 'G' || subAccount === 'H');
    yield* offer.price !== undefined && hasElected ? freeze(books, offer.cusip) : endOffer(books, offer.cusip);
  }
}

/** A percentage has six decimals. */
const WHOLE = 100_000_000;

/** The accepted part closes at the offer's price, and with it any fraction of a share. The rest returns to A. */
export const offerResult: Rule<EventOf<'OfferResult'>> = {
  refusal: (books, { cusip }) =>
    notCurrentSecurity(books, cusip) ??
    refuseIf(
      !books.corporateActions.in(cusip).offer?.frozen,
      'no-voluntary-offer',
      `nothing in ${cusip} is frozen under a cash offer, as it is from the close of the last protect day`,
    ),

  *outcomes(books, { cusip, acceptedPercent }) {
    const price = books.corporateActions.in(cusip).offer?.price;
    const unaccepted = { newShares: WHOLE - toMicros(acceptedPercent), oldShares: WHOLE };
    for (const subAccount of ELECTED) {
      const frozen = books.accounts.positionsIn(cusip).filter((held) => held.subAccount === subAccount);
      const left = inWholeShares(frozen, unaccepted);
      const accepted = frozen
        .map((held, index) => ({ ...held, quantity: held.quantity - left[index] }))
        .filter(({ quantity }) => quantity !== 0);
      if (price !== undefined) yield* closeForCash(books, cusip, accepted, { reason: 'offer', price });
    }
    yield* endOffer(books, cusip);
  },
};
