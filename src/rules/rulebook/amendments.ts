import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf, editionOf } from '../calendar/calendar.ts';
import { type Refusal, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parameterSchemas } from './parameters.ts';

export function invalidSetting(
  set: Readonly<Record<string, unknown>>,
  isInEdition: (name: string) => boolean = () => true,
): Refusal | undefined {
  for (const name of Object.keys(set).sort()) {
    const schema = parameterSchemas.get(name);
    if (!schema || !isInEdition(name))
      return refuse('unknown-parameter', `the rulebook has no parameter ${JSON.stringify(name)}`);
    // The message is recorded and replayed, so it is ours and not the schema library's.
    if (!schema.safeParse(set[name]).success) {
      return refuse('invalid-parameter', `${name} cannot take that value. ${schema.description}`);
    }
  }
  return undefined;
}

/** A closed day keeps the rules that it ran under. */
const passed = (books: Books, date: string): Refusal | undefined =>
  refuseIf(books.day.hasPassed(date), 'too-late', `${date} lies before the day being settled`);

export const rulebookAmendment: Rule<EventOf<'RulebookAmendment'>> = {
  refusal: (books, { effective, set }) =>
    calendarOf(books).outside(effective) ??
    invalidSetting(set, (name) => editionOf(books.rulebook.state).parameters.some((each) => each.name === name)) ??
    passed(books, effective),
  outcomes: (_books, { effective, set }) => [{ type: 'RulebookAmended', effective, set }],
};

export const exchangeClosure: Rule<EventOf<'ExchangeClosure'>> = {
  refusal: (books, { date }) => calendarOf(books).notTrading(date),
  outcomes: (_books, { date }) => [{ type: 'ExchangeClosed', date }],
};
