import * as z from 'zod';
import { isBulk } from '../../../events/batching.ts';
import { MAX_ID_LENGTH } from '../../../events/values.ts';
import type { Reading } from '../conventions.ts';
import { type Field, fieldsOf, typeNamed } from '../fields.ts';
import { readValue } from '../read-submission.ts';
import type { ColumnPlan, TablePlan } from '../tokenizer/protocol.ts';
import { BadValue } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import type { Rows, ValueColumn } from './rows.ts';

/** What a whole table is read with. */
export type TableContext = Omit<Reading, 'line' | 'field'>;

export interface ColumnReader extends ColumnPlan {
  /** The field that it fills. With none, it only sees to it that the row is an ordinary one. */
  readonly field?: string;
  /** Throws a `BadValue` if the row has to be read as a whole. */
  read(cell: Cell, line: number): unknown;
}

/** How rows of one type are read a column at a time. */
export interface Columnar {
  readonly plan: TablePlan;
  readonly readers: readonly ColumnReader[];
  /** For a layout that must see a row's cells together. A row that it does not pass is read as a whole. */
  isOrdinary?(columns: readonly ValueColumn[], row: number): boolean;
  /** For a layout whose columns are not the fields of its type. */
  converted?(rows: Rows): Rows;
}

export function guard(column: number, passes: (cell: Cell) => boolean): ColumnReader {
  const read = (cell: Cell): void => {
    if (!passes(cell)) throw new BadValue('not an ordinary row');
  };
  return { column, holds: 'names', decimals: 0, signed: false, read };
}

export const typeGuard = (column: number, type: string, byDefault?: string): ColumnReader =>
  guard(column, (cell) => (typeof cell === 'string' ? typeNamed(cell) : (cell ?? byDefault)) === type);

function holdingOf(field: Field): Omit<ColumnPlan, 'column'> {
  const signed = z.safeParse(field.schema, field.kind === 'integer' ? -1 : '-1').success;
  if ('decimals' in field) return { holds: 'numbers', decimals: field.decimals, signed };
  return { holds: field.kind === 'id' ? 'ids' : field.kind === 'date' ? 'dates' : 'names', decimals: 0, signed };
}

export interface Sources {
  columnOf(field: string): number;
  /** What a cell gives its field, just as when the row is read as a whole. */
  given(field: Field, cell: Cell): unknown;
  readonly guards: readonly ColumnReader[];
  readonly rounds?: boolean;
  readonly keys?: readonly string[];
}

/** Undefined for a document: each is an event of its own, beside which reading it costs nothing. */
export function columnarOf(type: string, context: TableContext, sources: Sources): Columnar | undefined {
  if (!isBulk(type)) return undefined;
  const fields = fieldsOf(type).map((field): ColumnReader => {
    const read = (cell: Cell, line: number): unknown => {
      const value = readValue(field, sources.given(field, cell), { field: field.name, line, ...context });
      const parsed = z.safeParse(field.schema, value);
      if (parsed.success) return parsed.data;
      throw new BadValue('not valid', field.name);
    };
    return { ...holdingOf(field), column: sources.columnOf(field.name), field: field.name, read };
  });
  const readers = [...sources.guards, ...fields];
  const decimalMark = context.conventions.decimalMark.choice === 'comma' ? ',' : '.';
  const columns = readers.map(({ read: _, field: __, ...plan }) => ({ ...plan, rounds: sources.rounds }));
  return { readers, plan: { type, columns, keys: sources.keys ?? [], decimalMark, longestId: MAX_ID_LENGTH } };
}

export function withGuards({ plan, readers, ...rest }: Columnar, guards: readonly ColumnReader[]): Columnar {
  const columns = guards.map(({ read: _, ...column }) => column);
  return { ...rest, readers: [...readers, ...guards], plan: { ...plan, columns: [...plan.columns, ...columns] } };
}
