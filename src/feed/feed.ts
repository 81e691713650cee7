import { setImmediate } from 'node:timers/promises';
import type { PublishedEvent } from '../../events/published.ts';
import { eventSchemas, isOutcome, isOutcomeType, rowTypeOf, type SubmissionEvent } from '../../events/vocabulary.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { InputError, NotFoundError } from '../errors.ts';
import { decodeRecord } from '../log/chain/chain.ts';
import { mentions } from '../log/chain/mentions.ts';
import { asSubmission } from '../log/chain/receipt.ts';
import { commitBoundary } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { type LogRecord, Outage } from '../log/stores/store.ts';
import { safeJson } from '../reports/cells.ts';
import { cusipAt } from '../reports/symbols.ts';
import { checkOf, holdToCheck } from './check.ts';
import type { HeadWatcher } from './head-watcher.ts';
import { redacted, visibleTo } from './member-view.ts';
import { rowLinesOf } from './row-lines.ts';
import { FOLLOWING_SUBMISSION, hasType, type Selection, select, type Test, testOf } from './selection.ts';

export interface FeedOptions extends Selection {
  /** Stands for the CUSIP that has this symbol when the feed starts. */
  readonly symbol?: string;
  /** Start after this position. */
  readonly after?: number;
  /** The `check` of the event at `after`. If the log has another there, the feed throws `HistoryChangedError` and gives nothing. */
  readonly check?: string;
  /** Stay, and give new events as they are committed. */
  readonly follow?: boolean;
  /** Give only what this member may see: public events, and its own rows of the rest. */
  readonly viewer?: string;
  /** Ends the feed quietly. */
  readonly signal?: AbortSignal;
  /** Told, whatever the filters, of each mark of simulated or hypothetical data: before the first event, or as it is made. */
  readonly onMarking?: (marking: Marking) => void;
}

/** What a subscriber gets of one record. */
export interface FeedItem {
  readonly record: LogRecord;
  events(): readonly PublishedEvent[];
  /** The same as JSON Lines that are safe to show on a terminal, some at a time. */
  lines(): Iterable<Uint8Array>;
}

const PAUSE_BYTES = 1 << 17;

const TYPES = new Set(eventSchemas.flatMap(({ shape }) => [shape.type.value, rowTypeOf(shape.type.value)]));

export function checkTypes(types: readonly string[] | undefined): void {
  const unknown = types?.find((type) => !TYPES.has(type));
  if (unknown !== undefined)
    throw new InputError(`there is no event type ${JSON.stringify(unknown)}; the types are ${[...TYPES].join(', ')}`);
}

/** Follows the log across outages. Undefined stands for the end of what has been committed so far. */
async function* recordsAfter(
  log: Log,
  watcher: HeadWatcher,
  range: { after: number; through: number },
  { follow, signal }: FeedOptions,
): AsyncGenerator<LogRecord | undefined> {
  const leave = follow ? watcher.join() : undefined;
  let position = range.after;
  let tip: string | undefined;
  try {
    for (let end: number | undefined = range.through; end !== undefined; ) {
      try {
        for await (const record of log.records(position, end, tip)) {
          [position, tip] = [record.position, record.hash];
          yield record;
        }
      } catch (error) {
        if (watcher.isClosed) return;
        if (!follow || !(error instanceof Outage)) throw error;
        end = await watcher.outlast(() => log.end(), signal);
        continue;
      }
      yield undefined;
      end = follow ? await watcher.endAfter(position, signal) : undefined;
    }
  } finally {
    leave?.();
  }
}

/**
 * Catching up and going live are one loop over the log, from the last position given: so there is no seam at which an
 * event could be missed or repeated, and a slow reader holds nothing but its page. Undefined says that it has caught up.
 */
export async function* feedItems(
  log: Log,
  watcher: HeadWatcher,
  options: FeedOptions,
): AsyncGenerator<FeedItem | undefined> {
  const { types, follow, signal, viewer, onMarking } = options;
  checkTypes(types);
  const cusip = await cusipAt(log, { cusip: options.cusip, symbol: options.symbol });
  const tests = [testOf({ ...options, cusip }), viewer === undefined ? undefined : visibleTo(viewer)].filter(
    (each) => each !== undefined,
  );
  const naming = { member: options.member, cusip: options.cusip };
  const passes: Test = (fields) => tests.every((each) => each(fields));
  const test = tests.length === 0 ? undefined : Object.assign(passes, { naming });
  const name = naming.cusip ?? naming.member;
  await holdToCheck(log, options.after ?? 0, options.check);
  const after = Math.max(options.after ?? 0, log.first);
  const through = await log.end();
  if (after > through) throw new NotFoundError(`position ${after} lies past the end of the log, ${through}`);
  if (onMarking) for (const marking of await log.markings()) onMarking(marking);

  const start = test ? await commitBoundary(log, after) : after;
  let current: LogRecord | undefined = start < after ? await log.recordAt(start + 1) : undefined;
  let submission: SubmissionEvent | undefined;
  let sincePause = 0;

  for await (const record of recordsAfter(log, watcher, { after, through }, options)) {
    if (!record) {
      yield undefined;
      continue;
    }
    // Reading SQLite never waits, so a long catch-up would otherwise let nothing else run.
    sincePause += record.body.length + 2048;
    if (sincePause > PAUSE_BYTES) sincePause = await setImmediate(0);
    if (signal?.aborted || watcher.isClosed) return;
    if (!isOutcomeType(record.type)) [current, submission] = [record, undefined];
    const marked = record.type === 'LogMarked' && record.position > through ? decodeRecord(record).event : undefined;
    if (marked?.type === 'LogMarked') onMarking?.({ kind: marked.kind, note: marked.note });
    if (!hasType(types, record.type)) continue;
    const follows = FOLLOWING_SUBMISSION.includes(record.type);
    if (name !== undefined && !mentions(follows && current ? current : record, name)) continue;
    if (test && current && follows) submission ??= asSubmission(decodeRecord(current));
    const recorded = { ...decodeRecord(record), check: checkOf(record) };
    const { event } = recorded;
    if (!isOutcome(event)) submission = event;
    if (!test && options.rows && 'rows' in event && event.rows.length > 0) {
      yield {
        record,
        events: () => select(recorded, undefined, undefined, true),
        lines: () => rowLinesOf(recorded, event.rows),
      };
      continue;
    }
    const selected = select(recorded, submission, test, options.rows ?? false);
    if (selected.length === 0) continue;
    const redact = () => Promise.all(selected.map((event) => redacted(log, event)));
    const events = viewer === undefined ? selected : await (follow ? watcher.outlast(redact, signal) : redact());
    if (!events) return;
    yield {
      record,
      events: () => events,
      lines: () => [Buffer.from(events.map((each) => `${safeJson(each)}\n`).join(''))],
    };
  }
}

export async function* feed(log: Log, watcher: HeadWatcher, options: FeedOptions): AsyncGenerator<PublishedEvent> {
  for await (const item of feedItems(log, watcher, options)) {
    for (const event of item?.events() ?? []) {
      if (options.signal?.aborted) return;
      yield event;
    }
  }
}
