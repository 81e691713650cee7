import { closeSync, openSync, renameSync, rmSync } from 'node:fs';
import { codeOf, InputError, messageOf } from '../errors.ts';
import type { Log } from './log.ts';
import { SqliteStore } from './sqlite-store.ts';
import { inAppends, type LogRecord, MAX_APPEND_BYTES, recordBytes, type Store } from './store.ts';

/** Copies records as they are, so every hash and seal stays the same. The chain is checked on the way. */
export async function copyRecords(
  from: Log,
  to: Pick<Store, 'append'>,
  range: { after: number; through: number },
  onProgress?: (position: number) => void,
): Promise<void> {
  const held: LogRecord[] = [];
  let bytes = 0;
  for await (const record of from.records(range.after, range.through)) {
    held.push(record);
    bytes += recordBytes(record);
    if (bytes < 4 * MAX_APPEND_BYTES && record.position < range.through) continue;
    for (const append of inAppends(held.splice(0))) await to.append(append);
    bytes = 0;
    onProgress?.(record.position);
  }
}

/** Writes a file that did not exist, under another name until it is whole. So no log can be overwritten. */
export async function writeNewFile<T>(path: string, write: (store: SqliteStore) => Promise<T>): Promise<T> {
  try {
    closeSync(openSync(path, 'wx'));
  } catch (error) {
    throw new InputError(
      codeOf(error) === 'EEXIST'
        ? `${path} already exists; name a new file`
        : `cannot create ${path}: ${messageOf(error)}`,
    );
  }
  const partial = `${path}.${process.pid}.partial`;
  const store = new SqliteStore(partial);
  try {
    const result = await write(store);
    await store.close();
    renameSync(partial, path);
    return result;
  } catch (error) {
    await store.close();
    for (const litter of [path, partial, `${partial}-wal`, `${partial}-shm`]) rmSync(litter, { force: true });
    throw error;
  }
}
