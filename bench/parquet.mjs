// Submits a day's trades, and writes them out again as Parquet. Takes the number of trades.
import { statSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { command, hardware, number, printTable, scratch } from './support.mjs';
import { SETTLEMENT_DATE, writeReference, writeTrades } from './workload.mjs';

const count = Number(process.argv[2] ?? 10_000_000);
const path = scratch();
const [csv, parquet, log] = [path('trades.csv'), path('trades.parquet'), ['--log', path('log.db')]];
writeReference(path);
writeTrades(csv, count);
await command(['submit', path('members.csv'), '--as', 'Member', ...log]);
await command(['submit', path('securities.csv'), '--as', 'Security', ...log]);

const submit = await command(['submit', csv, ...log]);
const write = await command([
  'report',
  'trades',
  '--date',
  SETTLEMENT_DATE,
  '--format',
  'parquet',
  '--out',
  parquet,
  ...log,
]);

const duckdb = await (await DuckDBInstance.create(':memory:')).connect();
async function totals(money, source) {
  const sql = `SELECT count(*), sum(quantity), sum(${money})::DECIMAL(38, 2), bit_xor(hash(tradeId, cusip, buyer, seller)) FROM ${source}`;
  return String((await duckdb.runAndReadAll(sql)).getRows());
}
const types = "{'cusip': 'VARCHAR', 'buyer': 'VARCHAR', 'seller': 'VARCHAR', 'price': 'DECIMAL(18, 2)'}";
const expected = await totals('quantity * price', `read_csv('${csv}', types = ${types})`);
const found = await totals('money', `'${parquet}'`);
if (found !== expected) throw new Error(`the Parquet file adds up to ${found}, and the CSV to ${expected}`);

console.log(`On ${hardware()}: ${number(count)} trades. DuckDB finds the same sums in both files.\n`);
printTable(
  ['Command', 'Seconds', 'Times submit', 'Peak MiB', 'File, MB'],
  [
    ['submit', submit, csv],
    ['report trades --format parquet', write, parquet],
  ].map(([name, { seconds, peakMiB }, file]) => [
    `\`${name}\``,
    number(seconds, 1),
    number(seconds / submit.seconds, 2),
    number(peakMiB),
    number(statSync(file).size / 1e6),
  ]),
);
