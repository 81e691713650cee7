// Regulation SHO, Rule 203(c)(6). These are the SEC's rules, not NSCC's, and they decide nothing in the books.
import type { Books } from '../../projections/books.ts';
import { isBond } from '../../projections/reference.ts';
import type { DayClose } from '../log/cache/catalog.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { LEAST_FAILS, largeFails } from '../rules/day/totals.ts';
import { ShareHistory } from './share-history.ts';

/** Counting began on this day, with no security listed (the SEC staff's FAQ 5.1). */
export const LIST_BEGAN = '2005-01-03';
export const DAYS_IN_A_ROW = 5;
/** Half a percent. */
const SHARES_PER_FAIL = 200;

export type ListStatus = 'listed' | 'not listed' | 'unknown';

export interface ThresholdDay {
  readonly date: string;
  /** Undefined if it has no count and at least 10,000 shares fail. */
  readonly isOver: boolean | undefined;
  readonly standing: ListStatus;
  /** The first day of the spell. Where the days before it are unknown, the spell may be older. */
  readonly since?: string;
  readonly sinceOrEarlier?: boolean;
}

export const levelOf = (sharesOutstanding: number): number =>
  Math.max(LEAST_FAILS, Math.ceil(sharesOutstanding / SHARES_PER_FAIL));

/** What has been read of one log, which the lists of its other days can use again. */
export class ThresholdInputs {
  history: ShareHistory | undefined;
  /** By the number of a close. */
  readonly fails = new Map<number, Map<string, number>>();
}

/** The list at each close up to a point. Days are read only as far back as an answer needs. */
export class ThresholdList {
  private constructor(
    private readonly log: Log,
    private readonly books: Books,
    readonly closes: readonly DayClose[],
    readonly history: ShareHistory,
    private readonly fails: ThresholdInputs['fails'],
  ) {}

  static async of(log: Log, books: Books, inputs = new ThresholdInputs()): Promise<ThresholdList> {
    inputs.history ??= await ShareHistory.of(log);
    return new ThresholdList(log, books, await log.closes(books.position), inputs.history, inputs.fails);
  }

  /** The date of the latest list. */
  get date(): string | undefined {
    return this.closes.at(-1)?.date;
  }

  /** Those that can be on the latest list: the others have been under the level for five days. */
  async candidates(): Promise<string[]> {
    const cusips = new Set<string>();
    for (let day = Math.max(0, this.closes.length - DAYS_IN_A_ROW); day < this.closes.length; day++)
      for (const cusip of (await this.failsAt(day)).keys()) cusips.add(this.history.cusipOn(cusip, this.date ?? ''));
    return [...cusips].filter((cusip) => this.isCovered(cusip));
  }

  /** A security's days, oldest first: all of them, or only enough to tell the last. */
  async daysOf(cusip: string, whole = false): Promise<ThresholdDay[]> {
    const over: (boolean | undefined)[] = [];
    const security = this.history.latest(cusip);
    for (let day = this.closes.length - 1, under = 0; day >= 0 && (whole || under < DAYS_IN_A_ROW); day--) {
      const isCounted = this.closes[day].date >= LIST_BEGAN;
      const quantity = isCounted ? (this.fails.get(day) ?? (await this.failsAt(day))).get(security) : undefined;
      const shares = quantity === undefined ? undefined : this.history.sharesOn(cusip, this.closes[day].date);
      over.push(
        quantity === undefined || !this.isCovered(cusip) ? false : shares && quantity >= levelOf(shares.quantity),
      );
      under = over.at(-1) === false ? under + 1 : 0;
      // With no count, five such days leave it unknown, whatever came before.
      if (!whole && over.length >= DAYS_IN_A_ROW && over.slice(-DAYS_IN_A_ROW).every((each) => each === undefined))
        break;
    }
    over.reverse();

    let spell: Omit<ThresholdDay, 'date' | 'isOver'> = { standing: this.isCovered(cusip) ? 'unknown' : 'not listed' };
    let run = 0;
    return over.map((isOver, index) => {
      const { date } = this.closes[this.closes.length - over.length + index];
      if (date === LIST_BEGAN) spell = { standing: 'not listed' };
      run = index > 0 && isOver === over[index - 1] ? run + 1 : 1;
      const isFifth = run >= DAYS_IN_A_ROW;
      if (date < LIST_BEGAN || (isFifth && isOver === false)) spell = { standing: 'not listed' };
      else if (isFifth && isOver === undefined) spell = { standing: 'unknown' };
      else if (isFifth && spell.standing !== 'listed')
        spell = { standing: 'listed', since: date, sinceOrEarlier: spell.standing === 'unknown' };
      return { date, isOver, ...spell };
    });
  }

  async standingOf(cusip: string): Promise<Omit<ThresholdDay, 'date' | 'isOver'>> {
    return (await this.daysOf(cusip)).at(-1) ?? { standing: 'unknown' };
  }

  private isCovered(cusip: string): boolean {
    return !isBond(this.books.reference.security(cusip));
  }

  /** By each security's latest CUSIP. A day under revision 1 has no count on record, so its books are opened. */
  private async failsAt(day: number): Promise<Map<string, number>> {
    const known = this.fails.get(day);
    if (known) return known;
    const { position } = this.closes[day];
    const blocks = [];
    const after = this.closes[day - 1]?.position ?? 0;
    for await (const { event } of this.log.events(after, position, ['FailsCounted']))
      if (event.type === 'FailsCounted') blocks.push(event.rows);
    const rows = blocks.length > 0 ? blocks.flat() : largeFails(await booksAt(this.log, position));
    const fails = new Map<string, number>();
    for (const { cusip, quantity } of rows) fails.set(this.history.latest(cusip), quantity);
    this.fails.set(day, fails);
    return fails;
  }
}
