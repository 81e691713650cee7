// Novate's whole commands against DuckDB's query alone: a market day, and then its trades in every shape of file.
// Flags: --trades <n>, --runs <n>, --only <start, day, questions, days or shapes, with commas>, --scale <times the trades>.
// With --server <esdb://... URL> it times that store against SQLite instead.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  closeSync,
  copyFileSync,
  createReadStream,
  createWriteStream,
  linkSync,
  openSync,
  rmSync,
  statSync,
} from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { createGzip } from 'node:zlib';
import { openDatabase } from '../dist/src/log/stores/sqlite/binding.js';
import { duckdb } from './duckdb.mjs';
import { timeDays, timeQuestions, timeStart } from './questions.mjs';
import { SHAPES } from './shapes.mjs';
import { timeStores } from './stores.mjs';
import { BIN, command, hardware, median, number, printTable, scratch } from './support.mjs';
import { SETTLEMENT_DATE, writeInventory, writeReference, writeTrades } from './workload.mjs';

const { values: flags } = parseArgs({
  options: {
    trades: { type: 'string', default: '10000000' },
    runs: { type: 'string', default: '3' },
    only: { type: 'string', default: ['start', 'day', 'questions', 'days', ...Object.keys(SHAPES)].join() },
    scale: { type: 'string' },
    server: { type: 'string' },
  },
});
const trades = Number(flags.trades);
const parts = flags.only.split(',');
const unknown = parts.find((part) => !/^(start|days?|questions)$/.test(part) && !Object.hasOwn(SHAPES, part));
if (unknown !== undefined)
  throw new Error(`--only takes start, day, questions, days, ${Object.keys(SHAPES).join(', ')}; not ${unknown}`);
const path = scratch();
const [csv, base, log, bare] = ['trades.csv', 'base.db', 'day.db', 'bare.db'].map(path);

async function prepare(count) {
  writeReference(path);
  writeInventory(path('inventory.csv'), writeTrades(csv, count));
  rmSync(base, { force: true });
  await command([
    'submit',
    '--log',
    base,
    ...['members', 'securities', 'closes', 'inventory'].map((name) => path(`${name}.csv`)),
  ]);
}

function submitAfresh(file) {
  rmSync(bare, { force: true });
  for (const suffix of ['', '.cache']) copyFileSync(base + suffix, log + suffix);
  return command(['submit', file, '--log', log]);
}

async function runNovate() {
  const submit = await submitAfresh(csv);
  const settle = await command(['settle', SETTLEMENT_DATE, '--seed', 'bench', '--log', log]);
  const replay = await command(['replay', SETTLEMENT_DATE, '--from-start', '--log', log]);
  for (const suffix of ['', '.cache']) rmSync(bare + suffix, { force: true });
  linkSync(log, bare);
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

async function repeated(run) {
  const runs = [];
  while (runs.length < Number(flags.runs)) runs.push(await run());
  const seconds = (step) => median(runs.map((each) => each[step].seconds));
  const figures = (step, rival) => [
    number(seconds(step), 2),
    rival ? `${number(seconds(rival), 2)}, ${runs[0][rival].form}` : '',
    rival ? `${number(seconds(rival) / seconds(step), 2)}x` : '',
    number(Math.max(...runs.map((each) => each[step].peakMiB))),
  ];
  return { seconds, figures };
}

const FIGURES = ['Novate, s', 'DuckDB, s', 'Speed against DuckDB', 'Peak MiB'];
const megabytes = (file) => statSync(file).size / 1e6;

async function timeDay() {
  const duck = await duckdb(SHAPES.plain.source(csv));
  await duck.load();
  const { seconds, figures } = await repeated(async () => ({
    fromCsv: await duck.netFromFile(),
    fromTable: await duck.netFromTable(),
    ...(await runNovate()),
  }));
  await checkAgreement(duck);
  duck.close();
  const rivals = { submit: 'fromCsv', settle: undefined, replay: 'fromTable', 'replay with no cache': 'fromTable' };
  printTable(
    ['Command', ...FIGURES],
    Object.entries(rivals).map(([step, rival]) => [step, ...figures(step, rival)]),
  );
  const share = (file) => `${number(megabytes(file))} MB, ${number((100 * megabytes(file)) / megabytes(csv), 1)}%`;
  console.log(
    `Of the CSV's ${number(megabytes(csv))} MB, the settled log is ${share(log)}, and its cache ${share(`${log}.cache`)}.\n`,
  );
  return seconds;
}

async function writeShape(shape) {
  if (shape === SHAPES.plain) return csv;
  const file = path('shaped');
  if (shape.packed === 'gzip') await pipeline(createReadStream(csv), createGzip(), createWriteStream(file));
  else if (shape.packed === 'parquet') {
    const duck = await duckdb(SHAPES.plain.source(csv));
    await duck.saveAsParquet(file);
    duck.close();
  } else writeTrades(file, trades, shape);
  return file;
}

/** Equal for every shape that has the same ids. */
function digestOfTrades() {
  const db = openDatabase(log, { readonly: true });
  const bodies = db.prepare("SELECT body FROM events WHERE type = 'TradeBatch' ORDER BY position").pluck();
  const hash = createHash('sha256');
  for (const body of bodies.iterate()) hash.update(body);
  db.close();
  return hash.digest('hex').slice(0, 8);
}

async function timeShape(name) {
  const file = await writeShape(SHAPES[name]);
  const duck = await duckdb(SHAPES[name].source(file));
  const { seconds, figures } = await repeated(async () => {
    const rival = await duck.netFromFile();
    const asCsv = name === 'parquet' ? await submitAfresh(csv) : undefined;
    const submit = await submitAfresh(file);
    if (!submit.stdout.includes(`: ${number(trades)} accepted`)) throw new Error(`${name}: ${submit.stdout}`);
    return { rival, submit, asCsv };
  });
  duck.close();
  if (name === 'parquet')
    console.log(
      `Parquet takes ${number(seconds('submit') / seconds('asCsv'), 2)} times as long as the same trades as CSV.\n`,
    );
  return [name, number(megabytes(file)), ...figures('submit', 'rival'), digestOfTrades()];
}

console.log(`${number(trades)} trades on ${hardware()}; the median of ${flags.runs} runs, taken in turn.\n`);
if (parts.includes('start')) await timeStart(path);
await prepare(trades);
if (flags.server) {
  await timeStores({ server: flags.server, base, csv, runs: Number(flags.runs), path });
  process.exit(0);
}
const seconds = parts.includes('day') ? await timeDay() : undefined;
if (seconds && parts.includes('questions') && trades >= 2e6) await timeQuestions(path, log, seconds('submit'));
if (parts.includes('days')) await timeDays(path);

const shapes = [];
for (const name of parts.filter((part) => Object.hasOwn(SHAPES, part))) shapes.push(await timeShape(name));
if (shapes.length > 0) printTable(['Submit of', 'MB', ...FIGURES, 'Digest of the events'], shapes);

if (flags.scale) {
  console.log(`${number(trades * Number(flags.scale))} trades:\n`);
  await prepare(trades * Number(flags.scale));
  await timeDay();
}
