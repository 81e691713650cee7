// Novate's whole commands against DuckDB's query alone. Flags: --runs <n>, --random-ids, --scale <times the trades>.
import { spawnSync } from 'node:child_process';
import { closeSync, copyFileSync, openSync, rmSync, statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { duckdb } from './duckdb.mjs';
import { BIN, command, hardware, median, number, printTable, scratch, timed } from './support.mjs';
import { SETTLEMENT_DATE, writeInventory, writeReference, writeTrades } from './workload.mjs';

const { values: flags } = parseArgs({
  options: {
    trades: { type: 'string', default: '10000000' },
    runs: { type: 'string', default: '3' },
    scale: { type: 'string' },
    'random-ids': { type: 'boolean' },
  },
});
const trades = Number(flags.trades);
const path = scratch();
const [csv, base, log, bare] = ['trades.csv', 'base.db', 'day.db', 'bare.db'].map(path);

async function prepare(count) {
  writeReference(path);
  writeInventory(path('inventory.csv'), writeTrades(csv, count, flags['random-ids']));
  rmSync(base, { force: true });
  await command([
    'submit',
    '--log',
    base,
    ...['members', 'securities', 'closes', 'inventory'].map((name) => path(`${name}.csv`)),
  ]);
}

async function runNovate() {
  for (const suffix of ['', '.cache']) copyFileSync(base + suffix, log + suffix);
  const submit = await command(['submit', csv, '--log', log]);
  const settle = await command(['settle', SETTLEMENT_DATE, '--seed', 'bench', '--log', log]);
  const replay = await command(['replay', SETTLEMENT_DATE, '--from-start', '--log', log]);
  copyFileSync(log, bare);
  rmSync(`${bare}.cache`, { force: true });
  const uncached = await command(['replay', SETTLEMENT_DATE, '--from-start', '--log', bare]);
  return { submit, settle, replay, 'replay with no cache': uncached };
}

async function checkAgreement(duck) {
  const report = openSync(path('net.csv'), 'w');
  const args = ['report', 'trade-summary', '--date', SETTLEMENT_DATE, '--format', 'csv', '--log', log];
  spawnSync(process.execPath, [BIN, ...args], { stdio: ['ignore', report, 'inherit'] });
  closeSync(report);
  const { positions, differing } = await duck.compare(path('net.csv'));
  if (differing > 0) throw new Error(`${differing} net positions differ from DuckDB's`);
  console.log(`All ${number(positions)} net positions agree with DuckDB's, in shares and to the cent.\n`);
}

console.log(`${number(trades)} trades on ${hardware()}; the median of ${flags.runs} runs, taken in turn.\n`);
await prepare(trades);
const duck = await duckdb(csv);
const runs = [];
for (let run = 0; run < Number(flags.runs); run++) {
  runs.push({
    fromCsv: await timed(duck.netFromCsv),
    fromTable: await timed(duck.netFromTable),
    ...(await runNovate()),
  });
}
await checkAgreement(duck);
duck.close();

const seconds = (step) => median(runs.map((run) => run[step].seconds));
const row = (step, rival) => [
  step,
  number(seconds(step), 2),
  rival ? number(seconds(rival), 2) : '',
  rival ? `${number(seconds(rival) / seconds(step), 2)}x` : '',
  number(Math.max(...runs.map((run) => run[step].peakMiB))),
];
printTable(
  ['Command', 'Novate, s', 'DuckDB, s', 'Speed against DuckDB', 'Peak MiB'],
  [row('submit', 'fromCsv'), row('settle'), row('replay', 'fromTable'), row('replay with no cache', 'fromTable')],
);
const megabytes = (file) => statSync(file).size / 1e6;
const share = (file) => `${number(megabytes(file))} MB, ${number((100 * megabytes(file)) / megabytes(csv), 1)}%`;
console.log(
  `Of the CSV's ${number(megabytes(csv))} MB, the settled log is ${share(log)}, and its cache ${share(`${log}.cache`)}.\n`,
);

if (flags.scale) {
  await prepare(trades * Number(flags.scale));
  const scaled = Object.entries(await runNovate());
  printTable(
    [`${number(trades * Number(flags.scale))} trades`, 'Seconds', 'Times the smaller run', 'Peak MiB'],
    scaled.map(([step, run]) => [
      step,
      number(run.seconds, 1),
      number(run.seconds / seconds(step), 1),
      number(run.peakMiB),
    ]),
  );
}
