// A log's first edition, and the later ones by which it takes up a revision of the rules.

import { canonicalJson } from '../../../events/codec/json.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Edition } from '../../../projections/rulebook.ts';
import { editionOf } from '../calendar/calendar.ts';
import type { Refusal } from '../refusal.ts';
import { refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { isLackedBy, REPLACED_SINCE } from '../superseded/parameters.ts';
import { isOn } from '../superseded/switches.ts';
import { invalidSetting } from './amendments.ts';
import { carryOver } from './carrying-over.ts';
import { builtInEdition, builtInParameters, REVISION } from './edition.ts';
import { parameterSchemas } from './parameters.ts';

/** Every parameter of its revision has a value that it may take, from the start of the calendar. */
export function invalidEdition({ revision, parameters, calendar }: Edition): Refusal | undefined {
  const isGiven = (name: string): boolean =>
    parameters.some((each) => each.name === name && (each.from ?? '') <= calendar.from);
  const missing = [...parameterSchemas.keys()].find((name) => !isGiven(name) && !isLackedBy(revision, name));
  return (
    refuseIf(revision > REVISION, 'unknown-revision', `this release knows the rules up to revision ${REVISION}`) ??
    refuseIf(calendar.through < calendar.from, 'dates-out-of-order', 'the calendar would end before it starts') ??
    refuseIf(missing !== undefined, 'invalid-parameter', `the edition gives no first value for ${missing}`) ??
    parameters
      .map(({ name, value }) => (parameterSchemas.has(name) ? invalidSetting({ [name]: value }) : undefined))
      .find(Boolean)
  );
}

const adopt = (_books: Books, { revision, parameters, calendar }: Edition): Outcome[] => [
  { type: 'RulebookAdopted', revision, parameters, calendar },
];

export const rulebookEdition: Rule<EventOf<'RulebookEdition'>> = {
  refusal: (books, edition) =>
    books.rulebook.state.edition &&
    (whyNotFirst(books, edition) ??
      refuse('rulebook-already-adopted', 'this log has its rulebook; submit a RulebookAmendment to change it')),
  outcomes: adopt,
};

/** The writer gives a new log the built-in edition in place of an invalid one, whose refusal then says what was wrong. */
const whyNotFirst = (books: Books, edition: Edition): Refusal | undefined =>
  isOn(books, 'refusesInvalidFirstEdition') ? invalidEdition(edition) : undefined;

/** A day runs under one revision from its opening to its close. */
export const rulebookRevision: Rule<EventOf<'RulebookRevision'>> = {
  refusal(books, edition) {
    const { revision, calendar } = editionOf(books.rulebook.state);
    return (
      refuseIf(
        edition.revision <= revision,
        'rulebook-already-adopted',
        `this log is at revision ${revision} already`,
      ) ??
      refuseIf(books.day.open !== undefined, 'day-already-open', `${books.day.open?.date} is still open`) ??
      refuseIf(
        canonicalJson(edition.calendar) !== canonicalJson(calendar),
        'invalid-parameter',
        "a revision keeps the log's calendar",
      ) ??
      invalidEdition(edition)
    );
  },
  *outcomes(books, edition, found = []) {
    const hadLineages = isOn(books, 'keepsLineages');
    yield* adopt(books, edition);
    if (!hadLineages && isOn(books, 'keepsLineages')) yield* carryOver(books, found);
  },
};

const valuesIn = (parameters: Edition['parameters'], name: string): string =>
  canonicalJson(parameters.flatMap((each) => (each.name === name ? { from: each.from, value: each.value } : [])));

/** This release's edition for a log that has an earlier one. A calendar or a parameter of the log's own making stays. */
export function revisionOver({ revision, parameters: own, calendar }: Edition): EventOf<'RulebookRevision'> {
  const builtIn = builtInParameters();
  const isOwnMaking = (name: string): boolean =>
    own.some((each) => each.name === name) &&
    ![valuesIn(builtIn, name), canonicalJson(REPLACED_SINCE[revision]?.[name] ?? [])].includes(valuesIn(own, name));
  const parameters = [...parameterSchemas.keys()].flatMap((name) =>
    (isOwnMaking(name) ? own : builtIn).filter((each) => each.name === name),
  );
  return { type: 'RulebookRevision', revision: REVISION, parameters, calendar };
}

/** Books that a rule can be asked about: these, or for an empty log those that its first submission will find. */
export function withRulebook(books: Books): Books {
  if (books.position > 0) return books;
  const [first, edition] = [books.fork(), builtInEdition()];
  const { revision, parameters, calendar } = edition;
  first.apply({ position: 1, event: edition });
  first.apply({ position: 2, event: { type: 'RulebookAdopted', revision, parameters, calendar } });
  return first;
}
