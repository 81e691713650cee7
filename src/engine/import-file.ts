import { basename } from 'node:path';
import { packAll, rowCount, submissionsOf } from '../../events/batching.ts';
import type { Origin } from '../../events/published.ts';
import type { Spool, SpooledEvent } from '../files/spool.ts';
import { fileKey } from '../log/catalog.ts';
import type { Log } from '../log/log.ts';
import { pause } from './desk.ts';
import { type SubmitResult, Summary } from './summary.ts';
import type { Writer } from './writer.ts';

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
function* fromRow(spool: Spool, row: number): Generator<SpooledEvent> {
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

  async function rowsInLog(position: number): Promise<number> {
    if (!file || position === 0 || (options.again && summary.handled === 0)) return summary.handled;
    return (await log.ask(position, (catalog) => catalog.rowsRecorded(fileKey(file), position))) ?? 0;
  }

  await writer.work(async (desk) => {
    for (const { event, body, first, lineOf } of fromRow(spool, await rowsInLog(desk.books.position))) {
      const to = first + rowCount(event);
      const origin = file
        ? { ...options.origin, file: { ...file, name: basename(file.name), from: first, to, total } }
        : options.origin;
      await desk.enter({ event, body, origin }, (receipt) => {
        summary.add(receipt, first, lineOf);
        options.onProgress?.(to, total);
      });
      if (to - first > 1 || to % 1024 === 0 || event.type === 'CloseDay') await pause(desk, options.signal);
    }
    desk.books.trades.post(); // netting is the import's work, not the next request's
  });
  return { ...summary.result, rows: total, alreadyRecorded: total - summary.handled };
}
