// SQLite is Node's own where that has all that is needed, and else the package better-sqlite3. Everything takes it from
// here: two copies of SQLite in one process would drop each other's locks.

import { createRequire } from 'node:module';
import { builtInBinding } from './built-in.ts';
import type { Binding, Database, DatabaseOptions } from './database.ts';

let loaded: Binding | undefined;

/** It loads on first use, so that a command that needs no log works whatever is installed. */
export function openDatabase(path: string, options?: DatabaseOptions): Database {
  const load = createRequire(import.meta.url);
  const binding: Binding = loaded ?? builtInBinding(load) ?? load('better-sqlite3');
  loaded = binding;
  return new binding(path, options);
}
