import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { sum, toCents } from '../../events/amounts.ts';
import { Novate } from '../../src/index.ts';
import { firstReleaseLogs } from '../support/editions.ts';
import { scratch } from '../support/places.ts';

const { path, file } = scratch();
const [DATE, FAILING] = ['2014-02-06', '990005100'];
let market;
const rows = async (name, options) => (await market.report(name, options)).rows;

beforeAll(async () => {
  market = await Novate.open(':memory:');
  await market.simulate({ days: 7, trades: 200 });
});
afterAll(() => market.close());

test("fund-history gives each close's clearing-fund report, with parts that add up", async () => {
  const history = await rows('fund-history');
  for (const { date } of await rows('days')) {
    const fund = await rows('clearing-fund', { date });
    expect(history.filter((row) => row.date === date)).toMatchObject(fund.map(({ intradayCall: _, ...row }) => row));
  }
  for (const { date: _d, member: _m, deposit: _p, deficit: _f, required, ...parts } of history) {
    expect(sum(Object.values(parts), toCents)).toBe(toCents(required));
    expect(toCents(parts.minimum)).toBeGreaterThanOrEqual(0);
  }
  expect(await rows('fund-history', { member: '0103', date: DATE })).toEqual(
    history.filter(({ member, date }) => member === '0103' && date <= DATE),
  );
});

test('a range of days narrows a history', async () => {
  const range = { from: '2014-02-05', through: DATE };
  for (const [name, filter] of [
    ['fund-history', { member: '0103' }],
    ['threshold-history', { cusip: FAILING }],
  ])
    expect((await rows(name, { ...filter, ...range })).map(({ date }) => date)).toEqual(['2014-02-05', DATE]);
});

test("a day's export has that day of the history, with the deposits made before it", async () => {
  const exported = path('day.db');
  await market.exportDay(DATE, exported);
  const day = await Novate.open(exported);
  expect((await day.report('fund-history')).rows).toEqual(
    (await rows('fund-history')).filter(({ date }) => date === DATE),
  );
  await day.close();
});

test('threshold-history has no level without a count, and then follows the counts', async () => {
  const levels = async (cusip = FAILING) => (await rows('threshold-history', { cusip })).map(({ level }) => level);
  await market.submit([{ type: 'Security', cusip: '36467W109', symbol: 'GME' }]);
  expect(await levels('36467W109')).toEqual(Array(7).fill(null));
  await market.submit([
    { type: 'SharesOutstanding', cusip: FAILING, date: '2014-02-03', quantity: 1_000_000 },
    { type: 'SharesOutstanding', cusip: FAILING, date: DATE, quantity: 4_000_000 },
  ]);
  expect(await levels()).toEqual([...Array(3).fill(10_000), ...Array(4).fill(20_000)]);
});

test("borrow-flow is what was journalled into D and covered, and comes to the day's borrowed value", async () => {
  const flow = await rows('borrow-flow', { date: DATE });
  const inD = (await rows('activity', { date: DATE })).filter(({ subAccount }) => subAccount === 'D');
  const quantity = (list) => sum(list, (row) => row.quantity);
  expect(quantity(flow)).toBeGreaterThan(0);
  for (const kind of ['journal', 'delivery'])
    expect(quantity(inD.filter(({ activity }) => activity === kind))).toBe(quantity(flow));
  const { borrowedValue } = (await rows('days', { date: DATE })).at(-1);
  expect(sum(flow, ({ value }) => toCents(value))).toBe(toCents(borrowedValue));
});

test("one member's backtest has every judged day, and the whole house's has none", async () => {
  const [{ daily, days, exceedances, worstDays }] = (await market.backtest({ member: '0101' })).members;
  expect([daily.length, daily.filter(({ exceeded }) => exceeded).length]).toEqual([days, exceedances]);
  expect(daily).toContainEqual(expect.objectContaining(worstDays[0]));
  expect((await market.backtest()).members[0]).not.toHaveProperty('daily');
});

test('each day of an upgraded log names the revision that it ran under', async () => {
  const { log, seals } = firstReleaseLogs().find(({ name }) => name === 'liability');
  const house = await Novate.open(file('log.db', log));
  await house.settle((await house.upgrade()).firstDate);
  expect((await house.report('days')).rows.map(({ revision }) => revision)).toEqual([
    ...Object.keys(seals).map(() => 1),
    3,
  ]);
  await house.close();
});
