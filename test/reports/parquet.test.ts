import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { REPORTS } from '../../src/reports/reports.ts';
import { Tokens } from '../../src/server/tokens.ts';
import { cents } from '../rules/scenes.ts';
import { command } from '../support/command.ts';
import { House } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { servers } from '../support/server.ts';

const { path, file } = scratch();
const serve = servers();
const log = path();
const RANGE = { from: '2014-02-04', through: '2014-02-06' };
const TYPES = { text: 'VARCHAR', integer: 'BIGINT', amount: 'DECIMAL(18,2)', price: 'DECIMAL(18,6)', flag: 'BOOLEAN' };

let market;
let duckdb;
beforeAll(async () => {
  market = await Novate.open(log);
  await market.simulate({ days: 5, trades: 200, members: 6 });
  await market.submit([{ type: 'CeaseToAct', member: '0106' }]);
  await market.settle('2014-02-10');
  duckdb = await (await DuckDBInstance.create(':memory:')).connect();
});
afterAll(() => market.close());

const query = async (sql) => (await duckdb.runAndReadAll(sql)).getRowObjectsJson().map((row) => ({ ...row }));

/** A cell as DuckDB spells it. */
function spelled({ kind }, cell) {
  if (cell === null || kind === 'flag') return cell;
  return kind === 'price' ? cell.padEnd(cell.indexOf('.') + 7, '0') : String(cell);
}

async function expectToHold(written, { columns, rows }) {
  expect((await query(`DESCRIBE FROM '${written}'`)).map((each) => [each.column_name, each.column_type])).toEqual(
    columns.map(({ name, kind, isDate }) => [name, isDate ? 'DATE' : TYPES[kind]]),
  );
  const asText = columns.map(({ name, kind }) => `"${name}"${kind === 'flag' ? '' : '::VARCHAR'} AS "${name}"`);
  expect(await query(`SELECT ${asText} FROM '${written}'`)).toEqual(
    rows.map((row) => Object.fromEntries(columns.map((column) => [column.name, spelled(column, row[column.name])]))),
  );
  for (const { name } of columns.filter(({ kind }) => kind === 'amount')) {
    const [{ total }] = await query(`SELECT coalesce(sum("${name}"), 0)::VARCHAR AS total FROM '${written}'`);
    expect(cents(total)).toBe(rows.reduce((sum, row) => sum + cents(row[name] ?? '0.00'), 0));
  }
}

test.each(Object.keys(REPORTS))('DuckDB reads %s with its types, cell for cell and to the cent', async (name) => {
  const options = {
    from: '2014-02-06',
    ...(['fail-history', 'threshold-history', 'threshold-spells'].includes(name) && { cusip: '990000101' }),
  };
  const report = await market.report(name, options);
  await expectToHold((await market.writeParquet(name, path('report.parquet'), options)).file, report);
  const looksLikeDates = ({ name: column }) => report.rows.some((row) => /^\d{4}-\d\d-\d\d$/.test(row[column]));
  expect(report.columns.filter((column) => looksLikeDates(column) && !column.isDate)).toEqual([]);
});

test("users' text, blanks and the largest numbers come through as they are", async () => {
  const house = await House.open();
  await house.novate.submit([
    house.trade('2021-01-25', '0101', '0202', 3e9, { tradeId: '=é"1', price: '0.000001', money: '4000000000.01' }),
    house.trade('2021-01-25', '0101', '0202', 999_999_999_999, { price: '999999.5' }),
    house.trade('2021-01-24', '0101', '0202', 1, { settlementDate: undefined, cusip: '36467W109' }),
  ]);
  const report = await house.novate.report('trades');
  expect(report.rows.map(({ money }) => money)).toEqual(['4000000000.01', null, null]);
  await expectToHold((await house.novate.writeParquet('trades', path('odd.parquet'))).file, report);
});

test('a range is its days one after another, and a history is only narrowed', async () => {
  const dates = ['2014-02-04', '2014-02-05', '2014-02-06'];
  for (const name of ['money', 'trades']) {
    const days = [];
    for (const date of dates) days.push(...(await market.report(name, { date })).rows.map((row) => ({ date, ...row })));
    expect((await market.report(name, RANGE)).rows).toEqual(days);
  }
  expect((await market.report('days', RANGE)).rows.map(({ date }) => date)).toEqual(dates);
  await expect(market.report('money', { ...RANGE, date: RANGE.from })).rejects.toThrow('only one of them');
  await expect(market.report('money', { from: '2015-01-01' })).rejects.toThrow('closed days run from 2014-02-03');
});

test('the command marks the file as simulated, and replaces none', async () => {
  const out = path('money.parquet');
  const write = () => command(['report', 'money', '--log', log, '--format', 'parquet', '--out', out]);
  expect((await write()).stdout).toContain(`Wrote ${(await market.report('money')).rows.length} rows`);
  const [{ value }] = await query(
    `SELECT decode(value) AS value FROM parquet_kv_metadata('${out}') WHERE key = 'novate.markings'`,
  );
  expect(JSON.parse(value)).toMatchObject([{ kind: 'simulated' }]);
  const bytes = readFileSync(out);
  expect(await write()).toMatchObject({ status: 2, stderr: expect.stringContaining('already exists') });
  expect(readFileSync(out).equals(bytes)).toBe(true);
});

test('a write that is stopped leaves nothing behind', async () => {
  const folder = path('empty');
  mkdirSync(folder);
  const writing = market.writeParquet('trades', join(folder, 'trades.parquet'), { signal: AbortSignal.abort() });
  await expect(writing).rejects.toMatchObject({ name: 'AbortError' });
  expect(readdirSync(folder)).toEqual([]);
});

test("over HTTP a member gets its own trades in every format, without who submitted them, and today's afresh", async () => {
  const token = new Tokens(`${log}.tokens`).create({ name: 'firm', role: 'member', member: '0103' });
  const server = await serve(log);
  const get = (rest) => server.call(`/v1/reports/trades?${rest}`, { token });
  const own = await market.report('trades', { ...RANGE, member: '0103' });
  const columns = own.columns.filter(({ name }) => name !== 'by' && name !== 'file');
  const rows = own.rows.map(({ by, file: _, ...row }) => row);
  const range = new URLSearchParams(RANGE);

  expect((await get(`${range}&offset=30&limit=50`)).json).toMatchObject({ columns, total: rows.length });
  expect((await get(`${range}&offset=30&limit=50`)).json.rows).toEqual(rows.slice(30, 80));
  expect((await get(`${range}&format=csv`)).text.split('\n')[0]).toBe(columns.map(({ name }) => name).join());
  await expectToHold(file('own.parquet', (await get(`${range}&format=parquet`)).bytes), { columns, rows });
  await expectToHold(file('sorted.parquet', (await get(`${range}&format=parquet&sort=quantity`)).bytes), {
    columns,
    rows: rows.toSorted((a, b) => a.quantity - b.quantity),
  });
  expect([(await get('sort=by')).status, (await get('member=0101')).status]).toEqual([400, 403]);
  expect((await server.call('/v1/events/stream?symbol=NONE', { token })).status).toBe(404);

  const ahead = async () => (await get('date=2014-03-03&sort=quantity')).json.total;
  const before = await ahead();
  const dates = { tradeDate: '2014-02-10', settlementDate: '2014-03-03' };
  const terms = { cusip: '990000101', buyer: '0103', seller: '0101', quantity: 1, price: '1' };
  await market.submit([{ type: 'Trade', tradeId: 'forward', ...dates, ...terms }]);
  expect(await ahead()).toBe(before + 1);
});
