import { AmountTooLarge, formatCents, formatMicros } from '../../events/amounts.ts';
import { compareText } from '../../events/dates.ts';
import type { Item } from '../../events/outcomes/warehouse.ts';
import { type Mark, valueAt } from '../rules/marks.ts';
import { type Part, type Parts, rowsOf, type ValueRow } from './blocks.ts';
import type { View } from './view.ts';

/** Amounts and prices are worked out as integers, and given out as decimal strings. */
export type ColumnKind = 'text' | 'integer' | 'amount' | 'price' | 'flag';

export type ReportCell = string | number | boolean | null;
export type ReportRow = Readonly<Record<string, ReportCell>>;

export interface Column {
  readonly name: string;
  readonly kind: ColumnKind;
  /** Set on text that is a date, as YYYY-MM-DD. */
  readonly isDate?: true;
}

export interface Filter {
  readonly member?: string;
  readonly cusip?: string;
  /** For the trades report. */
  readonly tradeId?: string;
  /** These three are for the obligations report. */
  readonly status?: Item['status'];
  readonly minAge?: number;
  readonly maxAge?: number;
}

/** What a report is asked, with helpers that apply its filters. */
export class Query {
  readonly notes: string[] = [];
  headline: string | undefined;

  constructor(
    readonly view: View,
    readonly filter: Filter,
    /** The date asked for, and for a history the first of a range. */
    readonly days: { readonly date?: string; readonly from?: string } = {},
    /** Shared by the days of one range, which are read in order. */
    private readonly shared: object[] = [],
  ) {}

  /** The one object of a class that the days of a range pass on to each other, so that none reads the past again. */
  carried<T extends object>(kind: new () => T): T {
    const carried = this.shared.find((each): each is T => each instanceof kind) ?? new kind();
    if (!this.shared.includes(carried)) this.shared.push(carried);
    return carried;
  }

  /** The securities to report on, in order of CUSIP. */
  cusips(candidates: () => Iterable<string>): string[] {
    const { cusip } = this.filter;
    if (cusip === undefined) return [...new Set(candidates())].sort();
    return this.view.books.reference.cusips.has(cusip) ? [cusip] : [];
  }

  /** The rows of the member asked for, or else all, in order of member number. */
  ofMember<Row extends { readonly member: string }>(rows: readonly Row[]): Row[] {
    const { member } = this.filter;
    return rows
      .filter((row) => member === undefined || row.member === member)
      .sort((a, b) => compareText(a.member, b.member));
  }

  /** Books that stop a day can still be looked at. `instead` says what stands in for a sum that cannot be held. */
  unlessTooLarge<T>(work: () => T, instead?: string): T | undefined {
    try {
      return work();
    } catch (error) {
      return this.blankIfTooLarge(error, instead);
    }
  }

  blankIfTooLarge(error: unknown, instead = 'it is left blank'): undefined {
    if (!(error instanceof AmountTooLarge)) throw error;
    const note = `Warning: a sum is too large to hold, so ${instead}. Settling names the submission at fault.`;
    if (!this.notes.includes(note)) this.notes.push(note);
    return undefined;
  }

  valueAt(mark: Mark | undefined, quantity: number): number | undefined {
    return mark && this.unlessTooLarge(() => valueAt(mark, quantity));
  }

  wants(row: { readonly member?: string; readonly cusip?: string }): boolean {
    const { member, cusip } = this.filter;
    return (member === undefined || row.member === member) && (cusip === undefined || row.cusip === cusip);
  }
}

export interface Report {
  readonly description: string;
  readonly columns: readonly Column[];
  readonly filters: readonly (keyof Filter)[];
  /** Whether its figures rest on the marks of open positions, so that a stale one is warned of. */
  readonly atMarks?: boolean;
  /** Whether it has a row for each day already, so that a range only narrows it. */
  readonly isHistory?: boolean;
  /** Whether its answer for a closed day can still change, as when shares outstanding come late. */
  readonly isRestated?: boolean;
  /** Whether a date that has not closed is answered as of now. */
  readonly looksAhead?: boolean;
  /** Rows are made as they are read, so that a whole market is never held twice. */
  parts(query: Query): Promise<Parts>;
}

type Values = { text: string; date: string; integer: number; amount: number; price: number; flag: boolean };
export type RowFor<Columns extends Record<string, keyof Values>> = {
  readonly [Name in keyof Columns]: Values[Columns[Name]] | undefined;
};

export const columnsOf = (kinds: Record<string, keyof Values>): Column[] =>
  Object.entries(kinds).map(([name, kind]) =>
    kind === 'date' ? { name, kind: 'text', isDate: true } : { name, kind },
  );

export function presentRow(columns: readonly Column[], row: ValueRow): ReportRow {
  const presented: Record<string, ReportCell> = {};
  for (const { name, kind } of columns) {
    const value = row[name] ?? null;
    const isNumber = typeof value === 'number';
    presented[name] =
      isNumber && kind === 'amount' ? formatCents(value) : isNumber && kind === 'price' ? formatMicros(value) : value;
  }
  return presented;
}

export function* presentPart(columns: readonly Column[], part: Part): Generator<ReportRow> {
  for (const row of rowsOf(part)) yield presentRow(columns, row);
}

export function defineReport<const Columns extends Record<string, keyof Values>>(definition: {
  description: string;
  columns: Columns;
  filters: readonly (keyof Filter)[];
  atMarks?: boolean;
  isHistory?: boolean;
  isRestated?: boolean;
  rows(query: Query): Iterable<RowFor<Columns>> | Promise<Iterable<RowFor<Columns>>>;
}): Report {
  const { rows, columns, ...rest } = definition;
  return { ...rest, columns: columnsOf(columns), parts: async (query) => [await rows(query)] };
}
