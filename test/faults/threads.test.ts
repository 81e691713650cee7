// A worker thread that dies costs seconds at most, and never a wrong result.
import { beforeAll, expect, test } from '@jest/globals';
import { scratch, start } from '../support/places.ts';
import { copyOf, lastRecord, referenceLog, tradesCsv } from './day.ts';

const place = scratch();
let [reference, trades, whole] = [];

function submit(log, threads, preload = '') {
  const script = place.file(
    'preload.cjs',
    `const { isMainThread, workerData } = require('worker_threads');\n${preload}`,
  );
  const env = { ...process.env, NOVATE_THREADS: threads, NODE_OPTIONS: `--require ${script}` };
  return start(['submit', trades, '--log', log], { env }).ended;
}

beforeAll(async () => {
  reference = await referenceLog(place);
  trades = place.file('trades.csv', tradesCsv(320_000, 'threads'));
  const log = copyOf(reference, place);
  expect((await submit(log, '1')).stdout).toContain('320,000 accepted');
  whole = lastRecord(log);
});

// These mostly wait for a thread that is silent, so they wait together.
test.concurrent('if the netting thread never starts, the main thread nets', async () => {
  const log = copyOf(reference, place);
  expect((await submit(log, '2', "if (workerData?.done) throw new Error('no memory');")).status).toBe(0);
  expect(lastRecord(log)).toEqual(whole);
  for (const step of ['settle', 'replay'])
    expect((await start([step, '2021-01-28', '--log', log]).ended).status).toBe(0);
});

const AT_THIRD_BATCH = (end) => `if (workerData?.done) {
  const { add } = Atomics;
  Atomics.add = (done, ...rest) => { if (done[0] === 2) ${end}; return add(done, ...rest); };
}`;

test.concurrent.each([
  ['nets', AT_THIRD_BATCH("throw new Error('no memory')"), /nets trades has failed \(Error: no memory\)/],
  ['nets, without a word,', AT_THIRD_BATCH('process.exit()'), /nets trades has failed \(it does not answer\)/],
  ['tokenizes', "if (workerData?.dialect) throw new Error('no memory');", /thread failed: no memory/],
])(
  'if the thread that %s dies, the command fails with the cause, and a second run finishes',
  async (_, preload, cause) => {
    const log = copyOf(reference, place);
    expect(await submit(log, '2', preload)).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
    // Any number of threads gives the log that one does.
    expect((await submit(log, '5')).status).toBe(0);
    expect(lastRecord(log)).toEqual(whole);
  },
);
