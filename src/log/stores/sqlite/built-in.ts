// Node's own SQLite behind the same interface as better-sqlite3.
import type { Binding, Database, DatabaseOptions, Statement } from './database.ts';

/** The part of `node:sqlite` that is used. The types of Node 20, which Novate also runs on, lack it. */
interface NodeStatement<Row> extends Pick<Statement<Row>, 'get' | 'all' | 'iterate' | 'run'> {
  setReturnArrays(enabled: boolean): void;
}
interface NodeDatabase {
  readonly isTransaction: boolean;
  prepare<Row>(sql: string): NodeStatement<Row>;
  exec(sql: string): void;
  close(): void;
}
interface NodeSqlite {
  DatabaseSync: new (path: string, options: { readOnly: boolean; timeout: number }) => NodeDatabase;
}

// biome-ignore format: a table reads better across
const CODES: Readonly<Record<number, string>> = {
  1: 'ERROR', 5: 'BUSY', 8: 'READONLY', 10: 'IOERR', 11: 'CORRUPT', 13: 'FULL', 14: 'CANTOPEN', 19: 'CONSTRAINT', 26: 'NOTADB',
  776: 'READONLY_ROLLBACK',
};

function renamed(error: unknown): unknown {
  if (!(error instanceof Error && 'errcode' in error)) return error;
  const number = Number(error.errcode);
  return Object.assign(error, { code: `SQLITE_${CODES[number] ?? CODES[number % 256] ?? number}` });
}

function named<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw renamed(error);
  }
}

/** Node gives a blob as a plain array of bytes. */
const asBuffer = (value: unknown): unknown =>
  value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;

function withBuffers(row: unknown): void {
  if (Array.isArray(row)) for (let column = 0; column < row.length; column++) row[column] = asBuffer(row[column]);
  else if (typeof row === 'object' && row !== null)
    for (const [key, value] of Object.entries(row)) Reflect.set(row, key, asBuffer(value));
}

class BuiltInStatement<Row> implements Statement<Row> {
  private isPlucked = false;

  constructor(private readonly statement: NodeStatement<Row>) {}

  get(...parameters: unknown[]): Row | undefined {
    return this.rowOf(named(() => this.statement.get(...parameters)));
  }

  all(...parameters: unknown[]): Row[] {
    return named(() => this.statement.all(...parameters)).map((row) => this.rowOf(row));
  }

  *iterate(...parameters: unknown[]): Generator<Row> {
    try {
      for (const row of this.statement.iterate(...parameters)) yield this.rowOf(row);
    } catch (error) {
      throw renamed(error);
    }
  }

  run(...parameters: unknown[]): unknown {
    return named(() => this.statement.run(...parameters));
  }

  raw(): this {
    this.statement.setReturnArrays(true);
    return this;
  }

  pluck(): this {
    this.isPlucked = true;
    return this.raw();
  }

  private rowOf<Given extends Row | undefined>(row: Given): Given {
    withBuffers(row);
    return this.isPlucked && Array.isArray(row) ? row[0] : row;
  }
}

const bindingOf = ({ DatabaseSync }: NodeSqlite): Binding =>
  class implements Database {
    private readonly db: NodeDatabase;

    constructor(path: string, { readonly: readOnly = false, timeout = 5000 }: DatabaseOptions = {}) {
      this.db = named(() => new DatabaseSync(path, { readOnly, timeout }));
    }

    prepare<Row>(sql: string): Statement<Row> {
      return new BuiltInStatement(named(() => this.db.prepare<Row>(sql)));
    }

    exec(sql: string): this {
      named(() => this.db.exec(sql));
      return this;
    }

    pragma(sql: string): unknown {
      return this.prepare(`PRAGMA ${sql}`).pluck().all().at(0);
    }

    transaction<Parameters extends unknown[], Result>(work: (...parameters: Parameters) => Result) {
      const immediate = (...parameters: Parameters): Result => {
        this.exec('BEGIN IMMEDIATE');
        try {
          const result = work(...parameters);
          this.exec('COMMIT');
          return result;
        } catch (error) {
          if (this.db.isTransaction) this.exec('ROLLBACK');
          throw error;
        }
      };
      return { immediate };
    }

    close(): void {
      this.db.close();
    }
  };

/** Undefined before Node 22.16, which brought timeouts and rows as arrays. */
export function builtInBinding(load: NodeJS.Require): Binding | undefined {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 24 && !(major === 22 && minor >= 16)) return undefined;
  // Some versions call the module experimental as it loads, which is nothing that a user can act on.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return bindingOf(load('node:sqlite'));
  } catch {
    return undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}
