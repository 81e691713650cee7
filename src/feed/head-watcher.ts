import { setTimeout as sleep } from 'node:timers/promises';
import type { Log } from '../log/log.ts';
import { Outage } from '../log/stores/store.ts';

/** How often the store is asked for its head. One that announces commits is asked only to notice its failures. */
const POLL_MILLISECONDS = { silent: 50, announcing: 3000 };
const RETRY_MILLISECONDS = 250;

interface Waiter {
  readonly after: number;
  wake(end: number): void;
  fail(error: unknown): void;
}

/** Tells followers when the log has grown. All of them share one subscription or poll. */
export class HeadWatcher {
  private readonly waiters = new Set<Waiter>();
  private timer: NodeJS.Timeout | undefined;
  private latest = 0;
  private followers = 0;
  private unfollowed = new AbortController();
  private stalled = 0;
  isClosed = false;

  constructor(private readonly log: Log) {}

  /** Keeps the store's subscription open until the answer is called. */
  join(): () => void {
    if (this.followers++ === 0) {
      this.unfollowed = new AbortController();
      this.log.store.watch?.((end) => this.committed(end), this.unfollowed.signal);
    }
    return () => {
      if (--this.followers === 0) this.unfollowed.abort();
    };
  }

  /** The end of the log, once it is past a position. Undefined if the wait was ended first. */
  endAfter(after: number, signal?: AbortSignal): Promise<number | undefined> {
    if (this.isClosed || signal?.aborted) return Promise.resolve(undefined);
    if (this.latest > after) return Promise.resolve(this.latest);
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
    this.latest = Math.max(this.latest, end);
    for (const waiter of this.waiters) if (end > waiter.after) waiter.wake(end);
  }

  /** Tries the work until the store answers it, and says so. Undefined if the wait was ended first. */
  async outlast<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
    let isStalled = false;
    try {
      while (!this.isClosed && !signal?.aborted) {
        try {
          const result = await work();
          if (isStalled && this.stalled === 1) this.log.notices.say('the store answers again; going on');
          return result;
        } catch (error) {
          if (this.isClosed) break;
          if (!(error instanceof Outage)) throw error;
          if (!isStalled && this.stalled++ === 0) this.log.notices.say(`${error.message} Waiting for the store.`);
          isStalled = true;
          await sleep(RETRY_MILLISECONDS);
        }
      }
      return undefined;
    } finally {
      if (isStalled) this.stalled--;
    }
  }

  close(): void {
    this.isClosed = true;
    for (const waiter of this.waiters) waiter.wake(waiter.after);
  }

  private schedule(): void {
    const poll = async (): Promise<void> => {
      const { timer } = this;
      try {
        this.committed((await this.outlast(() => this.log.end(), this.unfollowed.signal)) ?? 0);
      } catch (error) {
        for (const waiter of this.waiters) waiter.fail(error);
      }
      if (timer === this.timer) this.timer = undefined;
      if (this.waiters.size > 0) this.schedule();
    };
    this.timer ??= setTimeout(poll, POLL_MILLISECONDS[this.log.store.watch ? 'announcing' : 'silent']);
  }
}
