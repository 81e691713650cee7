import { Cache } from './cache.ts';
import { Log } from './log.ts';
import { MemoryStore } from './memory-store.ts';
import { SqliteStore } from './sqlite-store.ts';

export const IN_MEMORY = ':memory:';

/** Opens a log by its location. A file is created only by the first append. */
export async function openLog(location: string): Promise<Log> {
  if (location === IN_MEMORY) return new Log(new MemoryStore());
  return new Log(new SqliteStore(location), new Cache(`${location}.cache`));
}
