import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { rowCount, submissionsOf } from '../../../events/batching.ts';
import type { Origin } from '../../../events/published.ts';
import { packAll } from '../../files/columns/pack-all.ts';
import type { Spool, SpooledEvent } from '../../files/spool.ts';
import type { Log } from '../../log/log.ts';
import type { Acknowledgement } from '../deciding/processor.ts';
import { pause, type Writer } from '../writing/writer.ts';
import { recordedOf } from './resend.ts';
import { type SubmitResult, Summary } from './summary.ts';

export interface ImportOptions {
  /** Record the file even though it has been recorded before. */
  readonly again?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (rowsDone: number, rows: number) => void;
  readonly origin?: Origin;
}

export interface ImportResult extends SubmitResult {
  readonly rows: number;
  /** The rows that an earlier run had recorded: all of them if the file is a repeat. */
  readonly alreadyRecorded: number;
}

/** Left out for standard input, which is never taken for a repeat. */
export type FileIdentity = { hash: string; name: string; cusip?: string };

/** A release that batches rows differently may have stopped in the middle of one of our events. */
function* fromRow(spool: Spool, row: number): Generator<SpooledEvent, undefined> {
  for (const spooled of spool.from(row)) {
    if (spooled.first >= row) {
      yield spooled;
      continue;
    }
    let first = row;
    for (const packed of packAll(submissionsOf(spooled.event).slice(row - spooled.first))) {
      const offset = first - spooled.first;
      yield { ...packed, first, lineOf: (index) => spooled.lineOf(offset + index) };
      first += rowCount(packed.event);
    }
  }
}

/** The body of an upload is its file, and how it is to be read. */
function withFileAsBody(origin: Origin | undefined, file: FileIdentity | undefined): Origin | undefined {
  const requests = origin?.requests?.map(({ key, body }) => ({
    key,
    body: hash('sha256', body + file?.hash).slice(0, 32),
  }));
  return requests ? { ...origin, requests } : origin;
}

/** Records a checked file. Each event carries the file's hash and its rows, so a second run resumes where this stops. */
export async function importSpool(
  writer: Writer,
  log: Log,
  spool: Spool,
  file: FileIdentity | undefined,
  options: ImportOptions,
): Promise<ImportResult> {
  const summary = new Summary();
  const total = spool.rows;
  const sent = withFileAsBody(options.origin, file);
  let reached = 0;

  function count(done: Acknowledgement, { first, lineOf }: SpooledEvent): void {
    summary.add(done, first, lineOf);
    reached = first + rowCount(done.receipt.event);
    spool.release(reached);
    options.onProgress?.(reached, total);
  }

  /** Counts what the log holds under the upload's key as this run's own. */
  async function recall(position: number): Promise<void> {
    let events: Generator<SpooledEvent, undefined> | undefined;
    for await (const { receipt } of recordedOf(log, sent, summary.position, position)) {
      const from = receipt.origin?.file?.from ?? reached;
      let spooled = events?.next().value;
      if (spooled?.first !== from) {
        events = fromRow(spool, from);
        spooled = events.next().value;
      }
      if (spooled) count({ receipt }, spooled);
    }
  }

  async function rowsInLog(position: number): Promise<number> {
    await recall(position);
    if (!file || position === 0 || options.again) return reached;
    const typeAt = (row: number) => spool.typeAt(row);
    return Math.max(reached, await log.ask(position, (catalog) => catalog.rowsRecorded(file, sent, position, typeAt)));
  }

  await writer.work(async (session) => {
    for (const spooled of fromRow(spool, await rowsInLog(session.books.position))) {
      const { event, body, first } = spooled;
      const to = first + rowCount(event);
      const origin = file ? { ...sent, file: { ...file, name: basename(file.name), from: first, to, total } } : sent;
      await session.submit({ event, body, origin }, (done) => count(done, spooled));
      if (to - first > 1 || to % 1024 === 0 || event.type === 'CloseDay') await pause(session, options.signal);
      await writer.yieldToOthers();
    }
    session.books.trades.post(); // netting is the import's work, not the next request's
    await session.saveIntradaySnapshot();
  }, options.signal);
  return { ...summary.result, rows: total, alreadyRecorded: total - summary.handled };
}
