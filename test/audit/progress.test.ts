import { expect, test } from '@jest/globals';
import { Workload } from '../../src/log/workload.ts';
import { House } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const place = scratch();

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
