import { existsSync } from 'node:fs';
import { afterAll, afterEach, describe, expect, jest, test } from '@jest/globals';
import { pack } from '../../events/batching.ts';
import { Books } from '../../projections/books.ts';
import { Writer } from '../../src/engine/writing/writer.ts';
import { Novate } from '../../src/index.ts';
import { StandIn } from '../esdb/stand-in.ts';
import { House, wholeDay } from '../support/house.ts';
import { scratch, until } from '../support/places.ts';

const { path, folder } = scratch();
process.env.NOVATE_CACHE_DIR = folder;
const cluster = await StandIn.start();
afterAll(() => cluster.stop());

const fund = (member) => ({ type: 'FundDeposit', member, amount: '1.00' });
const opened = [];
afterEach(async () => {
  jest.restoreAllMocks();
  for (const novate of opened.splice(0)) await novate.close();
});

let streams = 0;
describe.each([
  ['a file', path, (location) => existsSync(`${location}.turns`)],
  ['a server', () => cluster.url(`&stream=s${++streams}`), () => cluster.streams.has(`s${streams}.turns`)],
])('writers on %s', (_, newLocation, hasLine) => {
  async function two() {
    const [location, notices] = [newLocation(), []];
    const house = await House.open(location);
    await house.given(wholeDay('2021-01-25'));
    opened.push(house.novate, await Novate.open(location, { onNotice: (notice) => notices.push(notice) }));
    return { location, house, one: house.novate, other: opened.at(-1), notices };
  }

  test('take no ticket when alone', async () => {
    const { location, one } = await two();
    await one.settle('2021-01-27');
    expect(hasLine(location)).toBe(false);
  });

  test('that are both busy each get their turns, which leave no trace in the log', async () => {
    const { one, other, house } = await two();
    const counts = [0, 0];
    const busy = async (novate, index) => {
      while (Math.min(...counts) < 100) counts[index] += (await novate.submit([fund('0101')])).accepted;
    };
    const start = await one.position();
    await Promise.all([one, other].map(busy));
    const total = counts[0] + counts[1];
    expect([Number((await house.rows('clearing-fund'))[0].deposit), await one.position()]).toEqual([
      total,
      start + 2 * total,
    ]);
  });

  test('let a settlement through beside deposits, and know the ids that the other took', async () => {
    const { one, other, house } = await two();
    const trade = () => house.trade('2021-03-01', '0101', '0202', 1);
    let isSettled = false;
    const [settled] = await Promise.all([
      other.settle('2021-02-05').finally(() => (isSettled = true)),
      (async () => {
        while (!isSettled) await one.submit([fund('0101')]);
      })(),
    ]);
    expect(settled.closed).toHaveLength(9);
    for (const [first, second] of [
      [one, other],
      [other, one],
      [one, other],
    ]) {
      const sent = [trade(), { ...fund('0202'), id: `d${house.trades}` }];
      expect([(await first.submit(sent)).accepted, (await second.submit(sent)).repeated]).toEqual([2, 2]);
    }
    expect((await one.replay('2021-02-05', { fromStart: true })).verified).toBe(true);
  });

  test('wait for a dead one only until its lease ends, and say so', async () => {
    const { one, other, notices } = await two();
    await one.log.store.queue.post('000000000000001-dead', 1500);
    expect((await other.submit([fund('0101')])).accepted).toBe(1);
    expect(notices).toEqual(['waiting for another writer to finish its turn']);
  });

  test('that lose a race fold what they missed, and go next', async () => {
    const { one, other, house } = await two();
    const writer = new Writer(other.log);
    await writer.work(async () => {});
    const restore = jest.spyOn(Books, 'restore');
    let tries = 0;
    let overtaking;
    await writer.work(async (session) => {
      await session.submit(pack(fund('0202')));
      if (++tries === 1) return one.submit([fund('0101')]);
      await new Promise((done) => setTimeout(done, 60));
      overtaking = one.submit([fund('0303')]);
      await until(async () => (await other.log.store.queue.tickets()).length === 2);
    });
    await overtaking;
    await writer.idle();
    expect([tries, restore.mock.calls.length]).toEqual([2, 0]);
    expect((await house.events({ types: ['FundDeposit'] })).map(({ data }) => data.member)).toEqual([
      '0101',
      '0202',
      '0303',
    ]);
  });
});
