// Shocks taken from the log's own prices.

import { median } from 'simple-statistics';
import { dateOfDay } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { paidOutBetween, payoutsOf, totalReturns } from '../rules/clearing-fund/distributions.ts';
import { windowOf } from '../rules/clearing-fund/returns.ts';
import { TRANCHES } from '../rules/membership/guarantee.ts';

/** The books keep a little over two years of closes. */
const LOOK_BACK_DAYS = 540;

export class PastMoves {
  private readonly window: Int32Array;
  private readonly byClass = new Map<string, number[] | undefined>();

  constructor(
    private readonly books: Books,
    date: string,
  ) {
    this.window = windowOf(books, date, LOOK_BACK_DAYS, books.prices.earliestDay() ?? Number.POSITIVE_INFINITY);
  }

  /** The starts of the three-day spans, not overlapping, in which today's positions would have moved most either way. */
  worstStarts(count: number, grossCentsByCusip: ReadonlyMap<string, number>): number[] {
    const returns = new Float64Array(Math.max(0, this.window.length - 1));
    const moved = new Float64Array(Math.max(0, returns.length - TRANCHES + 1));
    for (const [cusip, grossCents] of grossCentsByCusip) {
      totalReturns(this.books, cusip, this.window, returns);
      for (let start = 0; start < moved.length; start++) {
        moved[start] +=
          grossCents * Math.abs((1 + returns[start]) * (1 + returns[start + 1]) * (1 + returns[start + 2]) - 1);
      }
    }
    const starts: number[] = [];
    for (const start of [...moved.keys()].sort((a, b) => moved[b] - moved[a])) {
      if (starts.length < count && starts.every((other) => Math.abs(other - start) >= TRANCHES)) starts.push(start);
    }
    return starts;
  }

  nameOf(start: number): string {
    return `${dateOfDay(this.window[start + 1])} to ${dateOfDay(this.window[start + TRANCHES])}`;
  }

  /** Each close of a span over the one before the span. Undefined if the security has no history there. */
  own(cusip: string, start: number): number[] | undefined {
    const [before, ...closes] = Array.from(this.window.subarray(start, start + TRANCHES + 1), (day) =>
      this.books.prices.closeBefore(cusip, day + 1),
    );
    if (!before || closes.at(-1)?.day === before.day) return undefined;
    const payouts = payoutsOf(this.books, cusip);
    return closes.map(
      (close = before) => (close.priceMicros * paidOutBetween(payouts, before.day, close.day)) / before.priceMicros,
    );
  }

  /** The median of the class's securities that have a history there [A]. */
  ofClass(kind: string, start: number): number[] | undefined {
    const key = `${kind} ${start}`;
    if (!this.byClass.has(key)) {
      const { reference } = this.books;
      const peers = reference.cusips.names.filter((cusip) => reference.security(cusip).class === kind);
      const moves = peers.map((cusip) => this.own(cusip, start)).filter((move) => move !== undefined);
      this.byClass.set(
        key,
        moves.at(0)?.map((_, day) => median(moves.map((move) => move[day]))),
      );
    }
    return this.byClass.get(key);
  }
}
