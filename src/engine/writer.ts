import { setImmediate } from 'node:timers/promises';
import type { Books } from '../../projections/books.ts';
import { InputError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { PositionConflict } from '../log/store.ts';
import type { Desk, OpenDesk, Unsaved } from './desk.ts';
import { requireKnownRules } from './known-rules.ts';
import { Turns } from './turns.ts';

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

class GivingWay extends Error {}

/** For long work to call between steps: lets signals and requests in, and stops if asked to. */
export async function pause(desk: Desk, signal: AbortSignal | undefined): Promise<void> {
  await setImmediate();
  if (!signal?.aborted) return;
  await desk.flush();
  signal.throwIfAborted();
}

/** The one writer: decide, append, fold. */
export class Writer {
  private desk: OpenDesk | undefined;
  private readonly turns: Turns;
  private queue: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private readonly times = { appended: -Infinity, forked: -Infinity, paused: 0 };

  constructor(
    private readonly log: Log,
    /** Books that hold only what is in the log. A branch may pass in those at its start. */
    private durable?: Books,
    private readonly onCommit?: (position: number) => void,
  ) {
    this.turns = new Turns(log.store.line, log.notices);
  }

  /**
   * Runs work when all earlier work is done, and makes it durable. If another process writes in between, or the work
   * gives way, it is run again on the newer books, so it must go on from what has been acknowledged.
   */
  async work<T>(work: (desk: Desk) => Promise<T>, signal?: AbortSignal): Promise<T> {
    this.pending++;
    try {
      for (;;) {
        const result = this.queue.then(() => this.untilAlone(work, signal));
        this.queue = result.catch(() => undefined);
        try {
          return await result;
        } catch (error) {
          if (!(error instanceof GivingWay)) throw error;
        }
      }
    } finally {
      if (--this.pending === 0) this.turns.rest();
    }
  }

  /**
   * For long work to call after each step. If others have waited, it ends the work for now, to be run again. A day
   * that is being settled is best finished first: the next writer then takes its snapshot, and folds nothing.
   */
  async giveWay(isMidDay = false): Promise<void> {
    if (now() - this.times.paused < TIMES.share) return;
    await setImmediate();
    this.times.paused = now();
    if (this.pending === 1 && !(await this.turns.isOver(isMidDay ? TIMES.dayTurn : TIMES.longTurn))) return;
    await this.desk?.flush();
    if (this.pending === 1) this.turns.release();
    throw new GivingWay();
  }

  /** Opens the books ahead of work that is coming, which will meet any failure itself. */
  prepare(): void {
    this.work(async () => {}).catch(() => {});
  }

  /** Resolves when all work so far has ended, and no other writer waits for this one. */
  async idle(): Promise<void> {
    while (this.pending > 0) await this.queue.then(() => setImmediate());
    await this.turns.close();
  }

  private async untilAlone<T>(work: (desk: Desk) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const overtaken: Unsaved[] = [];
    for (;;) {
      try {
        const desk = await this.deskInTurn(signal);
        for (const { receipt, acknowledge } of overtaken.splice(0)) acknowledge?.(receipt);
        this.times.paused = now();
        const result = await work(desk);
        await desk.flush();
        return result;
      } catch (error) {
        // Nothing may still be on its way into the log. If that fails, the books are ahead of the log.
        await this.desk?.acknowledgeSent().catch(() => {});
        overtaken.push(...(this.desk?.overtaken ?? []));
        const isHarmless = error instanceof InputError || error instanceof GivingWay || error === signal?.reason;
        // Else the books may be ahead of the log.
        if (!isHarmless || this.desk?.books.position !== this.desk?.written) this.desk = undefined;
        if (!(error instanceof PositionConflict)) throw error;
        this.turns.lost();
      }
    }
  }

  private async deskInTurn(signal?: AbortSignal): Promise<OpenDesk> {
    const { turns, times } = this;
    const { store } = this.log;
    store.lead?.();
    const catchUp = async () => this.deskAt((await store.head()).committed);
    const isFresh = this.desk && now() - times.appended < TIMES.fresh;
    // Opening the books takes no turn.
    const { written } = this.desk ?? (await catchUp());
    let [isOver, head] = await Promise.all([turns.isOver(TIMES.turn), isFresh ? undefined : store.head()]);
    if (isOver) turns.release();
    if (head && head.written !== written) turns.sawRival();
    if (await turns.take(catchUp, signal)) head = await store.head();

    const desk = await this.deskAt(head?.committed ?? written);
    requireKnownRules(desk.books);
    desk.written = head?.written ?? written;
    if (desk.written > desk.books.position) await desk.finishTail();
    if (store.line && (!this.durable || now() - times.forked > TIMES.fork)) {
      this.durable = desk.books.fork();
      this.durable.rowsSinceSnapshot = desk.books.rowsSinceSnapshot;
      times.forked = now();
    }
    return desk;
  }

  /** Folds what others have written into the books at hand. */
  private async deskAt(position: number): Promise<OpenDesk> {
    const { log } = this;
    // The log has become shorter, as when a backup is put in its place.
    if (((this.desk?.books ?? this.durable)?.position ?? 0) > position) this.desk = this.durable = undefined;
    const { desk } = this;
    if (desk?.books.position === position) return desk;
    // The rules come with the desk, and a program that only reads has no need to load them.
    const { OpenDesk } = await import('./desk.ts');
    const earlier = desk?.books ?? this.durable;
    this.desk = undefined;
    if (!desk) this.durable = undefined;
    const books = earlier?.position === position ? earlier : await booksAt(log, position, earlier);
    const { hash } = await log.tipAt(position);
    await desk?.takeUp(books, hash);
    this.desk =
      desk ??
      new OpenDesk(log, books, hash, position, (end) => {
        this.times.appended = now();
        void this.turns.renew();
        this.onCommit?.(end);
      });
    return this.desk;
  }
}
