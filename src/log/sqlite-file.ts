import { closeSync, openSync, readSync } from 'node:fs';
import Database from 'better-sqlite3';
import { codeOf, InputError, messageOf } from '../errors.ts';
import { FORMAT_VERSION } from './store.ts';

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
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};`;

function readHeader(path: string): Buffer {
  const header = Buffer.alloc(100);
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    return header.subarray(0, readSync(file, header));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return header.subarray(0, 0);
    throw new InputError(`cannot open the log ${path}: ${messageOf(error)}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Whether the file holds a log yet. Reads the header itself, as SQLite may write to a file that it opens. */
export function holdsLog(path: string): boolean {
  const header = readHeader(path);
  if (header.length === 0) return false;
  const isSqlite = header.length === 100 && header.toString('latin1', 0, 16) === 'SQLite format 3\0';
  if (!isSqlite || header.readUInt32BE(68) !== APPLICATION_ID) {
    throw new InputError(`${path} is not a Novate log. It was left untouched.`);
  }
  checkFormat(path, header.readUInt32BE(60));
  return true;
}

export function checkFormat(location: string, format: number): void {
  if (format <= FORMAT_VERSION) return;
  throw new InputError(
    `${location} is in format ${format}, which is newer than this release reads (${FORMAT_VERSION}). ` +
      'It was left untouched; upgrade Novate to open it.',
  );
}

/** Not read-only, so that SQLite can roll back what a crash left. It falls back to that where it must. */
export const connect = (path: string): Database.Database => new Database(path, { timeout: BUSY_MILLISECONDS });

export function createIfNew(db: Database.Database): void {
  db.pragma('page_size = 16384');
  db.transaction(() => {
    if (db.pragma('application_id', { simple: true }) === 0) db.exec(SCHEMA);
  }).immediate();
}

/** While a writer is at work the log is in WAL mode, so that readers never wait. */
export function beginWriting(db: Database.Database): void {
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

/** At rest the log is one plain file again, which can be archived and read from read-only media. */
export function endWriting(db: Database.Database): void {
  try {
    db.pragma('busy_timeout = 0');
    db.pragma('journal_mode = DELETE');
  } catch {
    // Another process still has the log open, or the disk is full. Either way the WAL keeps everything.
  }
}
