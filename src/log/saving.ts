// Nothing is reported as saved unless it is.

import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, linkSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, InputError, messageOf, StoreError } from '../errors.ts';
import { isUrl } from './stores/esdb/address.ts';
import { SqliteStore, UnfinishedFile } from './stores/sqlite/sqlite-store.ts';

function sync(path: string, flags: 'r' | 'r+'): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Makes a file's name outlast a power cut. Windows cannot open a folder, and journals names by itself. */
export function syncFolderOf(path: string): void {
  if (process.platform !== 'win32') sync(dirname(path), 'r');
}

/** A failure to close fails the work, but does not hide the work's own failure. */
export async function closing<T>(opened: { close(): Promise<void> }, work: () => Promise<T>): Promise<T> {
  const result = await work().catch(async (error: unknown) => {
    await opened.close().catch(() => undefined);
    throw error;
  });
  await opened.close();
  return result;
}

const taken = (path: string) => new InputError(`${path} already exists; name a new file`);

/** These say that the name is wrong. Any other failure is the disk's. */
const BAD_NAMES = ['ENOENT', 'ENOTDIR', 'EISDIR', 'EACCES', 'EPERM', 'EROFS', 'ENAMETOOLONG', 'ELOOP'];

function asFailureToWrite(path: string, error: unknown): unknown {
  const cause = error instanceof UnfinishedFile ? error.cause : error;
  const code = codeOf(cause) ?? '';
  if (code === 'EEXIST') return taken(path);
  if (cause === error && !/^E[A-Z]+$/.test(code)) return error;
  const failure = BAD_NAMES.includes(code) ? InputError : StoreError;
  return new failure(`cannot write ${path}: ${messageOf(cause).split(',')[0]}`, { cause });
}

/** A new file. It has another name until it is whole and on the disk, and it replaces nothing. */
class Draft {
  readonly path: string;

  constructor(
    private readonly name: string,
    mode?: number,
  ) {
    if (name === '') throw new InputError('name the file to write');
    if (isUrl(name)) throw new InputError('this can be written only to a file, not to a URL');
    if (existsSync(name)) throw taken(name);
    this.path = join(dirname(name), `.novate-${randomUUID()}.partial`);
    try {
      closeSync(openSync(this.path, 'wx', mode));
    } catch (error) {
      throw asFailureToWrite(name, error);
    }
  }

  finish(): void {
    const { path, name } = this;
    sync(path, 'r+');
    try {
      // Unlike a rename, a link fails if the name has been taken meanwhile.
      linkSync(path, name);
      rmSync(path);
    } catch (error) {
      // Some file systems have no links.
      if (codeOf(error) === 'EEXIST' || existsSync(name)) throw taken(name);
      renameSync(path, name);
    }
    syncFolderOf(name);
  }

  /** Gives the error to throw. */
  abandon(error: unknown): unknown {
    for (const suffix of ['', '-wal', '-shm', '-journal']) rmSync(this.path + suffix, { force: true });
    return asFailureToWrite(this.name, error);
  }
}

/** `write` is given the path of the draft. */
export async function writeNewFile<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
  const draft = new Draft(path);
  try {
    const result = await write(draft.path);
    draft.finish();
    return result;
  } catch (error) {
    throw draft.abandon(error);
  }
}

/** A new file that only its owner can read. */
export function writeNewSecret(path: string, text: string): void {
  const draft = new Draft(path, 0o600);
  try {
    writeFileSync(draft.path, text);
    draft.finish();
  } catch (error) {
    throw draft.abandon(error);
  }
}

export const writeNewLog = <T>(path: string, write: (store: SqliteStore) => Promise<T>): Promise<T> =>
  writeNewFile(path, (draft) => {
    const store = new SqliteStore(draft, path);
    return closing(store, () => write(store));
  });
