import { expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay } from '../support/house.ts';
import { EVE, houseWith, MON, move, security, TUE, trade } from './scenes.ts';

// Procedure VII.E.5.
const unallocated = () => [trade(MON, '0101', '0202', 100), close(EVE, '10.00'), openDay(MON)];
const segregatedOnMonday = () => [...unallocated(), NIGHT, move('0101', 60, 'A', 'E'), DAY, CLOSE];

test('the member is debited the value, which is segregated', async () => {
  const house = await houseWith(segregatedOnMonday());
  expect(await house.positions()).toEqual({ '0101 A': 40, '0101 E': 60, '0202 A': -100 });
  expect(await house.money()).toEqual({ '0101': '600.00' });
  expect(await house.money('segregated')).toEqual({ '0101': '600.00' });
});

test.each([
  {
    what: 'its marks go to the segregated funds',
    steps: [close(MON, '11.00')],
    money: { '0101': '-40.00', '0202': '100.00' },
    segregated: { '0101': '660.00' },
  },
  {
    what: 'moving back credits the member',
    steps: [move('0101', 60, 'E', 'A')],
    money: { '0101': '-600.00' },
    segregated: {},
  },
  {
    what: 'allocation to E costs nothing more',
    steps: [deposit('0202', 100)],
    money: { '0101': '400.00', '0202': '-1000.00' },
    segregated: {},
  },
])('next day, $what', async ({ steps, money, segregated }) => {
  const house = await houseWith(segregatedOnMonday(), steps, wholeDay(TUE));
  expect(await house.money()).toEqual(money);
  expect(await house.money('segregated')).toEqual(segregated);
});

test.each([
  { what: 'before the night cycle', steps: [], transfer: move('0101', 1, 'A', 'E'), code: 'out-of-sequence' },
  { what: 'after the close', steps: [NIGHT, DAY, CLOSE], transfer: move('0101', 1, 'A', 'E'), code: 'no-day-open' },
  {
    what: 'of shares already allocated',
    steps: [deposit('0202', 100), NIGHT],
    transfer: move('0101', 1, 'A', 'E'),
    code: 'insufficient-long',
  },
  { what: 'of a short', steps: [NIGHT], transfer: move('0202', 1, 'A', 'E'), code: 'insufficient-long' },
  { what: 'to C', steps: [NIGHT], transfer: move('0101', 1, 'A', 'C'), code: 'sub-account-not-allowed' },
  {
    what: 'of a municipal bond',
    listing: [security({ class: 'municipal-bond' })],
    steps: [NIGHT],
    transfer: move('0101', 1, 'A', 'E'),
    code: 'municipal-bond',
  },
])('a transfer $what is refused', async ({ listing = [], steps, transfer, code }) => {
  expect(await (await houseWith(listing, unallocated(), steps)).refusalOf(transfer)).toBe(code);
});
