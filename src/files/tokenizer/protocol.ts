// What a thread is asked to tokenize, and what it gives back. Threads know bytes, and nothing of what a cell means.
import type { TextColumn } from '../../../events/codec/columns.ts';

/** A row's code is the number of its cell's text, or says that the kernel parsed the cell. */
export const PARSED = 0;
export const EMPTY = 1;

/** The code that all rows have, if they have the same. Later steps then need no loop. */
export function soleCodeOf(codes: Int32Array): number | undefined {
  for (let row = 1; row < codes.length; row++) if (codes[row] !== codes[0]) return undefined;
  return codes[0];
}

export interface ColumnPlan {
  /** Its place in a row, or -1 if the table has no such column. */
  readonly column: number;
  readonly holds: 'names' | 'dates' | 'ids' | 'numbers';
  /** Numbers are parsed as whole units of this many decimals, and only above zero unless signed. */
  readonly decimals: number;
  readonly signed: boolean;
  /** Further decimals are rounded, half up, and not left to the row reader. */
  readonly rounds?: boolean;
}

export interface TablePlan {
  /** The type of the rows. Dictionaries last from one chunk to the next of the same type. */
  readonly type: string;
  readonly columns: readonly ColumnPlan[];
  /** In JSON, the key that fills each place in a row. */
  readonly keys: readonly string[];
  readonly decimalMark: string;
  /** Given, since the schemas take longer to load than a thread does to start. */
  readonly longestId: number;
}

export type Dialect = { readonly delimiter: string; readonly width: number } | 'json';

export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly plan: TablePlan | undefined;
  /** Where the answer's columns go. */
  readonly output: SharedArrayBuffer;
}

export interface Cells {
  /** By row, or one for all rows. */
  readonly codes: Int32Array | number;
  readonly numbers?: Float64Array;
  readonly ids?: TextColumn;
}

export interface TokenizedColumn extends Cells {
  /** The distinct texts that are new in this chunk, and the code of the first of them. */
  readonly fresh: readonly string[];
  readonly firstFresh: number;
}

/** How far the records reach that are whole. */
export interface Extent {
  readonly rows: number;
  readonly bytes: number;
  readonly lineEnds: number;
  /** It stopped for want of room, and not at a record that is unfinished or malformed. */
  readonly isFull: boolean;
}

export interface Tokenized extends Extent {
  readonly isUtf8: boolean;
  /** Where each row starts, in bytes and in lines from the start of the chunk. */
  readonly offsets: Int32Array;
  readonly lines: Int32Array;
  readonly columns: readonly TokenizedColumn[];
}
