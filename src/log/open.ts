import { InputError } from '../errors.ts';
import { netOnSpareThread } from '../threads/netting.ts';
import { isUrl, parseAddress } from './esdb/address.ts';
import { cachePath } from './esdb/cache-path.ts';
import { Log } from './log.ts';
import { MemoryStore } from './memory-store.ts';
import { SqliteStore } from './sqlite-store.ts';

export const IN_MEMORY = ':memory:';

/** A location as it may be shown: without the credentials of a URL. */
export const nameOf = (location: string): string => (isUrl(location) ? parseAddress(location).name : location);

async function openOnServer(location: string): Promise<Log> {
  const address = parseAddress(location);
  // The client and gRPC are slow to load, and a file needs neither.
  const { EsdbStore } = await import('./esdb/esdb-store.ts');
  return Log.at(location, await EsdbStore.open(address), cachePath(address));
}

/** Opens a log by its location. A file or a stream is created only by the first append. */
export async function openLog(location: string): Promise<Log> {
  // SQLite would trim the name, and takes an empty one for a database that vanishes.
  if (location.trim() === '') throw new InputError("the log's name is empty");
  if (location.trim() !== location) throw new InputError("the log's name starts or ends with a space");
  netOnSpareThread();
  if (location === IN_MEMORY) return new Log(new MemoryStore());
  if (isUrl(location)) return openOnServer(location);
  const store = new SqliteStore(location);
  try {
    const opening = store.opening();
    return opening ? await Log.ofExport(store, opening) : Log.at(location, store, `${location}.cache`);
  } catch (error) {
    await store.close();
    throw error;
  }
}
