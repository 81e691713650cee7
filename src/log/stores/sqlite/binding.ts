// Version 12 of the binding aborts at random when compiled for Node 24.19 or later, and 13 needs Node-API 10, which
// Node 20 lacks. Everything takes it from here: two copies of SQLite in one process would drop each other's locks.
import { createRequire } from 'node:module';
import type Sqlite from 'better-sqlite3';

export const Database: typeof Sqlite = createRequire(import.meta.url)(
  Number(process.versions.napi) >= 10 ? 'better-sqlite3-napi' : 'better-sqlite3',
);
export type Database = Sqlite.Database;
export type Statement = Sqlite.Statement;
