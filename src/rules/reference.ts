import { dayNumber } from '../../events/dates.ts';
import * as schemas from '../../events/submissions/reference.ts';
import type { EventOf, FieldsOf, Outcome } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import { isBond } from '../../projections/reference.ts';
import { calendarOf } from './calendar/calendar.ts';
import { isInUse } from './corporate-actions/standing.ts';
import { comingDate } from './day/today.ts';
import { isTooDear, TOO_DEAR } from './limits.ts';
import type { Refusal } from './refusal.ts';
import { notAMember, refuseIf, unknownSecurity } from './refusal.ts';
import type { Rule } from './rule.ts';
import type { Screening } from './screening.ts';
import { isOn } from './superseded/switches.ts';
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

/** A bond's price is per 100 of face, so the change would move the value of all that is open a hundredfold. */
function turnsBondOrShare(books: Books, details: FieldsOf<'SecurityListed'>): Refusal | undefined {
  const { cusip } = details;
  if (!books.reference.cusips.has(cusip) || isBond(details) === isBond(books.reference.security(cusip)))
    return undefined;
  const isSucceeding = books.corporateActions
    .all()
    .some(({ conversions }) =>
      conversions.some((each) => !isSplit(each) && (each.cusip === cusip || each.newCusip === cusip)),
    );
  return refuseIf(
    isInUse(books, cusip) || isSucceeding,
    'different-class',
    `${cusip} is in use as ${books.reference.security(cusip).class}, and cannot become ${details.class}. A SecurityAmendment changes only the fields that it gives`,
  );
}

export const security: Rule<EventOf<'Security'>> = {
  refusal: (books, details) =>
    (isOn(books, 'keepsClassInUse') ? turnsBondOrShare(books, details) : undefined) ??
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

type Amendment = EventOf<'MemberAmendment'> | EventOf<'SecurityAmendment'>;

/** The record's fields that stand, under those that the amendment gives. */
function amendedFields(record: object, { type: _, id: __, clear, ...given }: Amendment): object {
  const cleared = new Set<string>(clear);
  return Object.fromEntries([
    ...Object.entries(record).filter(([field]) => !cleared.has(field)),
    ...Object.entries(given).filter(([, value]) => value !== undefined),
  ]);
}

function contradicts(amendment: Amendment): Refusal | undefined {
  const cleared = new Set<string>(amendment.clear);
  const [both] = Object.entries(amendment).find(([field, value]) => value !== undefined && cleared.has(field)) ?? [];
  return refuseIf(both !== undefined, 'set-and-cleared', `${both} is both given and cleared`);
}

function amendedMember({ reference }: Books, amendment: EventOf<'MemberAmendment'>): EventOf<'Member'> {
  const { position: _, ...record } = reference.member(amendment.member);
  return schemas.Member.parse({ ...amendedFields(record, amendment), type: 'Member' });
}

export const memberAmendment: Rule<EventOf<'MemberAmendment'>> = {
  refusal: (books, amendment) => notAMember(books, amendment.member) ?? contradicts(amendment),
  outcomes: (books, amendment) => member.outcomes(books, amendedMember(books, amendment)),
};

const amendedSecurity = ({ reference }: Books, amendment: EventOf<'SecurityAmendment'>): EventOf<'Security'> =>
  schemas.Security.parse({ ...amendedFields(reference.security(amendment.cusip), amendment), type: 'Security' });

export const securityAmendment: Rule<EventOf<'SecurityAmendment'>> = {
  refusal: (books, amendment) =>
    unknownSecurity(books, amendment.cusip) ??
    contradicts(amendment) ??
    turnsBondOrShare(books, amendedSecurity(books, amendment)) ??
    security.refusal(books, amendedSecurity(books, amendment)),
  outcomes: (books, amendment) => security.outcomes(books, amendedSecurity(books, amendment)),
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
  const tooDear = (cusip: string, date: string, priceMicros: number): Refusal | undefined => {
    const since = books.prices.historyOf(cusip)?.splits.filter(({ day }) => dayNumber(date) < day) ?? [];
    return isTooDear(books, priceMicros, since) ? TOO_DEAR : undefined;
  };
  rows.forEach(({ cusip, date, priceMicros }, row) => {
    screening.admits(row, unknownSecurity(books, cusip) ?? calendar.outside(date) ?? tooDear(cusip, date, priceMicros));
  });
  if (screening.skipped.length < rows.length) yield { type: 'PricesAccepted', skipped: screening.skipped };
}

export const sharesOutstanding: Rule<EventOf<'SharesOutstanding'>> = {
  refusal: (books, { cusip }) => unknownSecurity(books, cusip),
  outcomes: (_books, { cusip, date, quantity }) => [{ type: 'SharesCounted', cusip, date, quantity }],
};
