export interface Statement<Row = unknown> {
  get(...parameters: unknown[]): Row | undefined;
  all(...parameters: unknown[]): Row[];
  iterate(...parameters: unknown[]): Iterable<Row>;
  run(...parameters: unknown[]): unknown;
  /** From now on a row is an array. */
  raw(): this;
  /** From now on a row is its first value. */
  pluck(): this;
}

/** The part of better-sqlite3's interface that Novate uses. An error's `code` is SQLite's name for it. */
export interface Database {
  prepare<Row = unknown>(sql: string): Statement<Row>;
  exec(sql: string): this;
  pragma(sql: string, options?: { simple: true }): unknown;
  transaction<Parameters extends unknown[], Result>(
    work: (...parameters: Parameters) => Result,
  ): { immediate(...parameters: Parameters): Result };
  close(): unknown;
}

export interface DatabaseOptions {
  readonly readonly?: boolean;
  /** How many milliseconds to wait for a lock. */
  readonly timeout?: number;
}

export type Binding = new (path: string, options?: DatabaseOptions) => Database;
