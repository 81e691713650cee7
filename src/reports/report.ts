import { AmountTooLarge, formatCents, formatMicros } from '../../events/amounts.ts';
import { compareText } from '../../events/dates.ts';
import type { Item } from '../../events/outcomes/warehouse.ts';
import { type Mark, valueAt } from '../rules/marks.ts';
import type { View } from './view.ts';

/** Amounts and prices are worked out as integers, and given out as decimal strings. */
export type ColumnKind = 'text' | 'integer' | 'amount' | 'price' | 'flag';

export type ReportCell = string | number | boolean | null;
export type ReportRow = Readonly<Record<string, ReportCell>>;

export interface Column {
  readonly name: string;
  readonly kind: ColumnKind;
}

export interface Filter {
  readonly member?: string;
  readonly cusip?: string;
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
  ) {}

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
  unlessTooLarge<T>(work: () => T, instead = 'it is left blank'): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof AmountTooLarge)) throw error;
      const note = `Warning: a sum is too large to hold, so ${instead}. Settling names the submission at fault.`;
      if (!this.notes.includes(note)) this.notes.push(note);
      return undefined;
    }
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
  /** Rows are made as they are read, so that a whole market is never held twice. */
  rows(query: Query): Promise<Iterable<ReportRow>>;
}

type Values = { text: string; integer: number; amount: number; price: number; flag: boolean };
export type RowFor<Columns extends Record<string, ColumnKind>> = {
  readonly [Name in keyof Columns]: Values[Columns[Name]] | undefined;
};

export const columnsOf = (kinds: Record<string, ColumnKind>): Column[] =>
  Object.entries(kinds).map(([name, kind]) => ({ name, kind }));

export function presentRow(
  columns: readonly Column[],
  row: Readonly<Record<string, ReportCell | undefined>>,
): ReportRow {
  const presented: Record<string, ReportCell> = {};
  for (const { name, kind } of columns) {
    const value = row[name] ?? null;
    const isNumber = typeof value === 'number';
    presented[name] =
      isNumber && kind === 'amount' ? formatCents(value) : isNumber && kind === 'price' ? formatMicros(value) : value;
  }
  return presented;
}

export function defineReport<const Columns extends Record<string, ColumnKind>>(definition: {
  description: string;
  columns: Columns;
  filters: readonly (keyof Filter)[];
  atMarks?: boolean;
  rows(query: Query): Iterable<RowFor<Columns>> | Promise<Iterable<RowFor<Columns>>>;
}): Report {
  const columns = columnsOf(definition.columns);
  function* presented(rows: Iterable<RowFor<Columns>>): Generator<ReportRow> {
    for (const row of rows) yield presentRow(columns, row);
  }
  return { ...definition, columns, rows: async (query) => presented(await definition.rows(query)) };
}
