import type { EventOf, Outcome } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { calendarOf } from './calendar/calendar.ts';
import { comingDate } from './day/today.ts';
import { refuseIf, unknownSecurity } from './refusal.ts';
import type { Rule } from './rule.ts';
import type { Screening } from './screening.ts';
import { exitCns } from './warehouse/exits.ts';

/** Every member's row of a money settlement then fits one append. */
export const MAX_MEMBERS = 4096;

export const member: Rule<EventOf<'Member'>> = {
  refusal: ({ reference: { members } }, { member }) =>
    refuseIf(
      !members.has(member) && members.names.length >= MAX_MEMBERS,
      'too-many-members',
      `a log holds at most ${MAX_MEMBERS} members`,
    ),
  outcomes: (_books, { id: _, ...details }) => [{ ...details, type: 'MemberRegistered' }],
};

const exits = ({ reference }: Books, { cusip, cnsEligible }: { cusip: string; cnsEligible: boolean }): boolean =>
  !cnsEligible && reference.cusips.has(cusip) && reference.security(cusip).cnsEligible;

export const security: Rule<EventOf<'Security'>> = {
  refusal: (books, details) =>
    refuseIf(
      exits(books, details) && !books.day.latest && books.accounts.positionsIn(details.cusip).length > 0,
      'no-day-open',
      'positions cannot exit CNS before the first day has opened',
    ),
  *outcomes(books, { id: _, ...details }) {
    const exiting = exits(books, details);
    yield { ...details, type: 'SecurityListed' };
    if (exiting) yield* exitCns(books, details.cusip, comingDate(books));
  },
};

export const provenance: Rule<EventOf<'Provenance'>> = {
  refusal: () => undefined,
  outcomes: (_books, { kind, note }) => [{ type: 'LogMarked', kind, note }],
};

export function* closingPrices(
  books: Books,
  { rows }: EventOf<'ClosingPriceBatch'>,
  screening: Screening,
): Generator<Outcome> {
  const calendar = calendarOf(books);
  rows.forEach(({ cusip, date }, row) => {
    screening.admits(row, unknownSecurity(books, cusip) ?? calendar.outside(date));
  });
  if (screening.skipped.length < rows.length) yield { type: 'PricesAccepted', skipped: screening.skipped };
}
