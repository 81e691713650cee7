import { describe, expect, test } from '@jest/globals';
import { Books } from '../../projections/books.ts';
import { TradeGrids } from '../../projections/netting/trade-grids.ts';
import { foldTo } from '../../src/log/history.ts';
import { ABC, CLOSE, DAY, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import { EVE, houseWith, lines, MON, move, TUE, trade, WED } from './scenes.ts';

describe('netting', () => {
  test('leaves one position a member and security, fails included', async () => {
    const house = await houseWith(
      trade(MON, '0101', '0202', 100),
      trade(TUE, '0202', '0303', 100),
      trade(TUE, '0303', '0101', 30),
      trade(TUE, '0202', '0101', 5, { cusip: ABC }),
      trade(WED, '0404', '0505', 9),
      wholeDay(MON),
      openDay(TUE),
    );
    expect(await house.positions()).toEqual({ '0101 A': 70, '0303 A': -70 });
    expect(await house.positions({ cusip: ABC })).toEqual({ '0101 A': -5, '0202 A': 5 });
  });

  test('a late trade joins an open day at once, or else the next', async () => {
    const house = await houseWith(
      openDay(MON),
      NIGHT,
      trade(EVE, '0101', '0202', 10),
      DAY,
      CLOSE,
      trade(EVE, '0101', '0202', 5),
    );
    expect(await house.positions()).toEqual({ '0101 A': 10, '0202 A': -10 });
    await house.given(openDay(TUE));
    expect(await house.positions()).toEqual({ '0101 A': 15, '0202 A': -15 });
  });
});

describe('a position of 100 taken on Monday has on Tuesday', () => {
  const buy = (quantity) => trade(TUE, '0101', '0202', quantity);
  const sell = (quantity) => trade(TUE, '0202', '0101', quantity);

  test.each([
    { what: 'untouched', steps: [openDay(TUE)], age: 2 },
    { what: 'grown', steps: [buy(900), openDay(TUE)], age: 2 },
    { what: 'down to one share', steps: [sell(99), openDay(TUE)], age: 2 },
    { what: 'on the other side', steps: [sell(101), openDay(TUE)], age: 1 },
    { what: 'sold and bought back in the opening net', steps: [sell(100), buy(100), openDay(TUE)], age: 2 },
    { what: 'sold and bought back in one batch of the open day', steps: [openDay(TUE), sell(100), buy(100)], age: 1 },
    { what: 'bought and then sold in the open day', steps: [openDay(TUE), buy(100), sell(100)], age: 2 },
  ])('age $age if $what, as has the short', async ({ steps, age }) => {
    const house = await houseWith(trade(MON, '0101', '0202', 100), wholeDay(MON), steps);
    expect((await house.rows('positions')).map((row) => row.age)).toEqual([age, age]);
  });
});

test('age counts settlement days, and each sub-account has its own', async () => {
  const house = await houseWith(
    trade('2013-10-11', '0101', '0202', 100),
    wholeDay('2013-10-11'),
    openDay('2013-10-15'),
    NIGHT,
    move('0101', 40, 'A', 'E'),
  );
  expect(lines(await house.rows('positions', { member: '0101' }), 'subAccount', 'age')).toEqual(['A 2', 'E 1']);
});

test('trades of many other dates leave the busiest in its grid, and the last trade still gives the last price', async () => {
  const [books, grids] = [[], []];
  for (const gridFromRows of [20, Infinity]) {
    const house = await House.open();
    const dates = [4, 5, 6, 7, 8, 11, 12].map((day) => `2021-01-${String(day).padStart(2, '0')}`);
    const busy = () => Array.from({ length: 20 }, () => house.trade('2021-01-13', '0101', '0202', 1));
    const asOf = () => dates.map((date, place) => house.trade(date, '0202', '0101', 3, { price: `${20 + place}` }));
    for (let batch = 0; batch < 3; batch++) await house.given(asOf(), busy(), asOf());
    function start(size) {
      const netting = new TradeGrids(size);
      return {
        add: (rows, lots) => grids.push(lots.length) && netting.add(rows, lots),
        finish: () => netting.finish(),
      };
    }
    books.push(
      await foldTo(house.novate.log, Books.open(undefined, 0, { gridFromRows, start }), await house.novate.position()),
    );
  }
  expect(grids).toEqual([1, 1, 1]);
  expect(books[0].trades.netIn(XYZ, () => true, '0101')).toMatchObject([{ quantity: 3 * (20 - 2 * 7 * 3) }]);
  expect(books[0].trades.lastPriceMicros(XYZ)).toBe(26_000_000);
  expect(books[0].snapshot()).toEqual(books[1].snapshot());
});
