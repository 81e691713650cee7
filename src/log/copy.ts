import { setImmediate } from 'node:timers/promises';
import type { Marking } from '../../projections/settlement-day.ts';
import { InputError } from '../errors.ts';
import { closedDay } from './history.ts';
import type { Log } from './log.ts';
import { IN_MEMORY, nameOf, openLog } from './open.ts';
import { closing } from './saving.ts';
import { MemoryStore } from './stores/memory-store.ts';
import { inAppends, type LogRecord, MAX_APPEND_BYTES, recordBytes, type Store } from './stores/store.ts';
import { Workload } from './workload.ts';

/** Copies records as they are, so every hash and seal stays the same. The chain is checked on the way. */
export async function copyRecords(
  from: Log,
  to: Pick<Store, 'append'>,
  range: { after: number; through: number },
  onProgress?: (position: number) => void,
): Promise<void> {
  const held: LogRecord[] = [];
  let bytes = 0;
  for await (const record of from.records(range.after, range.through)) {
    held.push(record);
    bytes += recordBytes(record);
    if (bytes < 4 * MAX_APPEND_BYTES && record.position < range.through) continue;
    for (const append of inAppends(held.splice(0))) await to.append(append);
    bytes = 0;
    onProgress?.(record.position);
  }
}

export interface CopyOptions {
  /** Copy only up to the close of this settlement day. The copy is a log that can go on from there. */
  readonly through?: string;
  /** Stops the copy between two appends. A second run goes on from there. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface CopyResult {
  /** The target, without credentials. */
  readonly to: string;
  /** How many events this run wrote. The target already held the rest. */
  readonly copied: number;
  readonly through: number;
  /** The chain hash at `through`, in both logs. It covers every event and seal before it. */
  readonly hash: string;
  /** Whether the log is marked as simulated or hypothetical. */
  readonly markings: readonly Marking[];
}

/** Whether a branch has a marking that its events lack, so that a copy would pass for real. */
async function losesMarking(log: Log, end: number): Promise<boolean> {
  if (!(log.store instanceof MemoryStore)) return false;
  const recorded = await log.ask(end, (catalog) => catalog.markings(end));
  return (await log.markings()).some(({ kind }) => !recorded.some((marking) => marking.kind === kind));
}

/** Copies all that is committed into another store, which must be empty or hold the start of the same log. */
export async function copyLog(from: Log, location: string, options: CopyOptions = {}): Promise<CopyResult> {
  const to = nameOf(location);
  if (to === IN_MEMORY || to === '') throw new InputError('name a file or an esdb:// URL to copy to');
  if (from.isExport) throw new InputError("a day's export is not a whole log; copy it as a file");
  const through = options.through === undefined ? await from.end() : (await closedDay(from, options.through)).through;
  if (through === 0) throw new InputError('the log is empty, so there is nothing to copy');
  if (await losesMarking(from, through)) {
    throw new InputError("a copy of this branch would not be marked hypothetical; keep it with the what-if's `out`");
  }

  const target = await openLog(location);
  target.notices.listen((notice) => from.notices.say(notice));
  target.store.lead?.();
  return closing(target, async () => {
    const refuse = (what: string): InputError => new InputError(`${to} ${what}. It was left untouched.`);
    if (target.isExport) throw refuse("is a day's export");
    const { written: after } = await target.store.head();
    const shared = Math.min(after, through);
    if ((await target.tipAt(shared)).hash !== (await from.tipAt(shared)).hash) throw refuse('holds a different log');
    if (after > through)
      throw refuse(`is ahead of ${options.through ?? 'this log'}, at position ${after} against ${through}`);

    async function append(records: readonly LogRecord[]): Promise<void> {
      // A file is written without a pause, in which no signal would be heard.
      await setImmediate();
      options.signal?.throwIfAborted();
      await target.store.append(records);
    }
    const workload = options.onProgress && new Workload(from.store, { after, through }, 'reading');
    const onProgress = workload && ((position: number) => options.onProgress?.(workload.at(position), workload.total));
    await copyRecords(from, { append }, { after, through }, onProgress);
    const { hash } = await target.tipAt(through);
    return { to, copied: through - after, through, hash, markings: await from.markings() };
  });
}
