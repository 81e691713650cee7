// Loads the SEC's files, and holds every day's fails report to them. Takes the files, with no gap between them,
// and after them any other flags of `simulate`. With --log, the log is kept.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { Novate } from '../dist/src/index.js';
import { secLayout } from '../dist/src/reports/sec-layout.js';
import { command, hardware, medianSeconds, number, printTable, scratch } from './support.mjs';

const FOLDER = '../shared/data/fails';
const firstFlag = process.argv.findIndex((argument) => argument.startsWith('--'));
const flags = firstFlag < 0 ? [] : process.argv.splice(firstFlag);
const given = process.argv.slice(2);
const files =
  given.length > 0
    ? given
    : readdirSync(FOLDER).flatMap((name) => (name > 'cnsfails202009' ? `${FOLDER}/${name}` : []));
const log = flags.includes('--log') ? flags.splice(flags.indexOf('--log'), 2)[1] : scratch()('fails.db');
const load = await command(['simulate', '--log', log, '--format', 'json', '--fails', ...files, ...flags]);
const { days, from, through, accepted } = JSON.parse(load.stdout);

const theirs = new Map();
for (const file of files) {
  const parts = file.endsWith('.zip') ? Object.values(unzipSync(readFileSync(file))) : [readFileSync(file)];
  for (const line of parts.flatMap((part) => Buffer.from(part).toString('latin1').split(/\r?\n/))) {
    if (/^\d{8}\|/.test(line)) theirs.set(line.slice(0, 18), line);
  }
}

const novate = await Novate.open(log);
const rows = theirs.size;
const closed = (await novate.report('days')).rows;
for (const { date } of closed) {
  for (const line of [...secLayout((await novate.report('fails', { date })).rows)].slice(1, -2)) {
    const expected = theirs.get(line.slice(0, 18));
    // Its 0.01 or 10000.00 may be a placeholder, which is no price.
    const unknown = /\|(\.|0\.01|10000\.00)$/.exec(expected ?? '')?.[0];
    if ((unknown ? line.replace(/\|[^|]*$/, unknown) : line) !== expected)
      throw new Error(`${line} should be ${expected}`);
    theirs.delete(line.slice(0, 18));
  }
}
await novate.close();
if (theirs.size > 0) throw new Error(`${theirs.size} of the SEC's rows are missing`);

console.log(
  `On ${hardware()}: all ${number(rows)} rows of ${days} days, ${from} to ${through}, equal the SEC's but for its unknown prices.\n`,
);
const netted = closed.map(({ netValue, grossValue }) => 100 * (1 - netValue / grossValue));
const funds = closed.slice(-4).map(({ fundRequired }) => number(fundRequired / 1e9, 1));
console.log(
  `Trades net by ${number(Math.min(...netted), 1)}% to ${number(Math.max(...netted), 1)}%. ` +
    `The Clearing Fund ends with ${funds.join(', ')} billion dollars.\n`,
);
const open = (date) =>
  medianSeconds(5, () => command(['report', 'fails', '--date', date, '--format', 'sec', '--log', log]));
const [first, last] = [await open(from), await open(through)];
const replay = await command([
  'replay',
  '2021-01-28' >= from && '2021-01-28' <= through ? '2021-01-28' : through,
  '--log',
  log,
]);
printTable(
  [
    'Submissions',
    'Load, s',
    'A file, s',
    'Peak MiB',
    'Log, MB',
    'Cache, MB',
    'First day, s',
    'Last day, s',
    'Replay, s',
  ],
  [
    [
      ...[
        accepted,
        load.seconds,
        load.seconds / files.length,
        load.peakMiB,
        statSync(log).size / 1e6,
        statSync(`${log}.cache`).size / 1e6,
      ].map((each) => number(each)),
      ...[first, last, replay.seconds].map((each) => number(each, 2)),
    ],
  ],
);
