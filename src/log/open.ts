import { Cache } from './cache.ts';
import { Log } from './log.ts';
import { MemoryStore } from './memory-store.ts';
import { SqliteStore } from './sqlite-store.ts';

export const IN_MEMORY = ':memory:';

/** Opens a log by its location. A file is created only by the first append. */
export async function openLog(location: string): Promise<Log> {
  if (location === IN_MEMORY) return new Log(new MemoryStore());
  const store = new SqliteStore(location);
  try {
    const opening = store.opening();
    return opening ? await Log.ofExport(store, opening) : new Log(store, new Cache(`${location}.cache`));
  } catch (error) {
    await store.close();
    throw error;
  }
}
