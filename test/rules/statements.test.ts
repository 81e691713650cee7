import { beforeAll, describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { ABC, CLOSE, close, DAY, deposit, House, NIGHT, openDay, wholeDay } from '../support/house.ts';
import {
  answer,
  cents,
  EVE,
  FRI,
  houseWith,
  item,
  lend,
  lines,
  MON,
  notice,
  side,
  THU,
  TUE,
  total,
  trade,
  WED,
} from './scenes.ts';

describe("one member's Tuesday", () => {
  // 0101 opens long 100 at 10.00, buys 50 at 10.20, and receives 70 delivered and 30 borrowed. The mark is 11.00.
  const scene = () =>
    houseWith(
      trade(MON, '0101', '0202', 100),
      close(EVE, '10.00'),
      wholeDay(MON),
      close(MON, '11.00'),
      trade(TUE, '0101', '0202', 50, { price: '10.20' }),
      trade(TUE, '0202', '0101', 20, { settlementDate: WED }),
      trade(TUE, '0202', '0101', 5, { settlementDate: THU }),
      deposit('0202', 70),
      deposit('0303', 30),
      lend('0303', TUE, 30, 'day'),
      openDay(TUE),
      notice('N', '0101', 10),
      NIGHT,
      DAY,
      CLOSE,
    );

  test.each([
    {
      report: 'trade-summary',
      rows: [
        { settlementDate: TUE, status: 'netted', quantity: 50, money: '510.00' },
        { settlementDate: WED, status: 'pending', quantity: -20, money: '-200.00' },
        { settlementDate: THU, quantity: -5 },
      ],
    },
    { report: 'projection', rows: [{ settlementDate: WED, current: 50, trades: -20, projected: 30, value: '330.00' }] },
    {
      report: 'activity',
      rows: [
        { cycle: 'night', activity: 'allocation', change: -70 },
        { cycle: 'day', change: -30, detail: 'group e, borrowed' },
      ],
    },
    {
      report: 'accounting-summary',
      rows: [
        { opening: 100, trades: 50, miscellaneous: 0, receipts: 100, deliveries: 0, closing: 50, value: '550.00' },
      ],
    },
    {
      report: 'cash-reconciliation',
      rows: [{ opening: '1000.00', trades: '510.00', money: '1510.00', marketValue: '550.00', final: '960.00' }],
    },
    { report: 'buy-ins', rows: [{ notice: 'N', filed: TUE, expires: THU, status: 'open', unfilled: 10 }] },
    {
      report: 'stock-borrow',
      of: '0303',
      rows: [{ opening: 0, borrowed: 30, returned: 0, outstanding: 30, age: 1, value: '330.00' }],
    },
  ])('$report', async ({ report, of = '0101', rows }) => {
    const house = await scene();
    expect(await house.rows(report, { member: of, date: TUE })).toMatchObject(rows);
  });
});

test('cash reconciliation has no final figure while the day is open', async () => {
  const house = await houseWith(trade(MON, '0101', '0202', 10), deposit('0202', 10), openDay(MON), NIGHT);
  expect(await house.rows('cash-reconciliation', { member: '0101' })).toMatchObject([
    { preliminary: '100.00', final: null },
  ]);
});

describe('obligations on Wednesday', () => {
  const scene = () =>
    houseWith(
      item('A', '0101', '0202', 1, '1.00', { settlementDate: EVE }),
      item('B', '0303', '0101', 1, '1.00', { settlementDate: TUE, cusip: ABC }),
      side('C', { deliverer: '0303', receiver: '0404', settlementDate: FRI }),
      side('D'),
      answer('0202', 'D', 'dk'),
      wholeDay(TUE),
      wholeDay(WED),
    );

  test.each([
    { filter: {}, ids: 'ACDB' },
    { filter: { member: '0101' }, ids: 'ADB' },
    { filter: { cusip: ABC }, ids: 'B' },
    { filter: { status: 'open' }, ids: 'AB' },
    { filter: { status: 'dk' }, ids: 'D' },
    { filter: { minAge: 3 }, ids: 'A' },
    { filter: { minAge: 4 }, ids: '' },
    { filter: { maxAge: 0 }, ids: 'C' },
    { filter: { member: '0303', minAge: 1, maxAge: 1 }, ids: 'B' },
  ])('$filter gives $ids', async ({ filter, ids }) => {
    const house = await scene();
    expect(lines(await house.rows('obligations', filter), 'id').join('')).toBe(ids);
  });
});

describe('on a simulated market', () => {
  const REPORTS = [
    'positions',
    'money',
    'accounting-summary',
    'cash-reconciliation',
    'trade-summary',
    'stock-borrow',
    'buy-ins',
  ];
  const days = [];
  beforeAll(async () => {
    const house = new House(await Novate.open(':memory:'));
    await house.novate.simulate({ days: 8, trades: 200, members: 6 });
    for (const { date } of await house.rows('days')) {
      const day = {};
      for (const report of REPORTS) day[report] = await house.rows(report, { date });
      days.push(day);
    }
  });
  const all = (report) => days.flatMap((day) => day[report]);
  const held = (rows, column) =>
    lines(
      rows.filter((row) => row[column] !== 0),
      'cusip',
      'member',
      'subAccount',
      column,
    ).sort();

  test('every account adds up, from the last close to this one', () => {
    expect(all('accounting-summary').length).toBeGreaterThan(100);
    expect(
      all('accounting-summary').filter(
        (row) => row.opening + row.trades + row.miscellaneous - row.receipts + row.deliveries !== row.closing,
      ),
    ).toEqual([]);
    days.forEach((day, n) => {
      expect(held(day['accounting-summary'], 'opening')).toEqual(held(days[n - 1]?.positions ?? [], 'quantity'));
      expect(total(day['accounting-summary'], (row) => row.receipts - row.deliveries)).toBe(0);
    });
  });

  test("every member's money follows from its trades and positions", () => {
    expect(days).toHaveLength(8);
    days.forEach((day, n) => {
      for (const row of day['cash-reconciliation']) {
        const own = (rows) => rows.filter((each) => each.member === row.member);
        const worth = (rows = []) => total(own(rows), (each) => (each.subAccount === 'E' ? 0 : cents(each.value)));
        const contracts = total(own(day['trade-summary']), (each) =>
          each.status === 'netted' ? cents(each.money) : 0,
        );
        const posted = total([row.dividends, row.miscellaneous, row.warehouse, row.fees], cents);
        expect(cents(row.final)).toBe(worth(days[n - 1]?.positions) + contracts + posted - worth(day.positions));
        expect(own(day.money)[0].total).toBe(row.final);
      }
    });
  });

  test('loans open where they last closed', () => {
    expect(total(all('stock-borrow'), (row) => row.borrowed)).toBeGreaterThan(0);
    days.forEach((day, n) => {
      expect(held(day['stock-borrow'], 'opening')).toEqual(held(days[n - 1]?.['stock-borrow'] ?? [], 'outstanding'));
    });
  });

  test("every notice's quantity is accounted for", () => {
    const notices = all('buy-ins').filter(({ role }) => role === 'originator');
    expect(notices.length).toBeGreaterThan(0);
    expect(
      notices.filter((row) => row.filled + row.executed + row.reduced + row.lapsed + row.unfilled !== row.quantity),
    ).toEqual([]);
  });
});
