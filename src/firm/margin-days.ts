// Runs a firm's days up to the date of its margin.

import { formatMicros } from '../../events/amounts.ts';
import { pack, submissionsOf } from '../../events/batching.ts';
import { addDays, compareText, dayNumber, laterOf } from '../../events/dates.ts';
import { perDates, TradeColumns } from '../../events/trade-columns.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { submissionOfHolding, unlessRegular } from '../files/layouts/firm-rows.ts';
import type { SpooledEvent } from '../files/spool.ts';
import type { Settings } from '../library/arguments.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { regularWay } from '../rules/rulebook/in-force.ts';
import type { FilePlace, FirmLog } from './firm-log.ts';
import type { Business, ListedHolding } from './margin-files.ts';

export interface UnpricedHolding {
  readonly cusip: string;
  readonly symbol: string | null;
  readonly quantity: number;
  /** True if it has no price at all, so that the requirement lacks it. Otherwise it stands at its own price. */
  readonly leftOut: boolean;
}

export interface Plan {
  readonly member: string;
  /** The settlement day at whose close margin is worked out. */
  readonly date: string;
  /** Later fills are left out. */
  readonly tradedThrough: string;
  readonly business: Business;
  /** Trades to try. They are taken as made by `tradedThrough`. */
  readonly added?: Business;
}

interface Waiting {
  readonly from: string;
  record(): Promise<unknown>;
}

export const datesOf = ({ fills, holdings }: Business): string[] => [
  ...fills.flatMap(({ event }) => (event.type === 'TradeBatch' ? event.rows.columns.tradeDate.names : [])),
  ...holdings.flatMap(({ date }) => date ?? []),
];

export class MarginDays {
  readonly leftOut: UnpricedHolding[] = [];
  readonly counts = { later: 0, settled: 0, repeated: 0, atClose: 0, asTrades: 0, movedBack: 0 };
  private readonly waiting: Waiting[] = [];
  private readonly tradingDay: string;
  private holdingsBooked = 0;

  constructor(
    private readonly firm: FirmLog,
    private readonly books: Books,
    private readonly plan: Plan,
  ) {
    this.tradingDay = this.lastTradingDay(plan.tradedThrough);
  }

  async run(set?: Settings): Promise<void> {
    const { firm, plan } = this;
    const calendar = calendarOf(this.books);
    const [earliest] = [...datesOf(plan.business), ...(plan.added ? datesOf(plan.added) : []), this.tradingDay].sort();
    if (set) await firm.submit({ type: 'RulebookAmendment', effective: this.lastTradingDay(earliest), set });
    for (const holding of plan.business.holdings) await this.addHolding(holding);
    const opened = (await firm.books()).day.latest?.date;
    for (const fills of plan.business.fills) this.addFills(fills, opened);
    if (plan.added) await this.addTrials(plan.added);

    // Trades wait for their trade date, or every close would carry those of the days to come.
    const waiting = this.waiting.sort((a, b) => compareText(a.from, b.from)).reverse();
    const recordThrough = async (date: string) => {
      while ((waiting.at(-1)?.from ?? '~') <= date) await waiting.pop()?.record();
    };
    const first = waiting.at(-1)?.from ?? plan.date;
    // A date outside the calendar is refused here, with its line.
    if (!calendar.covers(first)) await recordThrough(first);
    for (
      let date = opened ? calendar.settlementDay(opened, 1) : calendar.settlementDay(first, 0);
      date !== undefined && date <= plan.date;
      date = calendar.settlementDay(date, 1)
    ) {
      await recordThrough(date);
      await firm.submit({ type: 'OpenDay', date, seed: date }, { type: 'RunCycle', cycle: 'night' });
      await firm.close();
    }
    // What is left is not due yet, or is dated on a day with no trading and must be refused.
    await recordThrough(laterOf(plan.tradedThrough, plan.date));
  }

  private lastTradingDay(date: string): string {
    return calendarOf(this.books).tradingDay(addDays(date, 1), -1) ?? date;
  }

