// Which rows of a file an earlier run has not recorded.

import { rowCount, submissionAt } from '../../../events/batching.ts';
import type { Origin } from '../../../events/published.ts';
import type { SubmissionEvent } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { InputError } from '../../errors.ts';
import { packAll } from '../../files/columns/pack-all.ts';
import type { Spool, SpooledEvent } from '../../files/spool.ts';
import { receiptOf } from '../../log/chain/receipt.ts';
import type { Log } from '../../log/log.ts';

export type FileIdentity = Pick<NonNullable<Origin['file']>, 'hash' | 'name' | 'cusip' | 'partition' | 'members'>;

/** A file's rows in a spool, and who sent it. */
export interface SentFile {
  readonly identity: FileIdentity;
  readonly origin: Origin | undefined;
  readonly from: number;
  readonly to: number;
}

/** Where the log stood as this run began, and what it lists. */
type LogState = Pick<Books, 'position' | 'reference'>;

/** Some rows of an event, as events of their own. */
function* onlyRows(spooled: SpooledEvent, rows: readonly number[]): Generator<SpooledEvent> {
  let done = 0;
  for (const packed of packAll(rows.map((row) => submissionAt(spooled.event, row)))) {
    const own = rows.slice(done, done + rowCount(packed.event));
    done += own.length;
    const [first, end] = [spooled.first + own[0], spooled.first + own[own.length - 1] + 1];
    yield { ...packed, first, end, placeOf: (row) => spooled.placeOf(own[row]) };
  }
}

/** A release that batches rows differently may have stopped in the middle of one of our events. */
export function* rowsBetween(spool: Spool, from: number, to: number): Generator<SpooledEvent, undefined> {
  for (const spooled of from < to ? spool.from(from) : []) {
    const { first, end } = spooled;
    if (first >= from) yield spooled;
    else
      yield* onlyRows(
        spooled,
        Array.from({ length: end - from }, (_, row) => from - first + row),
      );
    if (end >= to) return;
  }
}

/** How far the latest run got, of those that read the file the same way: with that type at their last row. */
async function rowsRecorded(
  log: Log,
  upTo: number,
  spool: Spool,
  { identity, origin, from, to }: SentFile,
): Promise<number> {
  const last = await log.ask(upTo, (catalog) => {
    const otherReadings = new Set<string>();
    for (const each of catalog.eventsOfFile(identity, origin, upTo)) {
      if (!otherReadings.has(each.type) && spool.typeAt(Math.min(to, from + each.to) - 1) === each.type) return each;
      otherReadings.add(each.type);
    }
    return undefined;
  });
  const total = last && (await log.eventAt(last.position)).origin?.file?.total;
  if (!last || total === to - from || (last.to === total && total > to - from)) return last?.to ?? 0;
  throw new InputError(
    `${identity.name} was read as ${total} rows when ${last.to} of them were recorded, and now reads as ${to - from}. Pass --again to record all of it anew.`,
  );
}

/** The rows that are left out of these depend on what the log lists, so an earlier run may have read others. */
const BY_LISTING = ['ClosingPriceBatch', 'SharesOutstanding'];

function keysOf(event: SubmissionEvent): string[] {
  if (event.type === 'SharesOutstanding') return [`${event.cusip} ${event.date} count`];
  return event.type === 'ClosingPriceBatch' ? event.rows.map(({ cusip, date }) => `${cusip} ${date}`) : [];
}

/** How often each close and count of the file has been recorded. One that was refused counts until its security is listed. */
async function keysRecorded(log: Log, { position: upTo, reference }: LogState, { identity, origin }: SentFile) {
  const events = await log.ask(upTo, (catalog) => [...catalog.eventsOfFile(identity, origin, upTo)]);
  const keys = new Map<string, number>();
  for (const { position } of events) {
    for await (const commit of log.commits(position - 1, upTo)) {
      const { event, refusals } = receiptOf(commit);
      const unlisted = new Set(
        refusals.flatMap(({ code, batchRows = [0] }) => (code === 'unknown-security' ? batchRows : [])),
      );
      for (const [row, key] of keysOf(event).entries())
        if (!unlisted.has(row) || !reference.cusips.has(key.split(' ')[0])) keys.set(key, (keys.get(key) ?? 0) + 1);
      break;
    }
  }
  return keys;
}

/** `reached` is the place up to which this run has recorded. */
export async function* unrecordedRows(
  log: Log,
  books: LogState,
  spool: Spool,
  file: SentFile,
  reached: number,
): AsyncGenerator<SpooledEvent> {
  const { from, to } = file;
  if ([...spool.typesIn(file)].some((type) => !BY_LISTING.includes(type)))
    return yield* rowsBetween(
      spool,
      Math.max(reached, from + (await rowsRecorded(log, books.position, spool, file))),
      to,
    );
  const recorded = await keysRecorded(log, books, file);
  if (recorded.size === 0) return yield* rowsBetween(spool, Math.max(reached, from), to);
  const isNew = (key: string): boolean => {
    const times = recorded.get(key) ?? 0;
    recorded.set(key, times - 1);
    return times <= 0;
  };
  for (const spooled of rowsBetween(spool, from, to)) {
    const rows = keysOf(spooled.event).flatMap((key, row) => (isNew(key) && spooled.first + row >= reached ? row : []));
    if (rows.length === spooled.end - spooled.first) yield spooled;
    else yield* onlyRows(spooled, rows);
  }
}
