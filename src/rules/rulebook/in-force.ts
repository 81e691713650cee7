import { compareText } from '../../../events/dates.ts';
import type { Standing } from '../../../events/values.ts';
import type { Books } from '../../../projections/books.ts';
import type { Amendment, RulebookState } from '../../../projections/rulebook.ts';
import { calendarOf, editionOf } from '../calendar/calendar.ts';
import { builtInParameters } from './edition.ts';
import { type Parameters, parametersSchema } from './parameters.ts';

export interface Provision {
  readonly name: string;
  readonly value: Amendment['set'][string];
  readonly from?: string;
  readonly standing: Standing;
  readonly source: string;
}

/** An amendment holds until it is amended again, so it also outlasts later built-in dates. */
export function provisionsOn(state: RulebookState, date: string, beneath: readonly Provision[] = []): Provision[] {
  const inForce = new Map<string, Provision>();
  for (const provision of [...beneath, ...editionOf(state).parameters]) {
    if ((provision.from ?? date) <= date) inForce.set(provision.name, provision);
  }
  const amendments = state.amendments.filter(({ effective }) => effective <= date);
  for (const { effective, set, position } of amendments.sort((a, b) => compareText(a.effective, b.effective))) {
    for (const [name, value] of Object.entries(set)) {
      inForce.set(name, { name, value, from: effective, standing: 'A', source: `Amendment at position ${position}` });
    }
  }
  return [...inForce.values()];
}

const remembered = new WeakMap<RulebookState, Map<string, Parameters>>();

/** An earlier revision's rules read none of the parameters that it lacks. Reports on its days find them built in. */
export function parametersOn({ rulebook: { state } }: Books, date: string): Parameters {
  const byDate = remembered.get(state) ?? new Map<string, Parameters>();
  const parameters =
    byDate.get(date) ??
    parametersSchema.parse(
      Object.fromEntries(provisionsOn(state, date, builtInParameters()).map(({ name, value }) => [name, value])),
    );
  remembered.set(state, byDate.set(date, parameters));
  return parameters;
}

/** The day on which a trade settles if it names none. */
export const regularWay = (books: Books, tradeDate: string): string | undefined =>
  calendarOf(books).settlementDay(tradeDate, parametersOn(books, tradeDate).settlementCycle);
