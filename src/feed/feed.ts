import { setImmediate } from 'node:timers/promises';
import type { PublishedEvent } from '../../events/published.ts';
import { eventSchemas, isOutcomeType, rowTypeOf, type SubmissionEvent } from '../../events/vocabulary.ts';
import { InputError, NotFoundError } from '../errors.ts';
import { decodeRecord } from '../log/chain.ts';
import { commitBoundary } from '../log/history.ts';
import { asSubmission, type Log } from '../log/log.ts';
import type { LogRecord } from '../log/store.ts';
import { cusipAt } from '../reports/symbols.ts';
import type { HeadWatcher } from './head-watcher.ts';
import { redacted, visibleTo } from './member-view.ts';
import { FOLLOWING_SUBMISSION, hasType, type Selection, select, type Test, testOf } from './selection.ts';

export interface FeedOptions extends Selection {
  /** Stands for the CUSIP that has this symbol when the feed starts. */
  readonly symbol?: string;
  /** Start after this position. */
  readonly after?: number;
  /** Stay, and give new events as they are committed. */
  readonly follow?: boolean;
  /** Give only what this member may see: public events, and its own rows of the rest. */
  readonly viewer?: string;
  /** Ends the feed quietly. */
  readonly signal?: AbortSignal;
}

const PAUSE_BYTES = 1 << 17;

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
  const { types, follow, signal, viewer } = options;
  checkTypes(types);
  const cusip = await cusipAt(log, { cusip: options.cusip, symbol: options.symbol });
  const tests = [testOf({ ...options, cusip }), viewer === undefined ? undefined : visibleTo(viewer)].filter(
    (each) => each !== undefined,
  );
  const test: Test | undefined = tests.length === 0 ? undefined : (fields) => tests.every((each) => each(fields));
  let position = Math.max(options.after ?? 0, log.first);
  let end: number | undefined = await log.end();
  if (position > end) throw new NotFoundError(`position ${position} lies past the end of the log, ${end}`);

  const start = test ? await commitBoundary(log, position) : position;
  let inHand: LogRecord | undefined = start < position ? await log.recordAt(start + 1) : undefined;
  let submission: SubmissionEvent | undefined;
  let sincePause = 0;

  while (end !== undefined) {
    for await (const record of log.records(position, end)) {
      // Reading SQLite never waits, so a long catch-up would otherwise let nothing else run.
      sincePause += record.body.length + 2048;
      if (sincePause > PAUSE_BYTES) sincePause = await setImmediate(0);
      if (signal?.aborted || watcher.isClosed) return;
      if (!isOutcomeType(record.type)) [inHand, submission] = [record, undefined];
      if (!hasType(types, record.type)) continue;
      if (test && inHand && FOLLOWING_SUBMISSION.includes(record.type))
        submission ??= asSubmission(decodeRecord(inHand));
      for (const event of select(decodeRecord(record), submission, test, options.rows ?? false)) {
        if (signal?.aborted) return;
        yield viewer === undefined ? event : await redacted(log, event);
      }
    }
    position = end;
    end = follow ? await watcher.endAfter(position, signal) : undefined;
  }
}
