// Where a scenario branches, and how far it runs.

import { addDays } from '../../events/dates.ts';
import { MEMBER_FIELDS } from '../../events/parties.ts';
import type { Books } from '../../projections/books.ts';
import { InputError, NotFoundError } from '../errors.ts';
import { booksAt, commitBoundary } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { calendarOf, editionOf } from '../rules/calendar/calendar.ts';
import type { ReadScenario } from './scenario.ts';

/** Every log starts with the rulebook's edition and its adoption, which no scenario can leave out. */
const AFTER_RULEBOOK = 2;

export interface Span {
  /** The branch shares the log up to this position. */
  readonly start: number;
  readonly opening: Books;
  readonly firstDate: string;
  /** The earliest date that has not been settled, which may be a trading day on which nothing settles. */
  readonly unsettledFrom: string;
  readonly through: string;
}

export async function spanOf(log: Log, { from, through }: ReadScenario): Promise<Span> {
  const end = await log.end();
  const closes = await log.closes(end);
  const closedAtEnd = closes.at(-1)?.position === end;
  const latest = closedAtEnd ? closes.at(-1)?.date : (await booksAt(log, end)).day.latest?.date;
  if (latest === undefined) throw new NotFoundError('the log has no settlement day to branch from');

  const asked =
    typeof from === 'number' ? await commitBoundary(log, from) : closes.findLast(({ date }) => date < from)?.position;
  const start = Math.max(asked ?? log.first, AFTER_RULEBOOK);
  const opening = await booksAt(log, start);
  const calendar = calendarOf(opening);
  const day = opening.day.latest;
  const firstDate =
    (day?.phase === 'closed' ? calendar.settlementDay(day.date, 1) : (day?.date ?? closes.at(0)?.date)) ?? latest;
  if (typeof from === 'string' && from !== firstDate) {
    const first = closes.find(({ position }) => position > log.first)?.date ?? latest;
    throw new NotFoundError(
      `the scenario cannot start on ${from}: ${calendar.notSettling(from)?.message ?? `the log's days run from ${first} to ${latest}`}`,
    );
  }

  const last = through ?? [latest, firstDate].sort()[1];
  if (last < firstDate)
    throw new InputError(`the scenario's through, ${last}, lies before its first day, ${firstDate}`);
  const outside = calendar.outside(last);
  if (outside) throw new InputError(`the scenario's through: ${outside.message}`);
  const unsettledFrom =
    opening.day.open?.date ?? (day ? addDays(day.date, 1) : editionOf(opening.rulebook.state).calendar.from);
  return {
    start,
    opening,
    firstDate,
    unsettledFrom,
    through: calendar.settlementDay(addDays(last, 1), -1) ?? firstDate,
  };
}

/** The position of the close of a date, or the end of the log if it has not closed. */
export async function recordThrough(log: Log, date: string): Promise<number> {
  const end = await log.end();
  return (await log.closes(end)).find((close) => close.date >= date)?.position ?? end;
}

/** Just before the first trade of the span's days that was recorded ahead of the branch point, if any was. */
export async function beforeEarlyTrades(log: Log, { start, opening, unsettledFrom }: Span): Promise<number> {
  const isEarly = ({ tradeDate }: { tradeDate: string }): boolean => tradeDate >= unsettledFrom;
  const hasAny =
    opening.trades.cusips(isEarly).length > 0 ||
    opening.warehouse
      .cusips()
      .some((cusip) => opening.warehouse.itemsIn(cusip).some(({ tradeDate = '' }) => isEarly({ tradeDate })));
  for await (const { event, position } of log.events(hasAny ? log.first : start, start, ['TradesAccepted']))
    if (event.type === 'TradesAccepted' && event.regularWay.some(isEarly)) return position - 2;
  return start;
}

/** A name must be known to the log by the end of the span, or be added by the scenario itself. */
export function checkNames({ changes }: ReadScenario, { reference }: Books): void {
  const added = changes.flatMap((change) => (change.change === 'add' ? change.submission : []));
  const isMember = (name: string) =>
    reference.members.has(name) || added.some((each) => each.type === 'Member' && each.member === name);
  const isListed = (name: string) =>
    reference.cusips.has(name) || added.some((each) => each.type === 'Security' && each.cusip === name);
  changes.forEach((change, index) => {
    const fields: Readonly<Record<string, unknown>> = change.change === 'add' ? change.submission : change;
    const stranger = MEMBER_FIELDS.map((field) => fields[field]).find(
      (name) => typeof name === 'string' && !isMember(name),
    );
    if (stranger) throw new InputError(`the scenario's changes[${index}]: member ${stranger} is not registered`);
    if (typeof fields.cusip === 'string' && !isListed(fields.cusip)) {
      throw new InputError(`the scenario's changes[${index}]: security ${fields.cusip} is not listed`);
    }
  });
}
