import { dayNumber } from '../../events/dates.ts';
import type { Document } from '../../events/vocabulary.ts';
import type { BatchColumns } from '../files/columns/batch-builder.ts';
import type { Doubt } from '../files/doubt.ts';
import type { RowWatcher } from '../files/spool.ts';

/** One security's closes in the order of the file. `rows` has the place of each among the file's rows. */
export interface Closes {
  readonly days: number[];
  readonly pricesMicros: number[];
  readonly rows: number[];
}

export interface Placed<Value> {
  readonly value: Value;
  readonly row: number;
}

/** So many trades of each batch are looked at. Adjusted prices show in any of them. */
const TRADES_SAMPLED = 250;
const MOST_TRADES_KEPT = 100_000;

/** What the step of doubt needs of a file. It is gathered while the file is read. */
export class FileContents implements RowWatcher {
  readonly closes = new Map<string, Closes>();
  readonly closingDates = new Set<string>();
  /** A price for each security and trade date that was sampled. */
  readonly trades = new Map<string, Placed<{ cusip: string; date: string; priceMicros: number }>>();
  readonly documents: Placed<Document>[] = [];
  /** Each with the place of its first trade. */
  readonly tradeDates = new Map<string, number>();
  /** The sum of each security's opening positions, at the first of their rows. */
  readonly openings = new Map<string, Placed<number>>();
  /** The places of the steps of a day, and of withdrawals. A row after one may well correct a row before it. */
  readonly steps: number[] = [];

  document(value: Document, row: number): void {
    if (/^(OpenDay|RunCycle|CloseDay)$|Withdrawal$/.test(value.type)) this.steps.push(row);
    else if (value.type === 'OpeningPosition') {
      const before = this.openings.get(value.cusip) ?? { value: 0, row };
      this.openings.set(value.cusip, { ...before, value: before.value + value.quantity });
    } else if (value.type in KEYS) this.documents.push({ value, row });
  }

  batch(type: string, columns: BatchColumns, first: number): void {
    if (type === 'ClosingPrice') this.addCloses(columns, first);
    else if (type === 'Trade') this.sampleTrades(columns, first);
  }

  /** Whether nothing between two rows makes the later a correction. */
  areTogether(a: number, b: number): boolean {
    return !this.steps.some((step) => step > Math.min(a, b) && step < Math.max(a, b));
  }

  private addCloses(columns: BatchColumns, first: number): void {
    const { names: dates, codes: dateCodes } = columns.names('date');
    for (const date of dates) this.closingDates.add(date);
    const days = dates.map(dayNumber);
    const { names: cusips, codes } = columns.names('cusip');
    const series = cusips.map((cusip) => {
      const closes = this.closes.get(cusip) ?? { days: [], pricesMicros: [], rows: [] };
      this.closes.set(cusip, closes);
      return closes;
    });
    const prices = columns.numbers('price');
    for (let row = 0; row < prices.length; row++) {
      const closes = series[codes[row]];
      closes.days.push(days[dateCodes[row]]);
      closes.pricesMicros.push(prices[row]);
      closes.rows.push(first + row);
    }
  }

  private sampleTrades(columns: BatchColumns, first: number): void {
    const { names: dates, codes: dateCodes } = columns.names('tradeDate');
    for (const [code, date] of dates.entries())
      if (!this.tradeDates.has(date)) this.tradeDates.set(date, first + dateCodes.indexOf(code));
    if (this.trades.size >= MOST_TRADES_KEPT) return;
    const { names: cusips, codes } = columns.names('cusip');
    const prices = columns.numbers('price');
    const stride =
      first === 0 ? Math.ceil(prices.length / (20 * TRADES_SAMPLED)) : Math.ceil(prices.length / TRADES_SAMPLED);
    for (let row = 0; row < prices.length; row += stride) {
      const value = { cusip: cusips[codes[row]], date: dates[dateCodes[row]], priceMicros: prices[row] };
      this.trades.set(value.cusip + value.date, { value, row: first + row });
    }
  }
}

/** The fields that make a key, for each type whose later row replaces an earlier. The rows of other types add up, or are refused. */
export const KEYS: Partial<Record<Document['type'], readonly string[]>> = {
  Member: ['member'],
  Security: ['cusip'],
  MemberAmendment: ['member'],
  SecurityAmendment: ['cusip'],
  SharesOutstanding: ['cusip', 'date'],
  Exemption: ['member', 'cusip', 'date', 'level'],
  StandingPriorityRequest: ['member', 'cycle', 'subAccount'],
  PriorityOverride: ['member', 'cusip', 'date', 'cycle', 'subAccount'],
  IndexReceiptDesignation: ['member', 'cusip', 'date'],
  BorrowAvailability: ['member', 'cusip', 'date', 'cycle'],
  LenderStatistics: ['member'],
  VoluntaryOffer: ['cusip'],
  CashDividend: ['cusip', 'recordDate', 'kind'],
  StockDividend: ['cusip', 'recordDate'],
  SpinOff: ['cusip', 'recordDate', 'newCusip'],
  StockSplit: ['cusip', 'effective'],
  CusipChange: ['cusip'],
  StockMerger: ['cusip'],
  CashMerger: ['cusip'],
  PairOffDesignation: ['member', 'obligation'],
  PremiumWaiver: ['member', 'date'],
};

/** A doubt, with the places of its rows in place of their file and lines. */
export interface RowDoubt extends Omit<Doubt, 'file' | 'lines'> {
  readonly rows: readonly number[];
}
