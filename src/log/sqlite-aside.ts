import { resolve } from 'node:path';
import { messageOf } from '../errors.ts';
import { spareThreads, Thread } from '../threads/threads.ts';
import { foundToFollow } from './link.ts';
import type { LogRecord, Range } from './store.ts';

/** After so many bytes in bulk, more are likely enough for a thread to repay its start. */
const THREADED_FROM_BYTES = 4 * 2 ** 20;
const BULK_BYTES = 2 ** 18;

/** `tip` is the hash that the first record should follow from. */
export type Job = { readonly records: readonly LogRecord[] } | { readonly range: Range; readonly tip: string };

export interface Answer {
  readonly appended?: boolean;
  readonly records?: LogRecord[];
  readonly follow?: boolean;
  readonly failure?: string;
}

/** A second connection, on a thread of its own. It waits for the disk, and hashes what it reads, while the first decides. */
export class SqliteAside {
  private readonly path: string;
  private bulkBytes = 0;
  private thread: Thread<Job, Answer> | undefined;
  private isReady = false;

  constructor(path: string) {
    this.path = resolve(path);
  }

  /** Whether it should take work of this size. Nothing waits for the thread to start, and if it cannot, nothing needs it. */
  takes(bytes: number): boolean {
    if (bytes < BULK_BYTES) return false;
    this.bulkBytes += bytes;
    if (!this.thread && this.bulkBytes >= THREADED_FROM_BYTES && spareThreads() > 0) {
      this.thread = new Thread(new URL('./sqlite-worker.js', import.meta.url), this.path);
      void this.run({ range: { after: 0, through: 0 }, tip: '' }).then(({ failure }) => {
        this.isReady = failure === undefined;
      });
    }
    return this.isReady;
  }

  /** The next page after a record. Undefined if it could not be read. */
  async pageAfter(last: LogRecord, through: number): Promise<LogRecord[] | undefined> {
    const { records, follow } = await this.run({ range: { after: last.position, through }, tip: last.hash });
    if (records && follow)
      for (const [at, record] of records.entries()) foundToFollow.set(record, (records[at - 1] ?? last).hash);
    return records;
  }

  async run(job: Job): Promise<Answer> {
    return (
      (await this.thread?.run(job).catch((error: unknown) => ({ failure: messageOf(error) }))) ?? {
        failure: 'it is closed',
      }
    );
  }

  /** Stopping the thread closes its connection. */
  async close(): Promise<void> {
    const { thread } = this;
    [this.thread, this.isReady, this.bulkBytes] = [undefined, false, 0];
    await thread?.stop();
  }
}
