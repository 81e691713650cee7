import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { close, openDay } from '../support/house.ts';
import { describeWithData, SHARED_DATA } from '../support/places.ts';
import { amend, houseWith, lines, MON, THU, TUE, trade } from './scenes.ts';

describeWithData("the SEC's settlement days", () => {
  test('are exactly the days on which a trade can settle', async () => {
    const file = join(SHARED_DATA, 'settlement-days-2019-01-02-to-2021-03-12.txt');
    const published = readFileSync(file, 'utf8').trim().split(/\s+/);
    const everyDay = Array.from({ length: 801 }, (_, n) =>
      new Date(Date.UTC(2019, 0, 2 + n)).toISOString().slice(0, 10),
    );
    const house = await houseWith();
    await house.novate.submit(
      everyDay.map((settlementDate) => trade('2018-12-31', '0101', '0202', 1, { settlementDate })),
    );
    expect([everyDay.at(-1), published.length]).toEqual(['2021-03-12', 549]);
    expect(lines(await house.rows('trade-summary', { member: '0101' }), 'settlementDate')).toEqual(published);
  });
});

describe('the calendars', () => {
  test.each`
    date            | what                                       | trades   | settles
    ${'2020-10-12'} | ${'Columbus Day'}                          | ${true}  | ${false}
    ${'2020-11-11'} | ${'Veterans Day'}                          | ${true}  | ${false}
    ${'2018-11-12'} | ${'Veterans Day, moved from Sunday'}       | ${true}  | ${false}
    ${'2023-11-10'} | ${'the eve of a Saturday Veterans Day'}    | ${true}  | ${true}
    ${'2021-12-31'} | ${'the eve of a Saturday New Year'}        | ${true}  | ${true}
    ${'2020-04-10'} | ${'Good Friday'}                           | ${false} | ${false}
    ${'2008-03-21'} | ${'an early Good Friday'}                  | ${false} | ${false}
    ${'2020-07-03'} | ${'Independence Day, moved from Saturday'} | ${false} | ${false}
    ${'2021-06-18'} | ${'before the first Juneteenth closure'}   | ${true}  | ${true}
    ${'2022-06-20'} | ${'Juneteenth'}                            | ${false} | ${false}
    ${'2014-02-08'} | ${'a Saturday'}                            | ${false} | ${false}
    ${'2004-06-11'} | ${'a closure'}                             | ${false} | ${true}
    ${'2007-01-02'} | ${'a closure'}                             | ${false} | ${true}
    ${'2012-10-29'} | ${'a closure'}                             | ${false} | ${true}
    ${'2012-10-30'} | ${'a closure'}                             | ${false} | ${true}
    ${'2018-12-05'} | ${'a closure'}                             | ${false} | ${true}
    ${'2025-01-09'} | ${'a closure'}                             | ${false} | ${true}
    ${'2002-01-02'} | ${'the first day'}                         | ${true}  | ${true}
    ${'2099-12-31'} | ${'the last day'}                          | ${true}  | ${true}
  `('$date, $what: trades $trades, settles $settles', async ({ date, trades, settles }) => {
    const house = await houseWith();
    const made = trade(date, '0101', '0202', 1, { settlementDate: '2099-12-31' });
    expect(await house.refusalOf(made)).toBe(trades ? undefined : 'not-a-trading-day');
    expect(await house.refusalOf(openDay(date))).toBe(settles ? undefined : 'not-a-settlement-day');
  });

  test.each([
    { what: 'a day in 2001', submission: openDay('2001-12-31') },
    { what: 'a close in 2100', submission: close('2100-01-04', '10.00') },
    {
      what: 'a trade that would settle in 2100',
      submission: trade('2099-12-31', '0101', '0202', 1, { settlementDate: undefined }),
    },
  ])('$what is refused', async ({ submission }) => {
    expect(await (await houseWith()).refusalOf(submission)).toBe('outside-calendar');
  });

  test("an operator's closure stops trading, not settlement", async () => {
    const house = await houseWith({ type: 'ExchangeClosure', date: MON });
    expect(await house.refusalOf(trade(MON, '0101', '0202', 1))).toBe('not-a-trading-day');
    expect(await house.refusalOf(openDay(MON))).toBeUndefined();
  });
});

describe('the settlement cycle', () => {
  const regularWay = (date) => trade(date, '0101', '0202', 1, { settlementDate: undefined });
  const dueDates = async (house) => lines(await house.rows('trade-summary', { member: '0101' }), 'settlementDate');

  test.each([
    { traded: '2014-02-03', settles: '2014-02-06' },
    { traded: '2012-10-26', settles: '2012-10-31' },
    { traded: '2017-09-01', settles: '2017-09-07' },
    { traded: '2017-09-05', settles: '2017-09-07' },
    { traded: '2020-10-09', settles: '2020-10-14' },
    { traded: '2020-10-12', settles: '2020-10-14' },
    { traded: '2024-05-24', settles: '2024-05-29' },
    { traded: '2024-05-28', settles: '2024-05-29' },
  ])('a trade of $traded settles on $settles', async ({ traded, settles }) => {
    expect(await dueDates(await houseWith(regularWay(traded)))).toEqual([settles]);
  });

  test('the date is fixed when the trade is recorded', async () => {
    const house = await houseWith(regularWay(MON), amend(MON, { settlementCycle: 1 }), regularWay(MON));
    expect(await dueDates(house)).toEqual([TUE, THU]);
  });
});
