import { rmSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { codeOf } from '../../errors.ts';
import { digestOf } from '../chain/chain.ts';
import { openDatabase } from '../stores/sqlite/binding.ts';
import type { Database, Statement } from '../stores/sqlite/database.ts';

/** A cache of any other version is thrown away, so a fault in how it was built is mended by raising this. */
const CACHE_VERSION = 6;
const BUSY_MILLISECONDS = 2000;
/** A disk that has damaged so many files is not given another. */
const MOST_FILES = 8;

/** A snapshot that is not packed starts with the length of a section's name, which is far less. */
const ZLIB_HEADER = 0x78;

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS snapshots (digest TEXT PRIMARY KEY, bytes BLOB NOT NULL);
  CREATE TABLE IF NOT EXISTS intraday (position INTEGER PRIMARY KEY, digest TEXT NOT NULL, checksum TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS root (position INTEGER, hash TEXT, checksum INTEGER, sums BLOB);
  CREATE TABLE IF NOT EXISTS buckets (bucket INTEGER, position INTEGER, lines TEXT, PRIMARY KEY (bucket, position)) WITHOUT ROWID;
  PRAGMA user_version = ${CACHE_VERSION};`;

const sqliteError = (message: string, code: string): Error => Object.assign(new Error(message), { code });

export const isCacheFailure = (error: unknown): boolean => codeOf(error)?.startsWith('SQLITE_') ?? false;

export const damagedCache = (): Error => sqliteError('the cache fails its checksum', 'SQLITE_CORRUPT');

/**
 * A SQLite file with everything that can be rebuilt from the log: snapshots of the books, and the `Catalog`'s index. It
 * lives beside the log, so that no reader ever writes to the log. When it is damaged or cannot be written, it starts
 * again empty, which costs only time.
 */
export class Cache {
  /** Rises whenever the cache starts again, empty. */
  generation = 0;
  private connection: Database | undefined;
  private readonly statements = new Map<string, Statement>();

  /** With no path, the cache lasts only as long as the process. */
  constructor(
    private path: string | undefined,
    /** Older snapshots are dropped, for a log that is only ever asked about its end. */
    readonly mostSnapshots?: number,
  ) {}

  get isLasting(): boolean {
    return this.path !== undefined;
  }

  private get db(): Database {
    while (!this.connection) {
      try {
        this.connection = open(this.path);
      } catch (error) {
        this.abandon(error);
      }
    }
    return this.connection;
  }

  run(sql: string, ...parameters: unknown[]): void {
    this.statement(sql).run(...parameters);
  }

  rows(sql: string, ...parameters: unknown[]): unknown[] {
    return this.statement(sql).all(...parameters);
  }

  column(sql: string, ...parameters: unknown[]): unknown[] {
    return this.statement(sql)
      .pluck()
      .all(...parameters);
  }

  /** One transaction. It is left undone if another process holds the cache for long, since nothing needs it. */
  unlessBusy<T>(work: () => T): T | undefined {
    try {
      return this.db.transaction(work).immediate();
    } catch (error) {
      if (codeOf(error)?.startsWith('SQLITE_BUSY')) return undefined;
      throw error;
    }
  }

  clear(): void {
    this.unlessBusy(() => {
      for (const table of ['root', 'buckets', 'intraday', 'snapshots']) this.run(`DELETE FROM ${table}`);
    });
  }

  /** Starts again: in a new file if this one is damaged, else in memory, as when the folder is read-only or full. */
  abandon(error: unknown): void {
    if (this.path === undefined) throw error;
    this.close();
    this.generation++;
    const { path } = this;
    this.path = undefined;
    if (this.generation > MOST_FILES || !/^SQLITE_(CORRUPT|NOTADB|ERROR|CONSTRAINT)/.test(codeOf(error) ?? '')) return;
    try {
      for (const suffix of ['', '-wal', '-shm']) rmSync(path + suffix, { force: true });
      this.connection = open(path);
      this.path = path;
    } catch {
      // Memory will do.
    }
  }

  /** A snapshot is believed only if it matches the digest that the log recorded. */
  snapshot(digest: string): Uint8Array | undefined {
    try {
      const [stored] = this.column('SELECT bytes FROM snapshots WHERE digest = ?', digest);
      if (!Buffer.isBuffer(stored)) return undefined;
      const snapshot = stored[0] === ZLIB_HEADER ? inflateSync(stored, { chunkSize: 1 << 20 }) : stored;
      return digestOf(snapshot) === digest ? snapshot : undefined;
    } catch (error) {
      if (isCacheFailure(error)) this.abandon(error);
      return undefined;
    }
  }

  keepSnapshot(digest: string, snapshot: Uint8Array, packed = this.isLasting): void {
    try {
      const bytes = packed ? deflateSync(snapshot, { level: 1, chunkSize: 1 << 20 }) : snapshot;
      this.unlessBusy(() => this.run('INSERT OR REPLACE INTO snapshots VALUES (?, ?)', digest, bytes));
      if (this.mostSnapshots)
        this.run('DELETE FROM snapshots WHERE rowid <= (SELECT max(rowid) FROM snapshots) - ?', this.mostSnapshots);
    } catch (error) {
      this.abandon(error);
    }
  }

  close(): void {
    this.connection?.close();
    this.connection = undefined;
    this.statements.clear();
  }

  private statement(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}

function open(path: string | undefined): Database {
  const db = openDatabase(path ?? ':memory:', { timeout: BUSY_MILLISECONDS });
  try {
    const version = db.pragma('user_version', { simple: true });
    if (version !== 0 && version !== CACHE_VERSION) throw sqliteError('another version', 'SQLITE_NOTADB');
    db.pragma('page_size = 16384');
    db.pragma('journal_mode = WAL');
    db.pragma('synchronous = NORMAL');
    if (version === 0) db.transaction(() => db.exec(SCHEMA)).immediate();
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}
