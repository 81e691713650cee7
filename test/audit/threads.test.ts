// Through the built command, since only that has threads.
import { expect, test } from '@jest/globals';
import { Relay } from '../../dist/src/audit/relay.js';
import { Novate } from '../../src/index.ts';
import { Workload } from '../../src/log/workload.ts';
import { Random } from '../../src/simulation/random.ts';
import { copyOf, DATE, lastRecord } from '../faults/day.ts';
import { House, wholeDay, XYZ } from '../support/house.ts';
import { novate, scratch } from '../support/places.ts';

const place = scratch();

test('cutting, netting and appending on other threads give the log that one thread gives', async () => {
  const reference = place.path();
  await (await House.open(reference)).novate.close();
  const random = new Random('threads');
  const net = { '0101': 0, '0202': 0 };
  // Long ids, so that few trades are enough for every thread to be started.
  const lines = Array.from({ length: 420_000 }, (_, row) => {
    const [buyer, seller] = random.chance(0.5) ? ['0101', '0202'] : ['0202', '0101'];
    const [quantity, isDue] = [random.integer(1, 999), random.chance(0.9)];
    if (isDue) [net[buyer], net[seller]] = [net[buyer] + quantity, net[seller] - quantity];
    const id = `${random.integer(0, 2 ** 30).toString(36)}-${row}`.padEnd(60, 'x');
    return `${id},${isDue ? '2021-01-26' : '2021-01-27'},${XYZ},${buyer},${seller},${quantity},10.${row % 100}\n`;
  });
  const trades = place.file('trades.csv', `tradeId,tradeDate,cusip,buyer,seller,quantity,price\n${lines.join('')}`);
  const day = place.file('day.json', JSON.stringify(wholeDay(DATE)));

  const [alone, shared] = ['1', '3'].map((threads) => {
    const log = copyOf(reference, place);
    const env = { ...process.env, NOVATE_THREADS: threads };
    expect(novate(['submit', trades, day, '--log', log], { env }).status).toBe(0);
    return log;
  });
  expect(lastRecord(shared)).toEqual(lastRecord(alone));
  const house = new House(await Novate.open(shared));
  expect(await house.positions()).toEqual({ '0101 A': net['0101'], '0202 A': net['0202'] });
  await house.novate.close();
});

test('a leg with no cache folds its way to its start, and counts only after the same chain and books', async () => {
  const location = place.path();
  const house = await House.open(location);
  const trade = house.trade('2021-01-25', '0101', '0202', 5);
  // The trade again, which the leg knows for a repeat only by the day that it folded.
  await house.given(trade, wholeDay('2021-01-25'), trade, wholeDay('2021-01-26'));
  const { position, data } = (await house.events({ types: ['DaySealed'] }))[0];
  const { hash: tip } = await house.novate.log.tipAt(position);
  const { seal, through } = await house.novate.replay('2021-01-26');
  await house.novate.close();

  const leg = { location, date: '2021-01-26', through, fromStart: true, waypoints: [{ position }] };
  const handOver = (...arrivedAt) => new Relay(leg).handOver(...arrivedAt);
  expect(await Promise.all([handOver(tip, data.digest), handOver(tip, 'other books')])).toEqual([
    expect.objectContaining({ seal, through, submissions: 1 + 4 }),
    undefined,
  ]);
});

test('work lies where the bytes are, and not where the positions are', () => {
  const sizes = Array.from({ length: 110 }, (_, index) => ({
    position: index + 1,
    ...(index < 100 ? { type: 'Member', bytes: 0 } : { type: 'TradeBatch', bytes: 996_000 }),
  }));
  const range = { after: 0, through: 110 };
  const workload = new Workload({ sizes: () => sizes }, range, 'reading');
  expect([105, 110].map((position) => workload.at(position))).toEqual([5_400_000, 10_400_000]);
  expect(workload.at(50) / workload.total).toBeLessThan(0.02);
  const blind = new Workload({}, range, 'reading');
  expect(blind.at(55) / blind.total).toBe(0.5);
});

test('progress only rises, and ends with the work', async () => {
  const house = await House.open(place.path());
  await house.given(house.trade('2021-01-22', '0101', '0202', 5));
  const told = [];
  await house.novate.settle('2021-01-26', { onProgress: (done, total) => told.push(done / total) });
  expect(told).toHaveLength(3 * 4);
  expect(told).toEqual([...new Set(told)].sort());
  expect([told[3], told.at(-1)]).toEqual([1 / 3, 1]);

  const replayed = [];
  await house.novate.replay('2021-01-25', {
    fromStart: true,
    onProgress: (done, total) => replayed.push(done / total),
  });
  expect(replayed).toEqual(replayed.toSorted());
  expect(replayed.at(-1)).toBeGreaterThan(0.7);
  await house.novate.close();
});
