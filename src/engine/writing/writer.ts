import { setImmediate } from 'node:timers/promises';
import type { Books } from '../../../projections/books.ts';
import { InputError } from '../../errors.ts';
import { booksAt } from '../../log/history.ts';
import type { Log } from '../../log/log.ts';
import { PositionConflict } from '../../log/stores/store.ts';
import { requireKnownRules } from '../deciding/known-rules.ts';
import { WriterLease } from './lease.ts';
import type { PendingCommit, PipelinedSession, WriteSession } from './session.ts';

/** All in milliseconds. */
const TIMES = {
  /** How long a turn lasts while another process waits: between pieces of work, within a long one, and within a day. */
  turn: 100,
  longTurn: 3000,
  dayTurn: 10_000,
  /** How long work goes on before it lets other work of this process in. */
  share: 20,
  /** So soon after its own append, the writer does not ask whether the log has moved. */
  fresh: 20,
  /** How often the books are forked, to have some to go back to. */
  fork: 1000,
} as const;

const now = (): number => performance.now();

class Yielded extends Error {}

/** For long work to call between steps: lets signals and requests in, and stops if asked to. */
export async function pause(session: WriteSession, signal: AbortSignal | undefined): Promise<void> {
  await setImmediate();
  if (!signal?.aborted) return;
  await session.flush();
  signal.throwIfAborted();
}

/**
 * Lets one task at a time write to a log. It takes the `WriterLease` if other processes write too, brings the books up
 * to date, and gives the task a `WriteSession`. If another process appends first, the task runs again on newer books.
 */
export class Writer {
  private session: PipelinedSession | undefined;
  private readonly lease: WriterLease;
  private queue: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private readonly times = { appended: -Infinity, forked: -Infinity, paused: 0 };

  constructor(
    private readonly log: Log,
    /** Books that hold only what is in the log. A branch may pass in those at its start. */
    private durable?: Books,
    private readonly onCommit?: (position: number) => void,
  ) {
    this.lease = new WriterLease(log.store.queue, log.notices);
  }

  /**
   * Runs work when all earlier work is done, and makes it durable. If another process writes in between, or the work
   * yields, it is run again on the newer books, so it must go on from what has been acknowledged.
   */
  async work<T>(work: (session: WriteSession) => Promise<T>, signal?: AbortSignal): Promise<T> {
    this.pending++;
    try {
      for (;;) {
        const result = this.queue.then(() => this.untilAlone(work, signal));
        this.queue = result.catch(() => undefined);
        try {
          return await result;
        } catch (error) {
          if (!(error instanceof Yielded)) throw error;
        }
      }
    } finally {
      if (--this.pending === 0) this.lease.rest();
    }
  }

  /**
   * For long work to call after each step. If others have waited, it ends the work for now, to be run again. A day
   * that is being settled is best finished first: the next writer then takes its snapshot, and folds nothing.
   */
  async yieldToOthers(isMidDay = false): Promise<void> {
    if (now() - this.times.paused < TIMES.share) return;
    await setImmediate();
    this.times.paused = now();
    if (this.pending === 1 && !(await this.lease.isOver(isMidDay ? TIMES.dayTurn : TIMES.longTurn))) return;
    await this.session?.flush();
    if (this.pending === 1) this.lease.release();
    throw new Yielded();
  }

  /** Opens the books ahead of work that is coming, which will meet any failure itself. */
  prepare(): void {
    this.work(async () => {}).catch(() => {});
  }

  /** Resolves when all work so far has ended, and no other writer waits for this one. */
  async idle(): Promise<void> {
    while (this.pending > 0) await this.queue.then(() => setImmediate());
    await this.lease.close();
  }

  private async untilAlone<T>(work: (session: WriteSession) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const partlyWritten: PendingCommit[] = [];
    for (;;) {
      try {
        const session = await this.sessionInTurn(signal);
        for (const commit of partlyWritten.splice(0)) commit.acknowledge?.(commit);
        this.times.paused = now();
        const result = await work(session);
        await session.flush();
        return result;
      } catch (error) {
        // Nothing may still be on its way into the log. If that fails, the books are ahead of the log.
        await this.session?.acknowledgeSent().catch(() => {});
        partlyWritten.push(...(this.session?.partlyWritten ?? []));
        const isHarmless = error instanceof InputError || error instanceof Yielded || error === signal?.reason;
        // Else the books may be ahead of the log.
        if (!isHarmless || this.session?.books.position !== this.session?.written) this.session = undefined;
        if (!(error instanceof PositionConflict)) throw error;
        this.lease.lost();
      }
    }
  }

  private async sessionInTurn(signal?: AbortSignal): Promise<PipelinedSession> {
    const { lease, times } = this;
    const { store } = this.log;
    store.lead?.();
    const catchUp = async () => this.sessionAt((await store.head()).committed);
    const isFresh = this.session && now() - times.appended < TIMES.fresh;
    // Opening the books takes no turn.
    const { written } = this.session ?? (await catchUp());
    let [isOver, head] = await Promise.all([lease.isOver(TIMES.turn), isFresh ? undefined : store.head()]);
    if (isOver) lease.release();
    if (head && head.written !== written) lease.sawRival();
    if (await lease.take(catchUp, signal)) head = await store.head();

    const session = await this.sessionAt(head?.committed ?? written);
    requireKnownRules(session.books);
    session.written = head?.written ?? written;
    if (session.written > session.books.position) await session.finishPartialCommit();
    if (store.queue && (!this.durable || now() - times.forked > TIMES.fork)) {
      this.durable = session.books.fork();
      this.durable.rowsSinceSnapshot = session.books.rowsSinceSnapshot;
      times.forked = now();
    }
    return session;
  }

  /** Folds what others have written into the books at hand. */
  private async sessionAt(position: number): Promise<PipelinedSession> {
    const { log } = this;
    // The log has become shorter, as when a backup is put in its place.
    if (((this.session?.books ?? this.durable)?.position ?? 0) > position) this.session = this.durable = undefined;
    const { session } = this;
    if (session?.books.position === position) return session;
    // The rules come with the session, and a program that only reads has no need to load them.
    const { PipelinedSession } = await import('./session.ts');
    const earlier = session?.books ?? this.durable;
    this.session = undefined;
    if (!session) this.durable = undefined;
    const books = earlier?.position === position ? earlier : await booksAt(log, position, earlier);
    const { hash } = await log.tipAt(position);
    await session?.resumeFrom(books, hash);
    this.session =
      session ??
      new PipelinedSession(log, books, hash, position, (end) => {
        this.times.appended = now();
        void this.lease.renew();
        this.onCommit?.(end);
      });
    return this.session;
  }
}
