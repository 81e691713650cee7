import { expect, test } from '@jest/globals';
import { pageOf } from '../../src/server/jobs/report-pages.ts';
import { House, XYZ } from '../support/house.ts';

const recent = new Map();

test("a closed day's threshold standing is not answered from memory once shares outstanding have come", async () => {
  const house = await House.open();
  await house.given(house.trade('2021-01-04', '0101', '0202', 50_000));
  await house.novate.settle('2021-01-15');
  const request = { name: 'aged-fails', options: { date: '2021-01-15' }, offset: 0, limit: 10 };
  const standing = async () => (await pageOf(house.novate, recent, request)).rows[0].threshold;
  expect(await standing()).toBe('unknown');
  await house.given({ type: 'SharesOutstanding', cusip: XYZ, date: '2021-01-04', quantity: 1_000_000 });
  expect(await standing()).toBe('listed');
});
