// Procedure VII.E.1 and E.2 (priority requests), with exemptions and index-receipt designations.
import { cyclesOf } from '../../../events/values.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf, editionOf } from '../calendar/calendar.ts';
import { type Refusal, refuse, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';

/** An instruction is for a settlement day, and a cycle, that is still to come or under way. */
export function untimely(books: Books, date: string, cycle?: string): Refusal | undefined {
  const today = books.day.open;
  return (
    calendarOf(books).notSettling(date) ??
    refuseIf(books.day.hasPassed(date), 'too-late', `${date} has been settled`) ??
    refuseIf(
      cycle === 'night' && date === today?.date && today.phase !== 'opened',
      'too-late',
      `the night cycle of ${date} has run`,
    )
  );
}

type Level = EventOf<'PriorityOverride'>['level'];

function codeOf(books: Books, level: Level, date: string): number | undefined {
  if (level === 'none') return undefined;
  return typeof level === 'number' ? level : parametersOn(books, date)[`priority.${level}`];
}

function unknownLevel(books: Books, level: Level, date: string): Refusal | undefined {
  const codes = parametersOn(books, date)['priority.codes'];
  if (typeof level !== 'number' || codes.includes(level)) return undefined;
  return refuse('unknown-priority-level', `${level} is not among the priority codes ${codes.join(', ')}`);
}

/** The day on which an undated instruction first matters. Before any day, the latest rulebook is the best guide. */
export function comingDate(books: Books): string {
  const day = books.day.latest;
  if (!day) return editionOf(books.rulebook.state).calendar.through;
  return day.phase === 'closed' ? (calendarOf(books).settlementDay(day.date, 1) ?? day.date) : day.date;
}

export const standingPriorityRequest: Rule<EventOf<'StandingPriorityRequest'>> = {
  refusal: (books, request) => unknownNames(books, request) ?? unknownLevel(books, request.level, comingDate(books)),
  outcomes: (books, { member, subAccount, cycle, level }) => [
    {
      type: 'PrioritySet',
      member,
      subAccount,
      cycles: cyclesOf(cycle),
      level: codeOf(books, level, comingDate(books)),
    },
  ],
};

export const priorityOverride: Rule<EventOf<'PriorityOverride'>> = {
  refusal: (books, override) =>
    unknownNames(books, override) ??
    untimely(books, override.date, override.cycle) ??
    unknownLevel(books, override.level, override.date),
  outcomes: (books, { member, subAccount, cycle, level, cusip, date }) => [
    {
      type: 'PrioritySet',
      member,
      subAccount,
      cycles: cyclesOf(cycle),
      level: codeOf(books, level, date),
      override: { cusip, date },
    },
  ],
};

export const exemption: Rule<EventOf<'Exemption'>> = {
  refusal: (books, exemption) =>
    unknownNames(books, exemption) ?? (exemption.date === undefined ? undefined : untimely(books, exemption.date)),
  outcomes: (_books, { id: _, ...exemption }) => [{ ...exemption, type: 'ExemptionSet' }],
};

export const indexReceiptDesignation: Rule<EventOf<'IndexReceiptDesignation'>> = {
  refusal: (books, designation) => unknownNames(books, designation) ?? untimely(books, designation.date),
  outcomes: (_books, { id: _, ...designation }) => [{ ...designation, type: 'IndexReceiptDesignated' }],
};
