import type { Standing } from '../../events/values.ts';
import { InputError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { Calendar, editionOf } from '../rules/calendar/calendar.ts';
import { builtInEdition } from '../rules/rulebook/edition.ts';
import { type Provision, provisionsOn } from '../rules/rulebook/in-force.ts';
import { parameterSchemas } from '../rules/rulebook/parameters.ts';

export interface Parameter {
  readonly name: string;
  readonly value: Provision['value'];
  /** The date from which it has had this value; null if throughout. */
  readonly from: string | null;
  readonly standing: Standing;
  readonly source: string;
  readonly meaning: string;
}

/** The parameters on a date: by default the log's latest day. A log with no rulebook yet shows the one it would adopt. */
export async function rulebookOn(
  log: Log,
  asked: string | undefined,
): Promise<{ date: string; parameters: Parameter[] }> {
  const books = await booksAt(log, await log.end());
  const state = { edition: builtInEdition(), ...books.rulebook.state };
  const date = asked ?? books.day.latest?.date ?? new Date().toISOString().slice(0, 10);
  const outside = new Calendar(editionOf(state).calendar).outside(date);
  if (outside) throw new InputError(outside.message);
  const parameters = provisionsOn(state, date).map(({ name, value, from = null, standing, source }) => ({
    name,
    value,
    from,
    standing,
    source,
    meaning: parameterSchemas.get(name)?.description ?? '',
  }));
  return { date, parameters };
}
