// Shocks taken from the log's own prices.
import { dateOfDay } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { dailyReturns, windowOf } from '../rules/clearing-fund/returns.ts';
import { CLOSE_OUT_DAYS } from './close-out.ts';

/** The books keep a little over two years of closes. */
const LOOK_BACK_DAYS = 540;

export class PastMoves {
  private readonly window: Int32Array;
  private readonly returns: Float64Array;

  constructor(
    private readonly books: Books,
    date: string,
  ) {
    this.window = windowOf(books, date, LOOK_BACK_DAYS);
    this.returns = new Float64Array(Math.max(0, this.window.length - 1));
  }

  /** The starts of the three-day spans, not overlapping, in which today's positions would have moved most either way. */
  worstStarts(count: number, grossCentsByCusip: ReadonlyMap<string, number>): number[] {
    const { returns } = this;
    const moved = new Float64Array(Math.max(0, returns.length - CLOSE_OUT_DAYS + 1));
    for (const [cusip, grossCents] of grossCentsByCusip) {
      dailyReturns(this.books.prices.historyOf(cusip), this.window, returns);
      for (let start = 0; start < moved.length; start++) {
        moved[start] +=
          grossCents * Math.abs((1 + returns[start]) * (1 + returns[start + 1]) * (1 + returns[start + 2]) - 1);
      }
    }
    const starts: number[] = [];
    for (const start of [...moved.keys()].sort((a, b) => moved[b] - moved[a])) {
      if (starts.length < count && starts.every((other) => Math.abs(other - start) >= CLOSE_OUT_DAYS))
        starts.push(start);
    }
    return starts;
  }

  nameOf(start: number): string {
    return `${dateOfDay(this.window[start + 1])} to ${dateOfDay(this.window[start + CLOSE_OUT_DAYS])}`;
  }

  /** For each span: the three closes that would follow today's price if the security moved as it did then. */
  paths(cusip: string, priceMicros: number, starts: readonly number[]): number[][] {
    if (starts.length > 0) dailyReturns(this.books.prices.historyOf(cusip), this.window, this.returns);
    return starts.map((start) => {
      let price = priceMicros;
      return Array.from(this.returns.subarray(start, start + CLOSE_OUT_DAYS), (change) => {
        price *= 1 + change;
        return Math.max(1, Math.round(price));
      });
    });
  }
}
