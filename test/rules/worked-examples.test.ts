import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { close, deposit, House, wholeDay } from '../support/house.ts';

describe("DTCC's netting example", () => {
  const DATE = '2013-10-04';
  const trades = (house) => [
    house.trade(DATE, '0101', '0202', 100, { price: '63.875' }),
    house.trade(DATE, '0101', '0202', 300, { price: '63.75' }),
    house.trade(DATE, '0101', '0202', 400, { price: '63.625' }),
    house.trade(DATE, '0101', '0202', 200, { price: '63.75' }),
    house.trade(DATE, '0202', '0101', 200, { price: '63.625' }),
    house.trade(DATE, '0202', '0101', 700, { price: '63.75' }),
  ];

  test('allocated, the member pays 6,362.50', async () => {
    const house = await House.open();
    await house.given(trades(house), close('2013-10-03', '65.00'), deposit('0202', 100), wholeDay(DATE));
    expect(await house.positions()).toEqual({});
    expect(await house.money()).toEqual({ '0101': '6362.50', '0202': '-6362.50' });
  });

  test('left open at a mark of 65, it is long 100 and receives 137.50', async () => {
    const house = await House.open();
    await house.given(trades(house), close('2013-10-03', '65.00'), wholeDay(DATE));
    expect(await house.positions()).toEqual({ '0101 A': 100, '0202 A': -100 });
    expect(await house.money()).toEqual({ '0101': '-137.50', '0202': '137.50' });
  });
});

test.each([
  {
    date: '2013-10-04',
    positions: { '0101 A': 100, '0202 A': -600, '0303 C': 500 },
    money: { '0101': '8950.00', '0202': '-3700.00', '0303': '-5250.00' },
    segregated: {},
  },
  {
    date: '2013-10-07',
    positions: { '0101 A': 100, '0202 A': -600, '0303 C': 300, '0303 E': 200 },
    money: { '0101': '-50.00', '0202': '300.00', '0303': '1950.00' },
    segregated: { '0303': '2200.00' },
  },
  {
    date: '2013-10-08',
    positions: {},
    money: { '0101': '1100.00', '0202': '-6600.00', '0303': '3300.00' },
    segregated: {},
  },
])('the Stock Borrow case at the close of $date', async ({ date, positions, money, segregated }) => {
  const house = new House(await Novate.open(':memory:'));
  await house.novate.submitFile('test/cases/stock-borrow.jsonl');
  expect(await house.positions({ date })).toEqual(positions);
  expect(await house.money('total', { date })).toEqual(money);
  expect(await house.money('segregated', { date })).toEqual(segregated);
});
