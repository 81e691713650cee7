import { hash } from 'node:crypto';
import { basename } from 'node:path';
import type { Origin } from '../../../events/published.ts';
import { StoreError } from '../../errors.ts';
import { hasRoom, NO_ROOM } from '../../files/limits.ts';
import type { Spool, SpooledEvent } from '../../files/spool.ts';
import type { Log } from '../../log/log.ts';
import type { Acknowledgement } from '../deciding/processor.ts';
import type { WriteSession } from '../writing/session.ts';
import { pause, type Writer } from '../writing/writer.ts';
import { recordedOf } from './resend.ts';
import { type SubmitResult, Summary } from './summary.ts';
import type { FileIdentity } from './unrecorded-rows.ts';
import { rowsBetween, unrecordedRows } from './unrecorded-rows.ts';

export interface ImportOptions {
  /** Record the file even though it has been recorded before. */
  readonly again?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (rowsDone: number, rows: number) => void;
  readonly origin?: Origin;
  /** Leaves the spool whole, to be recorded once more. */
  readonly keepsRows?: boolean;
}

export interface ImportResult extends SubmitResult {
  readonly rows: number;
  /** The rows that an earlier run had recorded: all of them if the file is a repeat. */
  readonly alreadyRecorded: number;
}

/** The body of an upload is its file, and how it is to be read. */
function withFileAsBody(origin: Origin | undefined, file: FileIdentity | undefined): Origin | undefined {
  const requests = origin?.requests?.map(({ key, body }) => ({
    key,
    body: hash('sha256', body + file?.hash).slice(0, 32),
  }));
  return requests ? { ...origin, requests } : origin;
}

/**
 * Records checked files. Each event carries its file's hash and its rows, so a second run resumes where this stops.
 * There is an identity for each file of the spool, but for standard input, which is never taken for a repeat.
 */
export async function importSpool(
  writer: Writer,
  log: Log,
  spool: Spool,
  identities: readonly FileIdentity[],
  options: ImportOptions,
): Promise<ImportResult> {
  const summary = new Summary();
  const total = spool.rows;
  const sent = withFileAsBody(options.origin, identities.at(0));
  const hasParts = total > 0 && spool.originOf(0).file !== spool.originOf(total - 1).file;
  let reached = 0;

  function count(done: Acknowledgement, { end, placeOf }: SpooledEvent): void {
    summary.add(done, (row) => {
      const { file, ...place } = placeOf(row);
      return hasParts ? { ...place, file } : place;
    });
    reached = end;
    // Closes and counts are matched from the start of their file whenever the work runs again.
    if (!options.keepsRows && done.receipt.event.type === 'TradeBatch') spool.release(reached);
    options.onProgress?.(reached, total);
  }

  /** Counts what the log holds under the upload's key as this run's own. */
  async function recall(position: number): Promise<void> {
    let events: Generator<SpooledEvent, undefined> | undefined;
    for await (const { receipt } of recordedOf(log, sent, summary.position, position)) {
      const from = receipt.origin?.file?.from ?? reached;
      let spooled = events?.next().value;
      if (spooled?.first !== from) {
        events = rowsBetween(spool, from, total);
        spooled = events.next().value;
      }
      if (spooled) count({ receipt }, { ...spooled, end: receipt.origin?.file?.to ?? spooled.end });
    }
  }

  async function record(session: WriteSession, spooled: SpooledEvent, origin: Origin | undefined): Promise<void> {
    const { event, body, first, end } = spooled;
    await session.submit({ event, body, origin }, (done) => count(done, spooled));
    if (end - first > 1 || end % 1024 === 0 || event.type === 'CloseDay') {
      await pause(session, options.signal);
      if (!hasRoom()) throw new StoreError(`${spooled.placeOf(0).file} was stopped part of the way: ${NO_ROOM}`);
    }
    await writer.yieldToOthers();
  }

  await writer.work(async (session) => {
    const { position } = session.books;
    const isNew = position === 0 || options.again;
    await recall(position);
    for (const [index, { from, to }] of spool.files.entries()) {
      const identity = identities.at(index);
      if (to <= Math.max(from, reached)) continue;

      const events =
        identity && !isNew
          ? unrecordedRows(
              log,
              { position, reference: session.books.reference },
              spool,
              { identity, origin: sent, from, to },
              reached,
            )
          : rowsBetween(spool, Math.max(from, reached), to);
      for await (const spooled of events) {
        const rows = { from: spooled.first - from, to: spooled.end - from, total: to - from };
        await record(
          session,
          spooled,
          identity ? { ...sent, file: { ...identity, name: basename(identity.name), ...rows } } : sent,
        );
      }
    }
    session.books.trades.post(); // netting is the import's work, not the next request's
    await session.saveIntradaySnapshot();
  }, options.signal);
  return { ...summary.result, rows: total, alreadyRecorded: total - summary.handled };
}
