import { InputError } from '../errors.ts';
import type { Tuning } from '../threads/tuning.ts';
import { defaultTuning } from '../threads/tuning.ts';
import { Log } from './log.ts';
import { isUrl, parseAddress } from './stores/esdb/address.ts';
import { cachePath } from './stores/esdb/cache-path.ts';
import { MemoryStore } from './stores/memory-store.ts';
import { SqliteStore } from './stores/sqlite/sqlite-store.ts';

export const IN_MEMORY = ':memory:';

/** A location as it may be shown: without the credentials of a URL. */
export const nameOf = (location: string): string => (isUrl(location) ? parseAddress(location).name : location);

async function openOnServer(location: string, tuning: Tuning): Promise<Log> {
  const address = parseAddress(location);
  // The client and gRPC are slow to load, and a file needs neither.
  const { EsdbStore } = await import('./stores/esdb/esdb-store.ts');
  return Log.at(location, await EsdbStore.open(address), cachePath(address), tuning);
}

/** Opens a log by its location. A file or a stream is created only by the first append. */
export async function openLog(location: string, tuning = defaultTuning()): Promise<Log> {
  // SQLite would trim the name, and takes an empty one for a database that vanishes.
  if (location.trim() === '') throw new InputError("the log's name is empty");
  if (location.trim() !== location) throw new InputError("the log's name starts or ends with a space");
  if (location === IN_MEMORY) return new Log(new MemoryStore(), tuning);
  if (isUrl(location)) return openOnServer(location, tuning);
  const store = new SqliteStore(location);
  try {
    const opening = store.opening();
    return opening ? await Log.ofExport(store, opening, tuning) : Log.at(location, store, `${location}.cache`, tuning);
  } catch (error) {
    await store.close();
    throw error;
  }
}
