import type { Marking } from '../../projections/settlement-day.ts';
import { copyRecords } from '../log/copy.ts';
import { decodeOpening, encodeOpening, exportDigest } from '../log/day-export.ts';
import { booksAt, closedDay, sealAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { writeNewLog } from '../log/saving.ts';
import { earlierIdsOf } from './earlier-ids.ts';

export interface ExportResult {
  readonly date: string;
  readonly file: string;
  readonly from: number;
  readonly through: number;
  readonly seal: string | null;
  readonly previousSeal: string | null;
  /** Covers all that the file holds, also its markings and earlier ids. `replay` can hold the file to it. */
  readonly digest: string;
  readonly markings: readonly Marking[];
}

/** One day as a file of its own: its opening books, the seal that they tie to, its events, and its seal. */
export async function exportDay(log: Log, date: string, file: string): Promise<ExportResult> {
  const span = await closedDay(log, date);
  const { after, through } = span;
  const markings = await log.markings();
  const opening = encodeOpening({
    position: after,
    snapshot: (await booksAt(log, after)).snapshot(),
    earlierSubmissions: await earlierIdsOf(log, span),
    markings,
  });
  const digest = exportDigest((await log.tipAt(through)).hash, decodeOpening(opening, after));
  await writeNewLog(file, async (store) => {
    // The previous seal is checked against the hash of the record before it.
    const previous = after === 0 ? [] : [await log.recordAt(after - 1), await log.recordAt(after)];
    store.beginExport(previous);
    await copyRecords(log, store, span);
    store.endExport(opening, digest);
  });
  return {
    date,
    file,
    from: after + 1,
    through,
    seal: await sealAt(log, through),
    previousSeal: await sealAt(log, after),
    digest,
    markings,
  };
}
