import { readFileSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { beforeAll, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { REPORTS } from '../../src/reports/reports.ts';
import { collect, deposit, House, wholeDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';

const { path } = scratch();
const DATE = '2014-02-05';

async function exported(novate, date) {
  const file = path('day.db');
  await novate.exportDay(date, file);
  return { file, day: await Novate.open(file) };
}

let market;
beforeAll(async () => {
  market = await Novate.open(':memory:');
  await market.simulate({ days: 4, trades: 200 });
});

test('each day replays on its own, and ties to the seal of the day before', async () => {
  let previousSeal = null;
  for (const { date, seal } of (await market.report('days')).rows) {
    const { day } = await exported(market, date);
    expect(await day.replay(date, { seal, fromStart: true })).toMatchObject({ verified: true, seal, previousSeal });
    previousSeal = seal;
    await day.close();
  }
});

test("it gives the log's own reports, explanations and events for that day, and says that it is simulated", async () => {
  const { day } = await exported(market, DATE);
  const overManyDays = ['days', 'fail-history', 'fund-history', 'threshold-history'];
  for (const name of Object.keys(REPORTS).filter((each) => !overManyDays.includes(each))) {
    const options = { date: DATE, ...(name === 'obligations' && { status: 'open' }) };
    expect(await day.report(name, options)).toEqual(await market.report(name, options));
  }
  const { rows, markings } = await day.report('days');
  expect([rows.map(({ date }) => date), markings[0].kind]).toEqual([[DATE], 'simulated']);
  const question = { date: DATE, cusip: '990000101', member: '0101' };
  expect(await day.explainAllocation(question)).toEqual(await market.explainAllocation(question));
  expect(await day.explainMargin({ date: DATE, member: '0101' })).toEqual(
    await market.explainMargin({ date: DATE, member: '0101' }),
  );
  const events = await collect(day.events());
  expect(events).toEqual((await collect(market.events({ after: events[0].position - 1 }))).slice(0, events.length));
  await expect(day.report('positions', { date: '2014-02-04' })).rejects.toThrow('no close of 2014-02-04');
  await day.close();
});

test('it carries the earlier ids that the day met, and no others', async () => {
  const house = await House.open();
  const [met, unmet] = [house.trade('2021-01-25', '0101', '0202', 5), house.trade('2021-01-25', '0101', '0202', 7)];
  await house.given(
    met,
    unmet,
    deposit('0303', 1, { id: 'met' }),
    deposit('0303', 1, { id: 'unmet' }),
    wholeDay('2021-01-25'),
  );
  await house.novate.submit([met, deposit('0303', 2, { id: 'met' }), ...wholeDay('2021-01-26')]);
  const { file, day } = await exported(house.novate, '2021-01-26');
  expect((await day.replay('2021-01-26')).verified).toBe(true);
  await day.close();
  const opening = tamper(file, (db) => inflateSync(db.prepare('SELECT books FROM opening').pluck().get()));
  expect([opening.includes('met'), opening.includes('unmet')]).toEqual([true, false]);
});

test('changed opening books fail the audit', async () => {
  const { file, day } = await exported(market, DATE);
  await day.close();
  tamper(file, (db) => {
    const books = inflateSync(db.prepare('SELECT books FROM opening').pluck().get());
    books[books.indexOf('Simulated member')] = 115;
    db.prepare('UPDATE opening SET books = ?').run(deflateSync(books));
  });
  const changed = await Novate.open(file);
  expect((await changed.replay(DATE)).failure.problem).toMatch('opening books are not those that were sealed');
  await changed.close();
});

test('it takes no submissions, and overwrites no file', async () => {
  const { file, day } = await exported(market, DATE);
  const bytes = readFileSync(file);
  await expect(day.submit([{ type: 'Member', member: '0999', name: 'x' }])).rejects.toThrow('takes no submissions');
  await expect(market.exportDay('2014-02-04', file)).rejects.toThrow('already exists');
  await day.close();
  expect(readFileSync(file).equals(bytes)).toBe(true);
});
