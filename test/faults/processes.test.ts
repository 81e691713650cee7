import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { Random } from '../../src/simulation/random.ts';
import { command } from '../support/command.ts';
import { BIN, novate, scratch, start, until } from '../support/places.ts';
import { copyOf, DATE, lastRecord, obligationsJson, referenceLog, tradesCsv } from './day.ts';

const place = scratch();
const KILLS = Number(process.env.NOVATE_KILLS ?? 2);
/** On a busy machine a signal can come after the work has ended. */
const SPARE_KILLS = 6;
const SEED = process.env.NOVATE_SEED ?? 'faults';

const jobs = {};
beforeAll(async () => {
  const reference = await referenceLog(place);
  jobs.import = { from: reference, args: ['submit', place.file('trades.csv', tradesCsv(200_000, 'a'))] };
  const open = copyOf(reference, place);
  const day = [
    { type: 'OpenDay', date: DATE, seed: 's' },
    ...['night', 'day'].map((cycle) => ({ type: 'RunCycle', cycle })),
  ];
  await command([
    'submit',
    place.file('items.json', obligationsJson(10_000)),
    place.file('day.json', JSON.stringify(day)),
    '--log',
    open,
  ]);
  jobs.close = { from: open, args: ['settle', DATE] };
  for (const job of Object.values(jobs)) {
    job.clean = copyOf(job.from, place);
    await command([...job.args, '--log', job.clean]);
    job.grows = statSync(job.clean).size - statSync(job.from).size;
  }
});

const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));
const walBytes = (log) => statSync(`${log}-wal`, { throwIfNoEntry: false })?.size ?? 0;

/** Signals the job once it has written so much. Naps, as an append takes less than a timer's tick. */
async function interrupted({ from, args }, signal, bytes) {
  const log = copyOf(from, place);
  const before = statSync(log).size;
  const { child, ended } = start([...args, '--log', log]);
  for (
    const deadline = Date.now() + 30_000;
    Date.now() < deadline && Math.max(walBytes(log), statSync(log).size - before) < bytes;
  )
    Atomics.wait(NEVER_SET, 0, 0, 0.2);
  child.kill(signal);
  return { log, ...(await ended) };
}

const report = async (log, ...args) => (await command(['report', ...args, '--log', log, '--format', 'json'])).json();

async function visibleEnd(log) {
  const reader = await Novate.open(log);
  const end = await reader.position();
  const { endsCommit } = await reader.log.recordAt(end);
  await reader.close();
  return { end, endsCommit };
}

test.each(['import', 'close'])(
  'kill -9 during the %s shows no half commit, and running it again gives the clean log',
  async (name) => {
    const job = jobs[name];
    const [first, clean] = [lastRecord(job.from), lastRecord(job.clean)];
    let midway = 0;
    for (let kill = 0; kill < KILLS / 2 + (midway === 0 ? SPARE_KILLS : 0); kill++) {
      const seed = `${SEED}/${name}/${kill}`;
      // Kills are placed well inside until one lands there, so that even a short run has one.
      const { log } = await interrupted(
        job,
        'SIGKILL',
        job.grows * (midway === 0 ? 0.5 : new Random(seed).between(0, 0.95)),
      );
      const written = lastRecord(log);
      const { end, endsCommit } = await visibleEnd(log);
      if (written.position > first.position && written.position < clean.position) midway++;
      expect({ seed, endsCommit, kept: end >= first.position }).toEqual({ seed, endsCommit: true, kept: true });
      if (name === 'close') expect([first.position, clean.position]).toContain(end);
      expect({ seed, status: novate([...job.args, '--log', log]).status, ...lastRecord(log) }).toEqual({
        seed,
        status: 0,
        ...clean,
      });
    }
    if (KILLS > 6) process.stderr.write(`${midway} of ${KILLS / 2} kills fell inside the ${name}.\n`);
    expect(midway).toBeGreaterThan(0);
  },
  (KILLS + SPARE_KILLS) * 20_000,
);

test('kill -9 loses nothing that was acknowledged', async () => {
  const log = copyOf(jobs.import.from, place);
  const script = `import { writeSync } from 'node:fs'; import { Novate } from 'novate';
    const novate = await Novate.open(process.argv[1]);
    for (let count = 1; count < 1e5; count++) {
      await novate.submit([{ type: 'FundDeposit', member: '1000', amount: '1' }]);
      writeSync(1, count + '\\n');
      if (count === 20) setTimeout(() => process.kill(process.pid, 'SIGKILL'), 15);
    }`;
  const { stdout, signal } = spawnSync(process.execPath, ['--input-type=module', '-e', script, log], {
    encoding: 'utf8',
  });
  const acknowledged = Number(stdout.trimEnd().split('\n').at(-1));
  const [{ deposit }] = await report(log, 'clearing-fund', '--member', '1000');
  expect([signal, acknowledged >= 20]).toEqual(['SIGKILL', true]);
  expect([acknowledged, acknowledged + 1]).toContain(Number(deposit));
});

test('Ctrl-C stops an import cleanly, and it resumes', async () => {
  const { log, status, stderr } = await interrupted(jobs.import, 'SIGINT', 1e6);
  expect([status, stderr, walBytes(log)]).toEqual([130, expect.stringMatching(/^novate: stopped\.[^\n]*\n$/), 0]);
  expect(novate([...jobs.import.args, '--log', log]).stdout).toContain('Resumed after');
  expect(lastRecord(log)).toEqual(lastRecord(jobs.import.clean));
});

test('a write that the disk refuses gives a clear error, and leaves a log that verifies', async () => {
  const log = copyOf(jobs.import.from, place);
  const limited = spawnSync(
    'bash',
    ['-c', 'ulimit -f 3000; exec "$@"', '-', process.execPath, BIN, ...jobs.import.args, '--log', log],
    { encoding: 'utf8' },
  );
  expect([limited.status, limited.stderr]).toEqual([
    1,
    expect.stringMatching(/^novate: cannot write the log [^\n]*disk[^\n]*\n$/),
  ]);
  await command([...jobs.import.args, '--log', log]);
  expect(lastRecord(log)).toEqual(lastRecord(jobs.import.clean));
  await command(['settle', DATE, '--log', log]);
  expect((await command(['replay', DATE, '--from-start', '--log', log])).status).toBe(0);
});

test('writers at once lose nothing and double nothing, while a reader runs', async () => {
  const log = copyOf(jobs.import.from, place);
  const other = ['submit', place.file('other.csv', tradesCsv(100_000, 'b'))];
  const follower = start(['events', '--follow', '--type', 'TradesAccepted,DaySealed', '--log', log]);
  const writers = await Promise.all(
    [jobs.import.args, other, jobs.import.args].map((args) => start([...args, '--log', log, '--format', 'json']).ended),
  );
  expect(writers.map(({ status }) => status)).toEqual([0, 0, 0]);
  const results = writers.map(({ stdout }) => JSON.parse(stdout)[0]);
  expect([
    results[0].accepted + results[2].accepted,
    results[1].accepted,
    results.some(({ repeated }) => repeated),
  ]).toEqual([200_000, 100_000, false]);

  await Promise.all([1, 2].map(() => start(['settle', DATE, '--log', log]).ended));
  expect(await report(log, 'days')).toMatchObject([{ trades: 300_000 }]);
  expect((await command(['replay', DATE, '--from-start', '--log', log])).status).toBe(0);
  await until(() => follower.output.stdout.includes('DaySealed'));
  follower.child.kill('SIGINT');
  expect((await follower.ended).stdout).toBe(
    (await command(['events', '--type', 'TradesAccepted,DaySealed', '--log', log])).stdout,
  );
});
