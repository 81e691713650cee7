// Rows by the million travel in columns, as they do in the log.
import { type TextColumn, textAt } from '../../events/codec/columns.ts';

/** A cell before it is presented: amounts in cents, and prices in millionths. */
export type Value = string | number | boolean | null | undefined;
export type ValueRow = Readonly<Record<string, Value>>;

/** Values that repeat. Without codes, every row has the first. */
export interface Coded {
  readonly values: readonly Value[];
  readonly codes?: Uint16Array | Uint32Array;
}

/** Among numbers, NaN is a blank. */
export type Vector = Float64Array | TextColumn | Coded;

export interface ColumnBlock {
  readonly length: number;
  readonly vectors: Readonly<Record<string, Vector>>;
}

/** Some of a report's rows, in whichever form they are cheapest to make. */
export type Part = ColumnBlock | Iterable<ValueRow>;
export type Parts = AsyncIterable<Part> | Iterable<Part>;

export const constant = (value: Value): Coded => ({ values: [value] });

function valueAt(vector: Vector, row: number): Value {
  if (vector instanceof Float64Array) return Number.isNaN(vector[row]) ? undefined : vector[row];
  return 'values' in vector ? vector.values[vector.codes?.[row] ?? 0] : textAt(vector, row);
}

export function* rowsOf(part: Part): Generator<ValueRow> {
  if (!('vectors' in part)) return yield* part;
  const vectors = Object.entries(part.vectors);
  for (let index = 0; index < part.length; index++) {
    const row: Record<string, Value> = {};
    for (const [name, vector] of vectors) row[name] = valueAt(vector, index);
    yield row;
  }
}

export function withConstant(part: Part, name: string, value: Value): Part {
  if ('vectors' in part) return { ...part, vectors: { ...part.vectors, [name]: constant(value) } };
  return (function* () {
    for (const row of part) yield { ...row, [name]: value };
  })();
}

/** `rows` are in order and distinct, so as many as the column has are all of it. */
export function pickCodes(values: readonly Value[], codes: Uint16Array, rows: Uint32Array): Coded {
  if (rows.length === codes.length) return { values, codes };
  // A few rows must not keep a batch's ten thousand names alive.
  if (rows.length < values.length)
    return { values: Array.from(rows, (row) => values[codes[row]]), codes: rows.map((_, at) => at) };
  return { values, codes: rows.map((row) => codes[row]) };
}
