import { packAll } from '../../events/batching.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { UsedIds } from '../engine/used-ids.ts';
import { decodeRecord } from '../log/chain.ts';
import { copyRecords, writeNewFile } from '../log/copy.ts';
import { encodeOpening } from '../log/excerpt.ts';
import { booksAt, closedDay, type DaySpan, sealAt } from '../log/history.ts';
import { asSubmission, type Log } from '../log/log.ts';

export interface ExportResult {
  readonly date: string;
  readonly file: string;
  readonly from: number;
  readonly through: number;
  readonly seal: string | null;
  readonly previousSeal: string | null;
}

async function precedentsMet(log: Log, { after, through }: DaySpan): Promise<Submission[]> {
  const earlier = new UsedIds(log, after);
  const met = new Map<string, Submission>();
  for await (const [first] of log.commits(after, after === 0 ? 0 : through)) {
    for (const [key, submission] of (await earlier.precedentsOf(asSubmission(decodeRecord(first)))).accepted)
      met.set(key, submission);
  }
  return [...new Set(met.values())];
}

/** One day as a file of its own: its opening books, the seal that they tie to, its events, and its seal. */
export async function exportDay(log: Log, date: string, file: string): Promise<ExportResult> {
  const span = await closedDay(log, date);
  const { after, through } = span;
  const opening = encodeOpening({
    position: after,
    snapshot: (await booksAt(log, after)).snapshot(),
    precedents: Array.from(packAll(await precedentsMet(log, span)), ({ event }) => event),
    markings: await log.markings(),
  });
  await writeNewFile(file, async (store) => {
    // The previous seal is checked against the hash of the record before it.
    const previous = after === 0 ? [] : [await log.recordAt(after - 1), await log.recordAt(after)];
    store.beginExport(previous);
    await copyRecords(log, store, span);
    store.endExport(opening);
  });
  return {
    date,
    file,
    from: after + 1,
    through,
    seal: await sealAt(log, through),
    previousSeal: await sealAt(log, after),
  };
}
