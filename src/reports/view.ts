import type { RecordedEvent } from '../../events/published.ts';
import type { Books } from '../../projections/books.ts';
import { InputError } from '../errors.ts';
import { decodeRecord } from '../log/chain/chain.ts';
import { mentions } from '../log/chain/mentions.ts';
import { booksAt, closedDay, commitBoundary, foldTo } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { comingDate } from '../rules/day/today.ts';
import { eventsAbout } from './one-security.ts';

/** At the close of a date, at a log position, or else now. */
export interface Point {
  readonly date?: string;
  readonly at?: number;
}

/** The log as it stood at one point, and the day that the point belongs to. */
export class View {
  private constructor(
    readonly log: Log,
    readonly books: Books,
    /** The position of the close before this day. */
    readonly dayStart: number,
    readonly isClose: boolean,
  ) {}

  static async at(log: Log, { date, at }: Point): Promise<View> {
    if (date !== undefined && at !== undefined) throw new InputError('give a date or a position, not both');
    const position =
      date !== undefined ? (await closedDay(log, date)).through : await commitBoundary(log, at ?? (await log.end()));
    const closes = await log.closes(position);
    const dayStart = closes.findLast((close) => close.position < position)?.position ?? log.first;
    return new View(
      log,
      await booksAt(log, position),
      dayStart,
      closes.at(-1)?.position === position && position > log.first,
    );
  }

  get position(): number {
    return this.books.position;
  }

  /** The day whose marks apply: the open one, or else the last one closed. */
  get date(): string {
    return this.books.day.latest?.date ?? comingDate(this.books);
  }

  openingBooks(): Promise<Books> {
    return booksAt(this.log, this.dayStart);
  }

  /** A close drops the day's trades from the books, so statements look just before its last two events. */
  async booksBeforeClose(only?: string): Promise<Books> {
    if (this.isClose && only !== undefined) {
      const books = await this.openingBooks();
      const span = { through: this.position - 2, withLots: true };
      for await (const recorded of eventsAbout(this.log, books, only, span)) books.applyAlone(recorded);
      return books;
    }
    return this.isClose ? foldTo(this.log, await this.openingBooks(), this.position - 2) : this.books;
  }

  /** With `naming`, only those that mention that member or security. */
  async *dayEvents(types: readonly string[], naming?: string): AsyncGenerator<RecordedEvent> {
    for await (const record of this.log.recordsOf(types, this.dayStart, this.position))
      if (naming === undefined || mentions(record, naming)) yield decodeRecord(record);
  }
}
