// A market day on SQLite and on an EventStoreDB server, in turn. Each run leaves a stream named novate-bench-<uuid>.
import { randomUUID } from 'node:crypto';
import { command, median, number, printTable } from './support.mjs';
import { SETTLEMENT_DATE } from './workload.mjs';

export const streamOn = (server, stream) => `${server}${server.includes('?') ? '&' : '?'}stream=${stream}`;

/** `base` is a log that has all but the trades in `csv`. */
export async function timeStores({ server, base, csv, runs, path }) {
  const env = { NOVATE_CACHE_DIR: path('cache') };
  const [{ cusip }] = JSON.parse((await command(['report', 'securities', '--format', 'json', '--log', base])).stdout);
  const steps = {
    submit: ['submit', csv],
    settle: ['settle', SETTLEMENT_DATE, '--seed', 'bench'],
    replay: ['replay', SETTLEMENT_DATE, '--from-start'],
    "one security's activity": ['report', 'activity', '--date', SETTLEMENT_DATE, '--cusip', cusip],
  };
  const seconds = Object.keys(steps).map(() => [[], []]);
  for (let run = 0; run < runs; run++) {
    const logs = [path(`store-${run}.db`), streamOn(server, `novate-bench-${randomUUID()}`)];
    for (const log of logs) {
      await command(['copy', log, '--log', base], env);
      await command(['report', 'days', '--log', log], env); // builds the cache
    }
    for (const [step, args] of Object.values(steps).entries()) {
      const printed = new Set();
      for (const [store, log] of logs.entries()) {
        const done = await command([...args, '--log', log], env);
        seconds[step][store].push(done.seconds);
        printed.add(done.stdout);
      }
      if (printed.size > 1) throw new Error(`the stores differ in ${args[0]}`);
    }
  }
  printTable(
    ['Command', 'SQLite, s', 'EventStoreDB, s', 'Times as long'],
    Object.keys(steps).map((name, step) => {
      const [file, stream] = seconds[step].map(median);
      return [name, number(file, 2), number(stream, 2), number(stream / file, 2)];
    }),
  );
}
