// Nothing is reported as saved unless it is.
import { closeSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, InputError, messageOf, StoreError } from '../errors.ts';
import { isUrl } from './esdb/address.ts';
import { SqliteStore, UnfinishedFile } from './sqlite-store.ts';

/** Makes a file's name outlast a power cut. */
export function syncFolderOf(path: string): void {
  // Windows cannot open a folder, and journals names by itself.
  if (process.platform === 'win32') return;
  const folder = openSync(dirname(path), 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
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

function reserve(path: string): void {
  if (isUrl(path)) throw new InputError('this can be written only to a file, not to a URL');
  try {
    closeSync(openSync(path, 'wx'));
  } catch (error) {
    throw new InputError(
      codeOf(error) === 'EEXIST'
        ? `${path} already exists; name a new file`
        : `cannot create ${path}: ${messageOf(error)}`,
    );
  }
}

/** Writes a file that did not exist, under another name until it is whole. So no log can be overwritten. */
export async function writeNewFile<T>(path: string, write: (store: SqliteStore) => Promise<T>): Promise<T> {
  reserve(path);
  const partial = `${path}.${process.pid}.partial`;
  const cannotWrite = (cause: unknown) => new StoreError(`cannot write ${path}: ${messageOf(cause)}`, { cause });
  try {
    const store = new SqliteStore(partial, path);
    const result = await closing(store, () => write(store));
    try {
      renameSync(partial, path);
      syncFolderOf(path);
    } catch (error) {
      throw cannotWrite(error);
    }
    return result;
  } catch (error) {
    for (const suffix of ['', '-wal', '-shm', '-journal']) rmSync(partial + suffix, { force: true });
    rmSync(path, { force: true });
    throw error instanceof UnfinishedFile ? cannotWrite(error.cause) : error;
  }
}
