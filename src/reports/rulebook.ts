import type { Standing } from '../../events/values.ts';
import type { Books } from '../../projections/books.ts';
import { InputError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { Calendar, editionOf } from '../rules/calendar/calendar.ts';
import { comingDate } from '../rules/day/today.ts';
import { builtInEdition } from '../rules/rulebook/edition.ts';
import { type Provision, provisionsOn } from '../rules/rulebook/in-force.ts';
import { parameterSchemas } from '../rules/rulebook/parameters.ts';
import { revisionOf } from '../rules/superseded/revised.ts';

export interface Parameter {
  readonly name: string;
  readonly value: Provision['value'];
  /** The date from which it has had this value; null if throughout. */
  readonly from: string | null;
  readonly standing: Standing;
  readonly source: string;
  readonly meaning: string;
}

export interface RulebookInForce {
  readonly date: string;
  /** The revision of the rules that the date ran under, or would. */
  readonly revision: number;
  readonly parameters: Parameter[];
}

/** The parameters on a date: by default the log's latest day. A log with no rulebook yet shows the one it would adopt. */
export async function rulebookOn(log: Log, asked: string | undefined): Promise<RulebookInForce> {
  const end = await log.end();
  // A later edition does not reach back to a day that has closed.
  const close = asked === undefined ? undefined : (await log.closes(end)).find(({ date }) => date >= asked);
  const books = await booksAt(log, close?.position ?? end);
  const state = { edition: builtInEdition(), ...books.rulebook.state };
  const { latest } = books.day;
  const hasJustUpgraded = latest?.phase === 'closed' && asked === undefined && (await wasRevisedSinceClose(log, books));
  const date = asked ?? (hasJustUpgraded ? comingDate(books) : latest?.date) ?? new Date().toISOString().slice(0, 10);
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
  return { date, revision: revisionOf(books), parameters };
}

async function wasRevisedSinceClose(log: Log, books: Books): Promise<boolean> {
  const close = (await log.closes(books.position)).at(-1);
  return close !== undefined && revisionOf(await booksAt(log, close.position)) !== revisionOf(books);
}
