// Values that a library has already separated, as those of a workbook or a Parquet file are.

import type { TextColumn } from '../../../events/codec/columns.ts';
import { textAt } from '../../../events/codec/columns.ts';
import type { Cell } from '../values/cell.ts';
import type { TableRow } from './table.ts';

interface List<Value> extends ArrayLike<Value> {
  slice(from: number, to: number): List<Value>;
}

/** Values, each as it is or as UTF-8. */
export type PlainValues<Value = unknown> = { readonly values: List<Value> } | { readonly texts: TextColumn };

/** A column's values, or for each row an index into the entries of a dictionary. */
export type Values<Value = unknown> =
  PlainValues<Value> | { readonly entries: PlainValues<Value>; readonly indexes: Int32Array };

/** The index of a row that has no value. */
export const NO_ENTRY = -1;

/** A value is made a cell only when that is needed. */
export type CellReader<Value> = (value: Value | string) => Cell;

export interface Grid<Value = unknown> {
  readonly lines: Int32Array;
  readonly columns: readonly Values<Value>[];
}

export const lengthOf = (column: Values): number =>
  'values' in column
    ? column.values.length
    : 'texts' in column
      ? column.texts.offsets.length - 1
      : column.indexes.length;

export function sliceOf<Value>(column: Values<Value>, from: number, to: number): Values<Value> {
  if (to - from === lengthOf(column)) return column;
  if ('values' in column) return { values: column.values.slice(from, to) };
  if ('texts' in column) return { texts: { ...column.texts, offsets: column.texts.offsets.subarray(from, to + 1) } };
  return { ...column, indexes: column.indexes.subarray(from, to) };
}

function cellAt<Value>(column: Values<Value>, cellOf: CellReader<Value>, row: number): Cell {
  if ('values' in column) return cellOf(column.values[row]);
  if ('texts' in column) return cellOf(textAt(column.texts, row));
  return column.indexes[row] === NO_ENTRY ? undefined : cellAt(column.entries, cellOf, column.indexes[row]);
}

export const rowOfGrid = <Value>(grid: Grid<Value>, readers: readonly CellReader<Value>[], row: number): TableRow => ({
  line: grid.lines[row],
  cells: grid.columns.map((column, index) => cellAt(column, readers[index], row)),
});
