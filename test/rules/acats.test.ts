import { describe, expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay } from '../support/house.ts';
import { acats, EVE, FRI, houseWith, lines, MON, notice, openItems, security, TUE, total, trade } from './scenes.ts';

// The last paragraph of Procedure VII.E.4.
const allocations = async (house) =>
  lines(
    (await house.rows('activity')).filter(({ activity }) => activity === 'allocation'),
    'quantity',
    'detail',
  );

test('a transfer enters A with no contract money, so it costs nothing once delivered', async () => {
  const house = await houseWith(close(EVE, '10.00'), acats('0202', '0101', 100), wholeDay(MON));
  expect(await house.positions()).toEqual({ '0101 A': 100, '0202 A': -100 });
  expect(await house.money()).toEqual({ '0101': '-1000.00', '0202': '1000.00' });
  await house.given(deposit('0202', 100), wholeDay(TUE));
  expect(await house.money()).toEqual({ '0101': '1000.00', '0202': '-1000.00' });
});

test('allocations count first against the ACATS receive obligation', async () => {
  const house = await houseWith(
    trade(MON, '0101', '0202', 100),
    acats('0202', '0101', 50),
    openDay(MON),
    deposit('0202', 30),
    NIGHT,
    deposit('0202', 70),
    DAY,
  );
  expect(await allocations(house)).toEqual(['30 group e, 30 for ACATS', '70 group e, 20 for ACATS']);
});

test('buy-in allocations do not', async () => {
  const house = await houseWith(
    trade(MON, '0101', '0202', 100),
    acats('0202', '0101', 50),
    openDay(MON),
    notice('N', '0101', 40),
    NIGHT,
    DAY,
    CLOSE,
    deposit('0202', 60),
    wholeDay(TUE),
  );
  expect(await allocations(house)).toEqual(['40 group c, notice N', '20 group e, 20 for ACATS']);
});

test('outside CNS a transfer is a warehouse item with no money', async () => {
  const house = await houseWith(security({ cnsEligible: false }), openDay(MON), acats('0202', '0101', 50));
  expect(await openItems(house, 'deliverer', 'receiver', 'quantity', 'money', 'source')).toEqual([
    '0202 0101 50 0.00 acats',
  ]);
});

test.each([
  { code: 'no-price', transfer: acats('0202', '0101', 1) },
  { code: 'same-party', transfer: acats('0101', '0101', 1) },
])('a transfer is refused as $code', async ({ code, transfer }) => {
  expect(await (await houseWith(openDay(MON))).refusalOf(transfer)).toBe(code);
});

describe('a transfer never leaves a position without a mark', () => {
  test('before the first day, when the only close is dated ahead', async () => {
    const house = await houseWith(close(FRI, '10.00'));
    await house.novate.submit([acats('0202', '0101', 100), ...wholeDay(MON)]);
    // Either the transfer or the day may be refused, but the books stay readable and balanced.
    expect(total(await house.rows('positions'), (row) => row.quantity)).toBe(0);
  });

  test("between days, when the only close is the last day's", async () => {
    const house = await houseWith(wholeDay(MON), close(MON, '10.00'), acats('0202', '0101', 100));
    expect(await house.positions()).toEqual({ '0101 A': 100, '0202 A': -100 });
  });
});
