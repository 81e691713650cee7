import { Books } from '../../projections/books.ts';
import { decodeRecord, digestOf } from '../log/chain.ts';
import { Log, receiptOf } from '../log/log.ts';
import { openLog } from '../log/open.ts';
import { answerJobs } from '../threads/threads.ts';
import { Audit } from './audit.ts';
import { type Leg, type LegResult, withRelay } from './relay.ts';

/** It indexes as it goes, which spares reading the log again for its ids. */
async function foldedTo(log: Log, position: number): Promise<Books> {
  const books = Books.empty();
  for await (const commit of log.commits(0, position)) {
    const first = decodeRecord(commit[0]);
    for (const record of commit) books.apply(record === commit[0] ? first : decodeRecord(record));
    log.index([receiptOf(commit, first)]);
  }
  return books;
}

answerJobs(async (leg: Leg): Promise<LegResult> => {
  const [{ position, digest }, ...waypoints] = leg.waypoints;
  const opened = await openLog(leg.location);
  try {
    const snapshot = digest === undefined ? undefined : opened.snapshot(digest);
    if (digest !== undefined && !snapshot) return undefined;
    // With no cache, the index of ids is built again from the log, if it is needed.
    const log = leg.fromStart ? new Log(opened.store) : opened;
    return await withRelay({ ...leg, waypoints }, undefined, async (relay) => {
      const books = snapshot ? Books.restore(snapshot, position) : await foldedTo(log, position);
      const start = { tip: (await log.tipAt(position)).hash, digest: digest ?? digestOf(books.snapshot()) };
      const audit = new Audit(log, leg.date);
      await audit.run(books, start.tip, leg.through, relay);
      return { ...start, found: audit.found };
    });
  } finally {
    await opened.close();
  }
});
