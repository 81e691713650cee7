// Shocks taken from the log's own prices.

import { median } from 'simple-statistics';
import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { closesBefore } from '../../projections/prices.ts';
import type { SuspectMove } from '../doubts/suspect-moves.ts';
import { isStaleClose, suspectMovesIn } from '../doubts/suspect-moves.ts';
import { paidOutBetween, payoutsOf, totalReturns } from '../rules/clearing-fund/distributions.ts';
import { windowOf } from '../rules/clearing-fund/returns.ts';
import { TRANCHES } from '../rules/membership/guarantee.ts';

/** The books keep a little over two years of closes. */
const LOOK_BACK_DAYS = 540;

export class PastMoves {
  readonly window: Int32Array;
  private readonly suspects = new Map<string, SuspectMove[]>();
  private readonly byClass = new Map<string, number[] | undefined>();

  constructor(
    readonly books: Books,
    date: string,
    /** Takes each suspect move for no move. */
    private readonly skipsSuspects = false,
  ) {
    this.window = windowOf(books, date, LOOK_BACK_DAYS, books.prices.earliestDay() ?? Number.POSITIVE_INFINITY);
  }

  /** The starts of the three-day spans, not overlapping, in which today's positions would have moved most either way. */
  worstStarts(count: number, grossCentsByCusip: ReadonlyMap<string, number>): number[] {
    const returns = new Float64Array(Math.max(0, this.window.length - 1));
    const moved = new Float64Array(Math.max(0, returns.length - TRANCHES + 1));
    for (const [cusip, grossCents] of grossCentsByCusip) {
      totalReturns(this.books, cusip, this.window, returns);
      for (const day of this.skippedDays(cusip)) returns[closesBefore({ days: this.window }, day) - 1] = 0;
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

  datesOf(start: number): { from: string; through: string } {
    return { from: dateOfDay(this.window[start + 1]), through: dateOfDay(this.window[start + TRANCHES]) };
  }

  /** A security's suspect moves: those within a span, or else all. */
  suspectsIn(cusip: string, start?: number): SuspectMove[] {
    const all = this.suspects.get(cusip) ?? suspectMovesIn(this, cusip);
    this.suspects.set(cusip, all);
    if (start === undefined || all.length === 0) return all;
    const { from, through } = this.datesOf(start);
    return all.filter(({ date, kind }) => kind !== 'stale' && date >= from && date <= through);
  }

  /** A move after a stale close is of weeks, so it never counts as one of three days. */
  private skippedDays(cusip: string): number[] {
    const { days = [] } = this.books.prices.historyOf(cusip) ?? {};
    const afterGaps = days.filter((day, index) => index > 0 && isStaleClose(days[index - 1], day));
    return this.skipsSuspects
      ? [...afterGaps, ...this.suspectsIn(cusip).map(({ date }) => dayNumber(date))]
      : afterGaps;
  }

  /** Each close of a span over the one before the span. Undefined if the security has no history there. */
  own(cusip: string, start: number): number[] | undefined {
    const [before, ...closes] = Array.from(this.window.subarray(start, start + TRANCHES + 1), (day) =>
      this.books.prices.closeBefore(cusip, day + 1),
    );
    if (!before || closes.at(-1)?.day === before.day) return undefined;
    const firstMove = closes.find((close) => close && close.day > before.day);
    if (firstMove && isStaleClose(before.day, firstMove.day)) return undefined;
    const payouts = payoutsOf(this.books, cusip);
    const undone = (this.skipsSuspects ? this.suspectsIn(cusip, start) : []).map(({ date, from, to }) => ({
      day: dayNumber(date),
      factor: Number(from) / Number(to),
    }));
    return closes.map(
      (close = before) =>
        (close.priceMicros * paidOutBetween([...payouts, ...undone], before.day, close.day)) / before.priceMicros,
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
