import { Log } from '../../src/log/log.ts';

/** Every entry of a log's index, by key. */
async function entriesOf(log, keys) {
  const end = await log.end();
  return log.ask(end, (catalog) => Object.fromEntries(keys.map((key) => [key, catalog.all(key, end)])));
}

/** The index of a log in memory as its writer made it, and as a reader makes it from the records alone. */
export async function writtenAndRebuilt(log) {
  const rebuilt = new Log(log.store);
  await entriesOf(rebuilt, []);
  const keys = [log, rebuilt].flatMap(({ catalog }) => [...catalog.index.unsaved.keys()]);
  return [await entriesOf(log, keys), await entriesOf(rebuilt, keys)];
}
