import { setTimeout } from 'node:timers/promises';
import type { Books } from '../../projections/books.ts';
import { InputError } from '../errors.ts';
import { booksAt, requireKnownRules } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { PositionConflict } from '../log/store.ts';
import { type Desk, OpenDesk, type Unsaved } from './desk.ts';

/** The one writer: decide, append, fold. */
export class Writer {
  private desk: OpenDesk | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  /** A branch may pass in the books at its start, which spares opening them again. */
  constructor(
    private readonly log: Log,
    private opening?: Books,
    private readonly onCommit?: (position: number) => void,
  ) {}

  /**
   * Runs work when all earlier work is done, and makes it durable. If another process writes in between, the work is
   * run again on the newer books, so it must go on from what has been acknowledged.
   */
  work<T>(work: (desk: Desk) => Promise<T>): Promise<T> {
    const result = this.turn.then(() => this.untilAlone(work));
    this.turn = result.catch(() => undefined);
    return result;
  }

  /** Opens the books ahead of work that is coming, which will meet any failure itself. */
  prepare(): void {
    this.work(async () => {}).catch(() => {});
  }

  /** Resolves when all work so far has ended. */
  async idle(): Promise<void> {
    await this.turn;
  }

  private async untilAlone<T>(work: (desk: Desk) => Promise<T>): Promise<T> {
    const overtaken: Unsaved[] = [];
    for (;;) {
      try {
        const desk = await this.currentDesk();
        for (const { receipt, acknowledge } of overtaken.splice(0)) acknowledge?.(receipt);
        const result = await work(desk);
        await desk.flush();
        return result;
      } catch (error) {
        overtaken.push(...(this.desk?.overtaken ?? []));
        // The books may be ahead of the log, so they are opened afresh.
        if (this.desk?.books.position !== this.desk?.written || !(error instanceof InputError)) this.desk = undefined;
        if (!(error instanceof PositionConflict)) throw error;
        await this.waitForQuiet();
      }
    }
  }

  private async currentDesk(): Promise<OpenDesk> {
    const { written, committed } = await this.log.store.head();
    if (this.desk?.written === written) return this.desk;
    const books = this.opening?.position === committed ? this.opening : await booksAt(this.log, committed);
    this.opening = undefined;
    requireKnownRules(books);
    this.desk = new OpenDesk(this.log, books, (await this.log.tipAt(committed)).hash, written, this.onCommit);
    if (written > committed) await this.desk.finishTail();
    return this.desk;
  }

  /** Lets the other writer finish, but not for ever. */
  private async waitForQuiet(): Promise<void> {
    for (let waits = 0, last = -1; waits < 20; waits++) {
      const { written } = await this.log.store.head();
      if (written === last) return;
      last = written;
      await setTimeout(30 + Math.random() * 100);
    }
  }
}
