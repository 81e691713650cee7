import type { Tuning } from '../../threads/tuning.ts';
import type { Cells, TablePlan } from '../tokenizer/protocol.ts';
import type { Cell } from '../values/cell.ts';

export interface TableRow {
  readonly line: number;
  readonly cells: readonly Cell[];
}

export interface BlockColumn extends Cells {
  /** By code. The same array serves many blocks, and only grows. */
  readonly distinct: readonly Cell[];
}

/** Neighbouring rows, as the columns that a plan asked for. Any one of them can also be had whole. */
export interface Block<Row> {
  readonly rows: number;
  readonly plan: TablePlan | undefined;
  readonly columns: readonly BlockColumn[];
  /** A row's line is the sum of the two. */
  readonly firstLine: number;
  readonly lines: Int32Array;
  /** The share of its file that has been read with it. */
  readonly progress: number;
  rowAt(row: number): Row;
}

export type Blocks<Row> = (
  planNow: () => TablePlan | undefined,
  tuning: Tuning,
) => AsyncIterable<Block<Row>> | Iterable<Block<Row>>;

/** The top of a table, from which its meaning is told. */
export interface TableHead {
  readonly headerLine: number;
  /** One name for each cell of a row; it is empty where a column has none. */
  readonly header: readonly string[];
  readonly above: readonly TableRow[];
  /** The first few rows under the header. */
  readonly below: readonly TableRow[];
}

/** Rows under a header, with their cells trimmed. */
export interface Table extends TableHead {
  readonly name: string;
  readonly delimiter: string;
  readonly dayZero?: string;
  /** Its text stops with no line end, as text that was cut off does. */
  readonly endsAbruptly?: boolean;
  /** One sheet of several, whose header may be only a label such as `Date`. */
  readonly mayBeNotes?: boolean;
  readonly blocks: Blocks<TableRow>;
}

export const isBlank = ({ cells }: TableRow): boolean => cells.every((cell) => cell === undefined);
