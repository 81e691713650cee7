import type { Submission } from '../../../events/vocabulary.ts';
import type { Columnar } from '../columns/plan.ts';

/** What a file's rows mean. */
export interface Layout<Row> {
  /** How the next rows are most likely read a column at a time, if they can be. */
  columnar(): Columnar | undefined;
  /** The row reader: reads one whole row, with every check. */
  read(row: Row): Submission[];
  /** Told of rows that were read as columns, by the line of the last. */
  noteColumnar?(line: number, type: string): void;
  /** After the last row: what the user should be told about how they were read. */
  end(): string[];
}

/** The CUSIPs of the listed securities, by symbol in capitals. Those that have none are under the empty one. */
export type Listed = ReadonlyMap<string, readonly string[]>;

export interface LayoutOptions {
  readonly as?: string;
  readonly cusip?: string;
  readonly date?: string;
  readonly listed?: () => Promise<Listed>;
}

/** What a table's columns mean. */
export interface Meaning<Row> extends Layout<Row> {
  /** The one type of all its rows, unless a column gives each row's. */
  readonly type: string | undefined;
  /** The columns that say who or what a row is about, which a total leaves empty. */
  readonly naming: readonly number[];
  /** The column of securities' symbols, where those are all that names them. */
  readonly symbols?: number;
  /** The columns that are read, and hold no free text. */
  readonly exact: readonly number[];
}

/** Makes each once, since a plan is known by its identity. */
export function perType<T>(make: (type: string) => T): (type: string) => T | undefined {
  const made = new Map<string, T>();
  return (type) => (made.has(type) ? made : made.set(type, make(type))).get(type);
}
