// Each accelerator on and off, over a whole command. One stays only if it takes a tenth or more off.
// Flags: --runs <n>, --only <parts of names, with commas>.
import { copyFileSync, cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { duckdb } from './duckdb.mjs';
import { SHAPES } from './shapes.mjs';
import { command, hardware, median, number, printTable, scratch } from './support.mjs';
import { cusips, SETTLEMENT_DATE, writeInventory, writeReference, writeTrades } from './workload.mjs';

const { values: flags } = parseArgs({
  options: { runs: { type: 'string', default: '3' }, only: { type: 'string', default: '' } },
});
const path = scratch();

/** What `ParquetTable.add` would be with the library's own writer. */
const LIBRARY_WRITER = `add({ length, vectors }) {
  const dataOf = (field, vector) => {
    const cellOf = (value) => (value == null || Number.isNaN(value) ? null : field.type === 'BOOLEAN' ? value === 1 : stored(field, value));
    const entries = Array.isArray(vector.values) && vector.values.map(cellOf);
    return Array.from({ length }, (_, row) => entries ? entries[vector.codes?.[row] ?? 0]
      : vector.offsets ? vector.bytes.subarray(vector.offsets[row], vector.offsets[row + 1]) : cellOf(vector[row]));
  };
  const columnData = this.fields.map((field) => ({ name: field.name, data: dataOf(field, vectors[field.name]) }));
  return this.file.write({ columnData, rowGroupSize: length });`;

const never = (threshold) => ['src/threads/tuning.js', `${threshold}: `, `${threshold}: Infinity || `];
const DAY = `--date ${SETTLEMENT_DATE}`;
const REPLAY = `replay ${SETTLEMENT_DATE} --from-start`;

/** Each has the millions of trades, the log that it starts from, its command, and the edit of the build that turns it off. */
const ACCELERATORS = {
  'Tokenizer threads': [
    10,
    'listed',
    'submit trades.jsonl',
    ['src/files/tokenizer/pool.js', 'file.size < threadsFromBytes', 'true'],
  ],

  'Netting grid': [10, 'listed', 'submit trades.csv', never('gridFromRows')],
  'Netting thread': [100, 'settled', REPLAY, ['src/threads/netting-thread.js', 'tuning.threads > 1', 'false']],
  'Numbered CUSIPs': [10, 'settled', REPLAY, ['events/codec/columns.js', 'holds && cusipNumbers(bytes)', 'undefined']],

  'Intraday snapshot': [10, 'traded', 'report positions', ['src/log/history.js', 'if (!intraday)', 'if (true)']],
  'Books of one security': [
    10,
    'settled',
    `report accounting-summary ${DAY} --cusip ${cusips[100]}`,
    ['src/reports/view.js', 'only !== undefined', 'false'],
  ],
  'JSON written as bytes': [
    1,
    'traded',
    'events --rows --type Trade',
    ['src/feed/feed.js', '!test && options.rows', 'false'],
  ],
  'Parquet pages, reading': [
    1,
    'listed',
    'submit trades.parquet',
    ['src/files/tables/parquet/table.js', 'chunk && field', 'false && field'],
  ],
  'Parquet pages, writing': [
    1,
    'traded',
    `report trades ${DAY} --format parquet --out out.parquet`,
    ['src/reports/parquet/table.js', 'add({ length, vectors }) {', LIBRARY_WRITER],
    ['src/reports/parquet/table.js', '{ fieldOf,', '{ stored, fieldOf,'],
  ],
};

function copyLog(from, to) {
  for (const suffix of ['', '.cache']) copyFileSync(path(`${from}.db${suffix}`), path(`${to}.db${suffix}`));
}

async function prepare(millions) {
  writeReference(path);
  writeInventory(path('inventory.csv'), writeTrades(path('trades.csv'), millions * 1e6));
  const duck = await duckdb(SHAPES.plain.source(path('trades.csv')));
  if (millions === 1) await duck.saveAsParquet(path('trades.parquet'));
  duck.close();
  if (millions === 10) writeTrades(path('trades.jsonl'), 10e6, SHAPES['json-lines']);
  rmSync(path('listed.db'), { force: true });
  const reference = ['members', 'securities', 'closes', 'inventory'].map((name) => path(`${name}.csv`));
  await command(['submit', ...reference, '--log', path('listed.db')]);
  copyLog('listed', 'traded');
  await command(['submit', path('trades.csv'), '--log', path('traded.db')]);
  copyLog('traded', 'settled');
  await command(['settle', SETTLEMENT_DATE, '--seed', 'bench', '--log', path('settled.db')]);
}

/** A copy of the build, not bundled, with some edits. Gives its command. */
function build(name, edits) {
  rmSync(path(name), { recursive: true, force: true });
  for (const each of ['dist', 'package.json']) cpSync(each, path(`${name}/${each}`), { recursive: true });
  symlinkSync(resolve('node_modules'), path(`${name}/node_modules`));
  for (const [file, from, to] of edits) {
    const source = readFileSync(path(`${name}/dist/${file}`), 'utf8');
    if (!source.includes(from)) throw new Error(`${file} no longer has ${from}`);
    writeFileSync(path(`${name}/dist/${file}`), source.replace(from, to));
  }
  return path(`${name}/dist/src/cli/process.js`);
}

async function time(bin, log, words) {
  const isWritten = words.startsWith('submit');
  if (isWritten) copyLog(log, 'run');
  rmSync(path('out.parquet'), { force: true });
  const args = words.split(' ').map((word) => (word.includes('.') ? path(word) : word));
  return (await command([...args, '--log', path(`${isWritten ? 'run' : log}.db`)], {}, 'ignore', bin)).seconds;
}

const chosen = Object.entries(ACCELERATORS).filter(([name]) =>
  flags.only.split(',').some((part) => name.includes(part)),
);
const [on, rows] = [build('on', []), []];
let prepared;
for (const [name, [millions, log, words, ...edits]] of chosen.sort(([, a], [, b]) => a[0] - b[0])) {
  if (prepared !== millions) await prepare(millions);
  prepared = millions;
  const [off, runs] = [build('off', edits), []];
  while (runs.length < Number(flags.runs)) runs.push([await time(on, log, words), await time(off, log, words)]);
  const seconds = [0, 1].map((column) => number(median(runs.map((run) => run[column])), 1));
  const saved = median(runs.map(([withIt, without]) => 1 - withIt / without));
  rows.push([name, `\`${words.replace(/( --| \d).*/, '')}\``, millions, ...seconds, `${number(100 * saved)}%`]);
}
console.log(`On ${hardware()}; the median of ${flags.runs} pairs of runs.\n`);
printTable(['Accelerator', 'Command', 'Million trades', 'On, s', 'Off, s', 'Takes off'], rows);
