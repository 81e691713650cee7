// Procedure VII.E.1 and E.2 (priority requests), with exemptions and index-receipt designations.

import { cyclesOf } from '../../../events/values.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { comingDate, untimely } from '../day/today.ts';
import { type Refusal, refuse, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { isOn } from '../superseded/switches.ts';
import { hasLevelTwo } from './delivery.ts';

type Level = EventOf<'PriorityOverride'>['level'];

/** A code must be listed on the day that it first matters. Before the first day, any date of the rulebook will do. */
function unknownLevel(books: Books, level: Level, date?: string): Refusal | undefined {
  const amended = books.day.latest ? [] : books.rulebook.state.amendments.map(({ effective }) => effective);
  const dates = date === undefined ? [comingDate(books), ...amended] : [date];
  const codes = [...new Set(dates.flatMap((each) => parametersOn(books, each)['priority.codes']))];
  if (typeof level !== 'number' || codes.includes(level)) return undefined;
  return refuse('unknown-priority-level', `${level} is not among the priority codes ${codes.join(', ')}`);
}

const unlessNone = (level: Level) => (level === 'none' ? undefined : level);

export const standingPriorityRequest: Rule<EventOf<'StandingPriorityRequest'>> = {
  refusal: (books, request) => unknownNames(books, request) ?? unknownLevel(books, request.level),
  outcomes: (_books, { member, subAccount, cycle, level }) => [
    {
      type: 'PrioritySet',
      member,
      subAccount,
      cycles: cyclesOf(cycle),
      level: unlessNone(level),
    },
  ],
};

export const priorityOverride: Rule<EventOf<'PriorityOverride'>> = {
  refusal: (books, override) =>
    unknownNames(books, override) ??
    untimely(books, override.date, override.cycle) ??
    unknownLevel(books, override.level, override.date),
  outcomes: (_books, { member, subAccount, cycle, level, cusip, date }) => [
    {
      type: 'PrioritySet',
      member,
      subAccount,
      cycles: cyclesOf(cycle),
      level: unlessNone(level),
      override: { cusip, date },
    },
  ],
};

/**
 * Procedure VII.D.2(c): Levels 1 and 2 can each cover part of one short. Where Level 1 has no quantity it leaves no
 * part, so the later exemption replaces the earlier [A].
 */
function standsAlongside(books: Books, filed: EventOf<'Exemption'>): boolean {
  const other = books.instructions.exemptionAt(filed, 3 - filed.level);
  return (
    isOn(books, 'exemptsAtTwoLevels') &&
    other !== undefined &&
    (filed.level === 1 ? filed : other).quantity !== undefined
  );
}

export const exemption: Rule<EventOf<'Exemption'>> = {
  refusal: (books, exemption) =>
    unknownNames(books, exemption) ??
    (exemption.date === undefined ? undefined : untimely(books, exemption.date)) ??
    refuseIf(
      exemption.level === 2 && !hasLevelTwo(books, parametersOn(books, exemption.date ?? comingDate(books))),
      'level-2-ended',
      'Level 2 exemptions have ended; use Level 1',
    ),
  outcomes: (books, { id: _, ...exemption }) => [
    { ...exemption, type: 'ExemptionSet', alongside: standsAlongside(books, exemption) || undefined },
  ],
};

export const indexReceiptDesignation: Rule<EventOf<'IndexReceiptDesignation'>> = {
  refusal: (books, designation) => unknownNames(books, designation) ?? untimely(books, designation.date),
  outcomes: (_books, { id: _, ...designation }) => [{ ...designation, type: 'IndexReceiptDesignated' }],
};
