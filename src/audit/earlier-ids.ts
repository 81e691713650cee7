// The earlier submissions whose ids a day met again. Its repeats and conflicts cannot be decided without them.

import { hash } from 'node:crypto';
import { submissionsOf } from '../../events/batching.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { UsedIds } from '../engine/duplicates/used-ids.ts';
import { packAll } from '../files/columns/pack-all.ts';
import { decodeRecord } from '../log/chain/chain.ts';
import { asSubmission } from '../log/chain/receipt.ts';
import type { EarlierSubmission } from '../log/day-export.ts';
import type { DaySpan } from '../log/history.ts';
import type { Log } from '../log/log.ts';

export async function earlierIdsOf(log: Log, { after, through }: DaySpan): Promise<EarlierSubmission[]> {
  const ids = new UsedIds(log, after);
  const bySender = new Map<string | undefined, Map<string, Submission>>();
  for await (const [first] of log.commits(after, through)) {
    if (after === 0) continue; // nothing is earlier, but the day's chain is still checked
    const recorded = decodeRecord(first);
    for (const { submission, sender } of (await ids.lookUp(asSubmission(recorded), recorded.origin)).earlier)
      bySender.set(sender, (bySender.get(sender) ?? new Map()).set(canonicalJson(submission), submission));
  }
  return [...bySender].flatMap(([sender, met]) =>
    Array.from(packAll([...met.values()]), ({ event }) => ({
      event,
      origin: sender === undefined ? undefined : { sender },
    })),
  );
}

/** The same however they are ordered and batched. */
export function digestOfEarlierIds(earlierSubmissions: readonly EarlierSubmission[]): string {
  const lines = earlierSubmissions.flatMap(({ event, origin = {} }) =>
    submissionsOf(event).map((submission) => canonicalJson([origin, submission])),
  );
  return hash('sha256', [...new Set(lines)].sort().join('\n'));
}
