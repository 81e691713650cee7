import { Books } from '../../projections/books.ts';
import { Log } from '../log/log.ts';
import { openLog } from '../log/open.ts';
import { answerJobs } from '../threads/threads.ts';
import { Audit } from './audit.ts';
import { type Leg, type LegResult, withRelay } from './relay.ts';

answerJobs(async (leg: Leg): Promise<LegResult> => {
  const [start, ...waypoints] = leg.waypoints;
  const log = await openLog(leg.location);
  try {
    const snapshot = log.snapshot(start.digest);
    if (!snapshot) return undefined;
    const { hash: tip } = await log.tipAt(start.position);
    // With no cache, the index of ids is built again from the log, if it is needed.
    const audit = new Audit(leg.fromStart ? new Log(log.store) : log, leg.date);
    await withRelay({ ...leg, waypoints }, undefined, (relay) =>
      audit.run(Books.restore(snapshot, start.position), tip, leg.through, relay),
    );
    return { tip, found: audit.found };
  } finally {
    await log.close();
  }
});
