import { describe, expect, test } from '@jest/globals';
import { wholeDay } from '../support/house.ts';
import { amend, houseWith, lend, MON, TUE } from './scenes.ts';

const provision = async (house, name, date) =>
  (await house.novate.rulebook(date)).parameters.find((each) => each.name === name);

test.each([
  { name: 'settlementCycle', date: '2017-09-04', value: 3, standing: 'P' },
  { name: 'settlementCycle', date: '2024-05-28', value: 1, standing: 'P' },
  { name: 'priority.high', date: MON, value: 64, standing: 'P' },
  { name: 'priority.normal', date: MON, value: 68, standing: 'P' },
  { name: 'stockBorrow.feeWeightedOrder', date: '2008-03-28', value: false, standing: 'F' },
  { name: 'stockBorrow.inForce', date: '2014-03-14', value: true, standing: 'F' },
  { name: 'stockBorrow.inForce', date: '2014-03-15', value: false, standing: 'A' },
  { name: 'pairOff.inForce', date: '2014-01-07', value: true, standing: 'A' },
  { name: 'fees.shortCover', date: MON, value: '0.00', standing: 'A' },
])('$name on $date is $value [$standing]', async ({ name, date, value, standing }) => {
  expect(await provision(await houseWith(), name, date)).toMatchObject({ value, standing });
});

describe('an amendment', () => {
  test('holds from its date, past later built-in dates, until amended again', async () => {
    const house = await houseWith(amend('2030-01-01', { settlementCycle: 0 }), amend(TUE, { settlementCycle: 5 }));
    const values = [];
    for (const date of [MON, TUE, '2024-05-28', '2030-01-01'])
      values.push((await provision(house, 'settlementCycle', date)).value);
    expect(values).toEqual([3, 5, 5, 0]);
  });

  test('can keep Stock Borrow in force after its end', async () => {
    const house = await houseWith(amend(MON, { 'stockBorrow.inForce': true }));
    expect(await house.refusalOf(lend('0303', '2021-01-28', 100))).toBeUndefined();
  });

  test.each([
    { code: 'unknown-parameter', submission: amend(TUE, { 'no.such': 1 }) },
    { code: 'invalid-parameter', submission: amend(TUE, { settlementCycle: -1 }) },
    { code: 'invalid-parameter', submission: amend(TUE, { 'pairOff.exclusions': ['equity'] }) },
    { code: 'too-late', submission: amend(MON, { settlementCycle: 1 }) },
    { code: 'outside-calendar', submission: amend('2100-01-01', { settlementCycle: 1 }) },
  ])('is refused as $code', async ({ code, submission }) => {
    expect(await (await houseWith(wholeDay(MON))).refusalOf(submission)).toBe(code);
  });
});
