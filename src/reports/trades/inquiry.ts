// One asking of the trades report: which rows it wants, and the rows that the trades it has met give rise to.
import type { ValueRow } from '../blocks.ts';
import type { Query } from '../report.ts';
import { type Entry, forwards, type Reversal } from './entries.ts';
import type { Fate, Fates } from './fates.ts';

/** All that a row owes to what happened after it was handed in. Many rows share one. */
export interface Standing {
  readonly status: Fate['status'] | 'refused' | 'repeated' | 'reversed';
  readonly settlementDate: string | undefined;
  /** The day that it is listed under. */
  readonly day: string;
  readonly joined?: string;
  readonly newCusip?: string;
  readonly code?: string;
  readonly controlNumber?: string;
}

export const standingOf = ({ status, day, cusip }: Fate, entry: Pick<Entry, 'cusip' | 'settlementDate'>): Standing => ({
  status,
  day,
  settlementDate: entry.settlementDate,
  joined: status === 'netted' || status === 'warehouse' ? day : undefined,
  newCusip: cusip === entry.cusip ? undefined : cusip,
});

export class Inquiry {
  /** Entries that come to light in the batches, and are given after them. */
  private readonly found: Entry[] = [];
  private readonly offsetting = new Set<Reversal>();
  private readonly byTradeDate = new Map<string, Map<string, Reversal>>();

  constructor(
    readonly query: Query,
    readonly fates: Fates,
    private readonly reversals: readonly Reversal[],
  ) {
    for (const reversal of reversals) {
      const byId = this.byTradeDate.get(reversal.tradeDate) ?? new Map<string, Reversal>();
      this.byTradeDate.set(reversal.tradeDate, byId.set(reversal.tradeId, reversal));
    }
  }

  /** Empty where any day will do. */
  get firstDay(): string {
    const { days, filter, view } = this.query;
    return days.date ?? (filter.tradeId === undefined ? view.books.day.latest?.date : undefined) ?? '';
  }

  /** The trade dates of reversed trades that may be listed. */
  get reversedDates(): string[] {
    return this.reversals
      .filter((each) => each.settlementDate >= this.firstDay || this.fates.of(each).day >= this.firstDay)
      .map(({ tradeDate }) => tradeDate);
  }

  reversalsOf(tradeDate: string): ReadonlyMap<string, Reversal> | undefined {
    return this.byTradeDate.get(tradeDate);
  }

  /** A trade that is held past its date is listed under that too, as pending. */
  wants({ status, day, settlementDate, newCusip }: Standing, tradedAs: string | undefined): boolean {
    const { cusip } = this.query.filter;
    const { date } = this.query.days;
    if (cusip !== undefined && cusip !== tradedAs && cusip !== newCusip) return false;
    return date === undefined
      ? day >= this.firstDay
      : day === date || (status === 'pending' && settlementDate === date);
  }

  add(entry: Entry): void {
    if (entry.quantity !== 0) this.found.push(forwards(entry));
  }

  /** Where a trade and its opposite share a lot neither counts, but for what splits in between have added to it. */
  reverse(standing: Standing, quantity: number, reversal: Reversal): Standing {
    const reversed: Standing = { ...standing, status: 'reversed' };
    if (reversal.effect === 'warehouse') return reversed;
    const opposite = this.fates.of(reversal);
    if (opposite.status !== standing.status || opposite.day !== standing.day)
      return this.isInTheBooks(standing) ? standing : reversed;
    this.offsetting.add(reversal);
    this.add({ ...reversal, kind: 'split', quantity: reversal.quantity - quantity, moneyCents: 0 });
    return reversed;
  }

  /** For after the last batch. A trade that was cancelled needs no second row to say so. */
  *lastRows(): Generator<ValueRow> {
    yield* this.rowsOf(this.found);
    for (const reversal of this.reversals) {
      if (reversal.effect === 'warehouse') continue;
      if (!this.offsetting.has(reversal)) yield* this.rowsOf([reversal]);
      else if (reversal.effect === 'opposed') yield* this.rowsOf([reversal], 'reversed');
    }
  }

  *rowsOf(entries: readonly Entry[], status?: Standing['status']): Generator<ValueRow> {
    const { member, tradeId } = this.query.filter;
    for (const entry of entries) {
      if (member !== undefined && member !== entry.buyer && member !== entry.seller) continue;
      if (tradeId !== undefined && tradeId !== entry.tradeId) continue;
      const standing = standingOf(this.fates.of(entry), entry);
      if (!this.wants(standing, entry.cusip)) continue;
      yield {
        ...entry,
        money: entry.moneyCents,
        status: status ?? standing.status,
        joined: standing.joined,
        cusip: standing.newCusip ?? entry.cusip,
        tradedAs: standing.newCusip && entry.cusip,
      };
    }
  }

  private isInTheBooks({ status, day }: Standing): boolean {
    const { books, isClose } = this.query.view;
    return status === 'pending' || (status === 'netted' && day === (isClose ? books.day.latest : books.day.open)?.date);
  }
}
