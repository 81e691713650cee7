import type { PublishedEvent } from '../../events/published.ts';
import { eventSchemas, isOutcomeType, rowTypeOf, type SubmissionEvent } from '../../events/vocabulary.ts';
import { InputError, NotFoundError } from '../errors.ts';
import { decodeRecord } from '../log/chain.ts';
import { commitBoundary } from '../log/history.ts';
import { asSubmission, type Log } from '../log/log.ts';
import type { LogRecord } from '../log/store.ts';
import type { HeadWatcher } from './head-watcher.ts';
import { FOLLOWING_SUBMISSION, hasType, type Selection, select, testOf } from './selection.ts';

export interface FeedOptions extends Selection {
  /** Start after this position. */
  readonly after?: number;
  /** Stay, and give new events as they are committed. */
  readonly follow?: boolean;
  /** Ends the feed quietly. */
  readonly signal?: AbortSignal;
}

const TYPES = new Set(eventSchemas.flatMap(({ shape }) => [shape.type.value, rowTypeOf(shape.type.value)]));

export function checkTypes(types: readonly string[] | undefined): void {
  const unknown = types?.find((type) => !TYPES.has(type));
  if (unknown !== undefined)
    throw new InputError(`there is no event type ${JSON.stringify(unknown)}; the types are ${[...TYPES].join(', ')}`);
}

/**
 * Catching up and going live are one loop over the log, from the last position given: so there is no seam at which an
 * event could be missed or repeated, and a slow reader holds nothing but its page.
 */
export async function* feed(log: Log, watcher: HeadWatcher, options: FeedOptions): AsyncGenerator<PublishedEvent> {
  const { types, follow, signal } = options;
  checkTypes(types);
  const test = testOf(options);
  let position = Math.max(options.after ?? 0, log.first);
  let end: number | undefined = await log.end();
  if (position > end) throw new NotFoundError(`position ${position} lies past the end of the log, ${end}`);

  const start = test ? await commitBoundary(log, position) : position;
  let inHand: LogRecord | undefined = start < position ? await log.recordAt(start + 1) : undefined;
  let submission: SubmissionEvent | undefined;

  while (end !== undefined) {
    for await (const record of log.records(position, end)) {
      if (signal?.aborted) return;
      if (!isOutcomeType(record.type)) [inHand, submission] = [record, undefined];
      if (!hasType(types, record.type)) continue;
      if (test && inHand && FOLLOWING_SUBMISSION.includes(record.type))
        submission ??= asSubmission(decodeRecord(inHand));
      yield* select(decodeRecord(record), submission, test, options.rows ?? false);
    }
    position = end;
    end = follow ? await watcher.endAfter(position, signal) : undefined;
  }
}
