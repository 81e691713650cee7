// Nothing is reported as saved unless it is.

import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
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

/** Writes a file that did not exist. It has another name until it is whole and on the disk, and replaces nothing. */
export async function writeNewFile<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
  if (path === '') throw new InputError('name the file to write');
  if (isUrl(path)) throw new InputError('this can be written only to a file, not to a URL');
  if (existsSync(path)) throw taken(path);
  const draft = join(dirname(path), `.novate-${randomUUID()}.partial`);
  const leftovers: string[] = [];
  try {
    closeSync(openSync(draft, 'wx'));
    leftovers.push(...['', '-wal', '-shm', '-journal'].map((suffix) => draft + suffix));
    const result = await write(draft);
    sync(draft, 'r+');
    closeSync(openSync(path, 'wx')); // a rename alone would replace a file that has appeared meanwhile
    leftovers.push(path);
    renameSync(draft, path);
    syncFolderOf(path);
    return result;
  } catch (error) {
    for (const leftover of leftovers) rmSync(leftover, { force: true });
    throw asFailureToWrite(path, error);
  }
}

export const writeNewLog = <T>(path: string, write: (store: SqliteStore) => Promise<T>): Promise<T> =>
  writeNewFile(path, (draft) => {
    const store = new SqliteStore(draft, path);
    return closing(store, () => write(store));
  });
