import type { Log } from '../log/log.ts';

/** How often the store is asked whether another process has written. */
const POLL_MILLISECONDS = 50;

interface Waiter {
  readonly after: number;
  wake(end: number): void;
  fail(error: unknown): void;
}

/** Tells followers when the log has grown. All of them share one poll, and a local writer wakes them at once. */
export class HeadWatcher {
  private readonly waiters = new Set<Waiter>();
  private timer: NodeJS.Timeout | undefined;
  isClosed = false;

  constructor(private readonly log: Log) {}

  /** The end of the log, once it is past a position. Undefined if the wait was ended first. */
  endAfter(after: number, signal?: AbortSignal): Promise<number | undefined> {
    if (this.isClosed || signal?.aborted) return Promise.resolve(undefined);
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiters.delete(waiter);
        signal?.removeEventListener('abort', stop);
        if (this.waiters.size === 0) this.timer = void clearTimeout(this.timer);
      };
      const stop = (): void => waiter.wake(after);
      const waiter: Waiter = {
        after,
        wake(end) {
          leave();
          resolve(end > after ? end : undefined);
        },
        fail(error) {
          leave();
          reject(error);
        },
      };
      signal?.addEventListener('abort', stop);
      this.waiters.add(waiter);
      this.schedule();
    });
  }

  committed(end: number): void {
    for (const waiter of this.waiters) if (end > waiter.after) waiter.wake(end);
  }

  close(): void {
    this.isClosed = true;
    for (const waiter of this.waiters) waiter.wake(waiter.after);
  }

  private schedule(): void {
    this.timer ??= setTimeout(async () => {
      try {
        this.committed(await this.log.end());
      } catch (error) {
        for (const waiter of this.waiters) waiter.fail(error);
      }
      this.timer = undefined;
      if (this.waiters.size > 0) this.schedule();
    }, POLL_MILLISECONDS);
  }
}