  private wait(trades: readonly SubmissionOf<'Trade'>[], placeOf: (index: number) => FilePlace): void {
    const [from] = [...new Set(trades.map(({ tradeDate }) => tradeDate))].sort();
    if (trades.length > 0) this.waiting.push({ from, record: () => this.firm.record(trades, placeOf) });
  }

  /** A batch may hold any dates in any order, as a blotter that is sorted by symbol does. */
  private addFills({ placeOf, ...packed }: SpooledEvent, opened = ''): void {
    if (packed.event.type !== 'TradeBatch') return;
    const batch = packed.event.rows;
    const reasonToLeaveOut = perDates(batch, (tradeDate, named) => {
      if (tradeDate > this.plan.tradedThrough) return 'later';
      const due = named || (calendarOf(this.books).covers(tradeDate) && regularWay(this.books, tradeDate));
      return tradeDate <= opened && due && due <= opened ? 'settled' : undefined;
    });
    const { names: dates, codes } = batch.columns.tradeDate;
    const rowsByDate = dates.map((): number[] => []);
    for (let row = 0; row < batch.length; row++) {
      const reason = reasonToLeaveOut(row);
      if (reason) this.counts[reason]++;
      else rowsByDate[codes[row]].push(row);
    }
    for (const [code, rows] of rowsByDate.entries()) {
      const record = async () => {
        const part =
          rows.length === batch.length
            ? packed
            : pack({ type: 'TradeBatch', rows: TradeColumns.of(rows.map((row) => batch.row(row))) });
        this.counts.repeated += (await this.firm.recordEvent(part, (index) => placeOf(rows[index]))).repeated;
      };
      if (rows.length > 0) this.waiting.push({ from: dates[code], record });
    }
  }

  /** A list that gives ages or marks is of positions that have fallen due. Any other is of trades that have not. */
  private async addHolding({ file, ...holding }: ListedHolding): Promise<void> {
    const { books, plan } = this;
    const { cusip, quantity, age, date: dated = plan.tradedThrough } = holding;
    if (dated > plan.tradedThrough) {
      this.counts.later++;
      return;
    }
    const isDue = age !== undefined || (holding.settlementDate ?? '~') <= dated;
    const date = isDue ? (holding.date ?? plan.date) : this.lastTradingDay(dated);
    const close = books.prices.closeBefore(cusip, dayNumber(date) + (isDue ? 0 : 1));
    // All positions that are due in one security stand at one mark.
    const mark = isDue ? (await this.firm.books()).money.openingMark(cusip) : undefined;
    const price = mark ?? holding.price ?? (close && formatMicros(close.priceMicros));
    if (price === undefined) {
      this.leftOut.push({ cusip, symbol: books.reference.security(cusip).symbol ?? null, quantity, leftOut: true });
      return;
    }
    if (holding.price === undefined) this.counts.atClose++;
    const settlementDate = isDue ? undefined : unlessRegular(books, date, holding.settlementDate);
    const terms = { member: plan.member, date, price, isDue, tradeId: `position-${++this.holdingsBooked}` };
    const submission = submissionOfHolding({ ...holding, settlementDate }, terms);
    if (submission.type !== 'Trade') return this.firm.record([submission], () => ({ file }));
    this.counts.asTrades++;
    this.wait([submission], () => ({ file }));
  }

  /** They get ids of their own, so that a fill can be tried a second time. */
  private async addTrials({ fills, holdings }: Business): Promise<void> {
    for (const [batch, { event, placeOf }] of fills.entries()) {
      const trades = submissionsOf(event)
        .filter((each) => each.type === 'Trade')
        .map((trade, row) => {
          const isLater = trade.tradeDate > this.plan.tradedThrough;
          if (isLater) this.counts.movedBack++;
          return { ...trade, tradeId: `added-${batch}-${row}`, ...(isLater && { tradeDate: this.tradingDay }) };
        });
      this.wait(trades, placeOf);
    }
    for (const holding of holdings) await this.addHolding({ ...holding, date: undefined, age: undefined });
  }
}
