// Voluntary offers, and the reorganization sub-accounts G and H [P].
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { insufficientLong, returnToA, transfer } from '../cns/transfers.ts';
import { notCurrentSecurity, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';

/** Announcing an offer again replaces its dates, as when it is extended. */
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

  *outcomes(books, { cusip, expiration, protectDays }) {
    const protectEnd = calendarOf(books).settlementDay(expiration, protectDays) ?? expiration;
    yield { type: 'OfferAnnounced', cusip, expiration, protectEnd };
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
    insufficientLong(books, { ...election, from: 'A' }),

  outcomes: (books, election) => transfer(books, 'reorganization', { ...election, from: 'A', to: election.subAccount }),
};

/** What is unfilled when the protect period ends returns to A [A]. */
export function* endOffers(books: Books, date: string): Generator<Outcome> {
  for (const { offer } of books.corporateActions.all()) {
    if (!offer || offer.protectEnd > date) continue;
    yield* returnToA(books, offer.cusip, ['G', 'H'], 'reorganization');
    yield { type: 'OfferEnded', cusip: offer.cusip };
  }
}
