// A range of days passes what it has read from one day to the next, which must change no day's rows.
import { expect, jest, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { collect } from '../support/house.ts';
import { historyOf } from './simulation/history.ts';

const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 4) }, (_, place) => place + 1);

test.each(seeds)('in history %i a range of trades is its days, asked for one by one', async (seed) => {
  const novate = await Novate.open(':memory:');
  await novate.submit(historyOf(seed).map(({ submission }) => submission));
  const dates = (await novate.report('days')).rows.map(({ date }) => date);
  const days = [];
  for (const date of dates)
    days.push(...(await novate.report('trades', { date })).rows.map((row) => ({ date, ...row })));
  expect(days.length).toBeGreaterThan(20);
  for (const from of [dates[0], dates[3]])
    expect(await collect((await novate.iterateReport('trades', { from })).rows)).toEqual(
      days.filter(({ date }) => date >= from),
    );
});

test('a range reads the log as its rows are taken, and four times the days read about four times as much', async () => {
  const novate = await Novate.open(':memory:');
  await novate.simulate({ days: 40, trades: 20, members: 4 });
  const dates = (await novate.report('days')).rows.map(({ date }) => date);
  const reads = jest.spyOn(novate.log.store, 'read');
  async function readsFor(days, rowsTaken = Infinity) {
    reads.mockClear();
    let rows = 0;
    for await (const _ of (await novate.iterateReport('trades', { through: dates[days - 1] })).rows)
      if (++rows === rowsTaken) break;
    return reads.mock.calls.length;
  }
  const [short, long, firstRow] = [await readsFor(10), await readsFor(40), await readsFor(40, 1)];
  expect(long).toBeLessThan(6 * short);
  expect(firstRow).toBeLessThan(short / 2);
});
