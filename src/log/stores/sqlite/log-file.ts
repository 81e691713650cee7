import { statSync } from 'node:fs';
import { codeOf, InputError, messageOf, StoreError } from '../../../errors.ts';
import { checkFormat, FORMAT_VERSION, type LogRecord, type Range } from '../store.ts';
import { openDatabase } from './binding.ts';
import type { Database } from './database.ts';

/** "NOVT". */
const APPLICATION_ID = 0x4e4f5654;
const BUSY_MILLISECONDS = 30_000;

const SCHEMA = `
  CREATE TABLE events (
    position INTEGER PRIMARY KEY,
    type TEXT NOT NULL,
    origin TEXT NOT NULL,
    ends_commit INTEGER NOT NULL,
    hash BLOB NOT NULL,
    body BLOB NOT NULL
  ) STRICT;
  CREATE TRIGGER no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
  CREATE TRIGGER no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
  PRAGMA application_id = ${APPLICATION_ID};`;

/**
 * Whether the file holds a log yet. It looks read-only, so that a foreign file is never written to, and through SQLite,
 * because closing any other descriptor of the file would drop the locks that this process holds on it.
 */
export function holdsLog(path: string): boolean {
  let db: Database | undefined;
  let stamp: unknown[];
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.size) return false;
    db = openDatabase(path, { readonly: true, timeout: BUSY_MILLISECONDS });
    stamp = [db.pragma('application_id', { simple: true }), db.pragma('user_version', { simple: true })];
  } catch (error) {
    // A crash left a journal to roll back, which only a connection that may write can do.
    if (codeOf(error) === 'SQLITE_READONLY_ROLLBACK') return true;
    const failure = codeOf(error) === 'SQLITE_CORRUPT' ? StoreError : InputError;
    if (codeOf(error) !== 'SQLITE_NOTADB')
      throw new failure(`cannot open the log ${path}: ${messageOf(error)}`, { cause: error });
    stamp = [];
  } finally {
    db?.close();
  }
  if (stamp[0] !== APPLICATION_ID) throw new InputError(`${path} is not a Novate log. It was left untouched.`);
  checkFormat(path, Number(stamp[1]));
  return true;
}

/** Not read-only, so that SQLite can roll back what a crash left. It falls back to that where it must. */
export const connect = (path: string): Database => openDatabase(path, { timeout: BUSY_MILLISECONDS });

/** It also stamps the format, so that an older release says "upgrade" of what is written next, and not "damaged". */
export function createIfNew(db: Database): void {
  db.pragma('page_size = 16384');
  db.transaction(() => {
    if (db.pragma('application_id', { simple: true }) === 0) db.exec(SCHEMA);
    if (Number(db.pragma('user_version', { simple: true })) < FORMAT_VERSION)
      db.pragma(`user_version = ${FORMAT_VERSION}`);
  }).immediate();
}

/** While a writer is at work the log is in WAL mode, so that readers never wait. */
export function beginWriting(db: Database): void {
  createIfNew(db);
  for (const deadline = Date.now() + BUSY_MILLISECONDS; ; ) {
    try {
      db.pragma('journal_mode = WAL');
      break;
    } catch (error) {
      // SQLite does not wait for this lock by itself.
      if (!codeOf(error)?.startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
  db.pragma('synchronous = FULL');
  db.pragma('fullfsync = ON');
  db.pragma('wal_autocheckpoint = 512');
  db.pragma('cache_size = -2000');
}

type Row = [position: number, type: string, origin: string, endsCommit: number, hash: string, body: Buffer];

/** A page ends at this size, so that no read holds a lock or much memory for long. */
const PAGE_BYTES = 2 * 1024 * 1024;

export function pager(db: Database): (range: Range) => LogRecord[] {
  const rows = db
    .prepare<Row>(`
    SELECT position, type, origin, ends_commit, lower(hex(hash)), body FROM events
    WHERE position > :after AND position <= :through ORDER BY position`)
    .raw();
  return (range) => {
    const page: LogRecord[] = [];
    let bytes = 0;
    for (const [position, type, origin, endsCommit, hash, body] of rows.iterate(range)) {
      const record = { position, type, origin, endsCommit: endsCommit === 1, hash, body };
      page.push(record);
      bytes += body.length + 1024;
      if (bytes >= PAGE_BYTES) break;
    }
    return page;
  };
}

export type Insert = (record: LogRecord) => void;

export function inserter(db: Database): Insert {
  const insertion = db.prepare('INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)');
  return ({ position, type, origin, endsCommit, hash, body }) =>
    void insertion.run(position, type, origin, endsCommit ? 1 : 0, Buffer.from(hash, 'hex'), body);
}

/** One transaction for each call. It answers false, and writes nothing, unless the records follow the last one written. */
export function appender(db: Database): (records: readonly LogRecord[]) => boolean {
  const written = db.prepare<number>('SELECT coalesce(max(position), 0) FROM events').pluck();
  const insert = inserter(db);
  return db.transaction((records: readonly LogRecord[]) => {
    if (written.get() !== records[0].position - 1) return false;
    for (const record of records) insert(record);
    return true;
  }).immediate;
}

/**
 * At rest the log is one plain file again, which can be archived and read from read-only media. Whoever is the last to
 * leave sees to that, a reader too. It throws if the file alone does not hold all that was written.
 */
export function leave(db: Database, hasWritten: boolean): void {
  try {
    db.pragma('busy_timeout = 0');
    if (db.pragma('journal_mode', { simple: true }) === 'wal') db.pragma('journal_mode = DELETE');
  } catch (error) {
    if (!hasWritten) return;
    if (!codeOf(error)?.startsWith('SQLITE_BUSY')) throw error;
    db.pragma('busy_timeout = 1000');
    db.pragma('wal_checkpoint(FULL)');
  }
}
