// Finding days and books in the log.

import { setImmediate } from 'node:timers/promises';
import { Books } from '../../projections/books.ts';
import { DamagedLogError, NotFoundError } from '../errors.ts';
import { nettingFor } from '../threads/netting-thread.ts';
import type { DayClose } from './cache/catalog.ts';
import { digestOf, sealOf } from './chain/chain.ts';
import type { Log } from './log.ts';

/** A day's events are those after the previous close, up to and including its own. */
export interface DaySpan {
  readonly date: string;
  readonly after: number;
  readonly through: number;
}

/** A close as the log has it. */
export interface SealedDay {
  readonly date: string;
  /** Of its `DaySealed`. */
  readonly position: number;
  readonly seal: string;
}

/** The catalog says where a day closed, but only the log says what its digest is. */
async function restore(log: Log, close: DayClose): Promise<Books | undefined> {
  const snapshot = log.snapshot(close.digest);
  if (!snapshot) return undefined;
  const { event } = await log.eventAt(close.position);
  return event.type === 'DaySealed' && event.digest === close.digest
    ? Books.open(snapshot, close.position, nettingFor(log.tuning))
    : undefined;
}

/** Folds the recorded events into the books, holding each close to its digest and keeping its snapshot. */
export async function foldTo(log: Log, books: Books, position: number): Promise<Books> {
  for await (const recorded of log.events(books.position, position)) {
    books.apply(recorded);
    if (recorded.position % 1024 === 0) await setImmediate(); // other work goes on meanwhile
    if (recorded.event.type !== 'DaySealed') continue;
    const snapshot = books.snapshot();
    if (digestOf(snapshot) !== recorded.event.digest) {
      throw new DamagedLogError(
        recorded.position,
        `the events of ${recorded.event.date} do not give the books that it sealed`,
      );
    }
    log.keepSnapshot(recorded.event.digest, snapshot);
  }
  return books;
}

/**
 * The books at a position: one snapshot and at most one day of events, unless snapshots have to be rebuilt. `earlier`
 * books are folded on instead, unless there is a later snapshot.
 */
export async function booksAt(log: Log, position: number, earlier?: Books): Promise<Books> {
  const after = Math.max(earlier?.position ?? 0, (await log.closes(position)).at(-1)?.position ?? 0);
  const intraday = await log.intradaySnapshotIn({ after, through: position });
  if (!intraday) return sealedBooksAt(log, position, earlier);
  log.tuning.onUse?.('intraday snapshot');
  return foldTo(log, Books.open(intraday.snapshot, intraday.position, nettingFor(log.tuning)), position);
}

/** The same, from no snapshot but one whose digest is in the log. An audit rests on nothing less. */
export async function sealedBooksAt(log: Log, position: number, earlier?: Books): Promise<Books> {
  for (const close of (await log.closes(position)).reverse()) {
    if (earlier && close.position <= earlier.position) break;
    const books = await restore(log, close);
    if (books) return foldTo(log, books, position);
  }
  if (earlier) return foldTo(log, earlier, position);
  if (log.first > 0) throw new DamagedLogError(log.first, "the export's opening books are not those that were sealed");
  return foldTo(log, Books.open(undefined, 0, nettingFor(log.tuning)), position);
}

/** Damage after a day does not hide that day. */
async function closesFor(log: Log, date: string): Promise<DayClose[]> {
  try {
    return await log.closes(await log.end());
  } catch (error) {
    if (!(error instanceof DamagedLogError)) throw error;
    const before = await log.closes(error.position - 1);
    if (!before.some((close) => close.date === date)) throw error;
    log.notices.once(`warning: ${date} can be read, but after it ${error.message}`);
    return before;
  }
}

export function notClosed(date: string, closed: readonly string[]): NotFoundError {
  const days =
    closed.length === 0 ? 'it has no closed day' : `its closed days run from ${closed[0]} to ${closed.at(-1)}`;
  return new NotFoundError(`the log has no close of ${date}: ${days}`);
}

export async function closedDay(log: Log, date: string): Promise<DaySpan> {
  const closes = await closesFor(log, date);
  const index = closes.findIndex((close) => close.date === date && close.position > log.first);
  if (index < 0) {
    throw notClosed(
      date,
      closes.filter(({ position }) => position > log.first).map((close) => close.date),
    );
  }
  return { date, after: index === 0 ? 0 : closes[index - 1].position, through: closes[index].position };
}

/** The latest end of a commit at or before a position, since readers see all of a commit or none of it. */
export async function commitBoundary(log: Log, position: number): Promise<number> {
  const end = await log.end();
  if (position > end) throw new NotFoundError(`position ${position} lies past the end of the log, ${end}`);
  if (position < log.first)
    throw new NotFoundError(`position ${position} lies before the start of this export, ${log.first}`);
  let boundary = position;
  while (boundary > 0 && !(await log.recordAt(boundary)).endsCommit) boundary--;
  return boundary;
}

/** A closed day, or the open one as far as it has got. */
export async function dayAnywhere(log: Log, date: string): Promise<DaySpan> {
  const last = (await closesFor(log, date)).at(-1);
  if (last !== undefined && date <= last.date) return closedDay(log, date);
  const end = await log.end();
  const isOpen = (await booksAt(log, end)).day.open?.date === date;
  return isOpen ? { date, after: last?.position ?? 0, through: end } : closedDay(log, date);
}

/** The close at a position, once its seal is shown to cover the chain and the digest. */
export async function sealedDayAt(log: Log, position: number): Promise<SealedDay> {
  const { event } = await log.eventAt(position);
  const { hash } = await log.tipAt(position - 1);
  if (event.type === 'DaySealed' && event.seal === sealOf(hash, event.date, event.digest))
    return { date: event.date, position, seal: event.seal };
  throw new DamagedLogError(position, 'the seal there does not cover the chain and the books');
}

/** Null at the start of the log. */
export const sealAt = async (log: Log, position: number): Promise<string | null> =>
  position === 0 ? null : (await sealedDayAt(log, position)).seal;

export async function sealedDays(log: Log): Promise<SealedDay[]> {
  const days: SealedDay[] = [];
  for (const { position } of await log.closes(await log.end()))
    if (position > log.first) days.push(await sealedDayAt(log, position));
  return days;
}
