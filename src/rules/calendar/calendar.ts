import { addDays, isWeekday } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Edition, RulebookState } from '../../../projections/rulebook.ts';
import { type Refusal, refuse, refuseIf } from '../refusal.ts';

/** Trading and settlement days. A step that would leave the calendar gives undefined, never a guess. */
export class Calendar {
  private readonly noTrading: Set<string>;
  private readonly noSettlement: Set<string>;

  constructor(
    private readonly recorded: Edition['calendar'],
    furtherClosures: readonly string[] = [],
  ) {
    const { exchangeHolidays, bankHolidays, closures } = recorded;
    this.noTrading = new Set([...exchangeHolidays, ...closures.map(({ date }) => date), ...furtherClosures]);
    this.noSettlement = new Set([...exchangeHolidays, ...bankHolidays]);
  }

  get first(): string {
    return this.recorded.from;
  }

  covers(date: string): boolean {
    return date >= this.recorded.from && date <= this.recorded.through;
  }

  isTradingDay(date: string): boolean {
    return this.covers(date) && isWeekday(date) && !this.noTrading.has(date);
  }

  isSettlementDay(date: string): boolean {
    return this.covers(date) && isWeekday(date) && !this.noSettlement.has(date);
  }

  /** The n-th settlement day after a date, or before it if negative. The 0th is the first on or after it. */
  settlementDay(date: string, n: number): string | undefined {
    if (n === 0) return this.settlementDay(addDays(date, -1), 1);
    return this.step(date, n, (day) => this.isSettlementDay(day));
  }

  /** The n-th trading day after a date, or before it if negative. */
  tradingDay(date: string, n: number): string | undefined {
    return this.step(date, n, (day) => this.isTradingDay(day));
  }

  outside(date: string): Refusal | undefined {
    return this.covers(date) ? undefined : this.beyond(date);
  }

  beyond(what: string): Refusal {
    return refuse(
      'outside-calendar',
      `${what} is outside the calendar, ${this.recorded.from} to ${this.recorded.through}`,
    );
  }

  notTrading(date: string): Refusal | undefined {
    return (
      this.outside(date) ?? refuseIf(!this.isTradingDay(date), 'not-a-trading-day', `${date} is not a trading day`)
    );
  }

  notSettling(date: string): Refusal | undefined {
    return (
      this.outside(date) ??
      refuseIf(!this.isSettlementDay(date), 'not-a-settlement-day', `${date} is not a settlement day`)
    );
  }

  private step(from: string, n: number, counts: (date: string) => boolean): string | undefined {
    let date = from;
    for (let left = Math.abs(n); left > 0; ) {
      date = addDays(date, Math.sign(n));
      if (!this.covers(date)) return undefined;
      if (counts(date)) left--;
    }
    return date;
  }
}

export function editionOf({ edition }: RulebookState): Edition {
  if (!edition) throw new Error('the log has no rulebook');
  return edition;
}

const calendars = new WeakMap<RulebookState, Calendar>();

export function calendarOf({ rulebook: { state } }: Books): Calendar {
  const calendar = calendars.get(state) ?? new Calendar(editionOf(state).calendar, state.closures);
  calendars.set(state, calendar);
  return calendar;
}
