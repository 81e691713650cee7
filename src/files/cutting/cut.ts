// What a thread is asked to cut, and what it gives back. Threads know bytes, and nothing of what a cell means.
import type { TextColumn } from '../../../events/codec/columns.ts';

/** A row's code is the number of its cell's spelling, or says that a byte loop took the cell. */
export const TAKEN = 0;
export const EMPTY = 1;

export interface ColumnPlan {
  /** Its place in a row, or -1 if the table has no such column. */
  readonly column: number;
  readonly holds: 'names' | 'dates' | 'ids' | 'numbers';
  /** Numbers are taken as whole units of this many decimals, and only above zero unless signed. */
  readonly decimals: number;
  readonly signed: boolean;
  /** Further decimals are rounded, half up, and not left to the careful reader. */
  readonly rounds?: boolean;
}

export interface Plan {
  /** The type of the rows. Dictionaries last from one stretch to the next of the same type. */
  readonly type: string;
  readonly columns: readonly ColumnPlan[];
  /** In JSON, the key that fills each place in a row. */
  readonly keys: readonly string[];
  readonly decimalMark: string;
  /** Given, since the schemas take longer to load than a thread does to start. */
  readonly longestId: number;
}

export type Dialect = { readonly delimiter: string; readonly width: number } | 'json';

export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly plan: Plan | undefined;
  /** Where the answer's columns go. */
  readonly tray: SharedArrayBuffer;
}

export interface Cells {
  /** By row, or one for all rows. */
  readonly codes: Int32Array | number;
  readonly numbers?: Float64Array;
  readonly ids?: TextColumn;
}

export interface CutColumn extends Cells {
  /** The spellings that are new in this stretch, and the code of the first of them. */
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

export interface Cut extends Extent {
  readonly isUtf8: boolean;
  /** Where each row starts, in bytes and in lines from the start of the stretch. */
  readonly offsets: Int32Array;
  readonly lines: Int32Array;
  readonly columns: readonly CutColumn[];
}
