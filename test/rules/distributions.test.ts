// Stock dividends, spin-offs and stock mergers, under T+1. The first example of each was worked by hand from Rule 11,
// section 8, and Procedure VII.G and H.4(a). Positive money: the member pays.
import { describe, expect, test } from '@jest/globals';
import { ABC, close, deposit, House, wholeDay, XYZ } from '../support/house.ts';

const march = (day) => `2026-03-${String(day).padStart(2, '0')}`;
const days = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, place) => first + place)
    .filter((day) => day % 7 > 1)
    .flatMap((day) => wholeDay(march(day)));

let serial = 0;
const trade = (day, buyer, seller, quantity, price, more) => ({
  type: 'Trade',
  tradeId: `T${++serial}`,
  tradeDate: march(day),
  cusip: XYZ,
  buyer,
  seller,
  quantity,
  price,
  ...more,
});
const reversal = ({ tradeId, tradeDate }) => ({ type: 'TradeReversal', tradeId, tradeDate });
const withdrawal = (action, more) => ({ type: 'CorporateActionWithdrawal', cusip: XYZ, action, ...more });

async function houseWith(...submissions) {
  const house = await House.open();
  await house.given(...submissions);
  return house;
}

const inventoryOf = async (house, cusip) =>
  Object.fromEntries((await house.rows('inventory', { cusip })).map(({ member, quantity }) => [member, quantity]));

async function postings(house, reason) {
  const rows = (await house.rows('postings')).filter((row) => row.reason === reason);
  return Object.fromEntries(rows.map(({ member, amount }) => [member, amount]));
}

describe('a stock dividend of 5%', () => {
  const dividend = {
    type: 'StockDividend',
    cusip: XYZ,
    recordDate: march(10),
    exDate: march(10),
    payableDate: march(20),
    rate: '0.05',
  };
  const start = () => [
    close(march(6), '21'),
    close(march(9), '21'),
    close(march(10), '20'),
    trade(6, '0101', '0303', 150, '21'),
    trade(6, '0202', '0303', 70, '21'),
    dividend,
  ];

  test('makes longs longer and shorts shorter on the payable date, with cash for fractions', async () => {
    const house = await houseWith(start(), days(9, 11));
    expect(await house.money()).toEqual({ '0101': '150.00', '0202': '70.00', '0303': '-220.00' });
    await house.given(days(12, 20));
    expect(await house.positions()).toEqual({ '0101 A': 157, '0202 A': 73, '0303 A': -230 });
    expect(await postings(house, 'cash in lieu')).toEqual({ '0101': '-10.00', '0202': '-10.00', '0303': '20.00' });
    expect(await house.money()).toEqual({ '0101': '-150.00', '0202': '-70.00', '0303': '220.00' });
    expect(await house.rows('corporate-actions')).toMatchObject([
      { action: 'stock-dividend', status: 'done', paidOn: march(20) },
    ]);
  });

  test('is still owed by a short that has delivered, and is credited to inventory at once', async () => {
    const house = await houseWith(start(), deposit('0404', 100), days(9, 10), deposit('0303', 220), days(11, 20));
    expect(await house.positions()).toEqual({ '0101 A': 7, '0202 A': 3, '0303 A': -10 });
    expect(await inventoryOf(house, XYZ)).toEqual({ '0101': 150, '0202': 70, '0404': 105 });
  });

  test.each([
    [17, { '0404 A': 105, '0505 A': -105 }],
    [18, { '0404 A': 100, '0505 A': -100 }],
  ])('a late trade that is recorded after March %i', async (day, positions) => {
    const house = await houseWith(start(), days(9, day), trade(9, '0404', '0505', 100, '21'), days(day + 1, 20));
    expect(await house.positions()).toMatchObject(positions);
  });

  test.each([9, 11, 20])('trades that are reversed after March %i leave nothing', async (day) => {
    const submissions = start();
    const house = await houseWith(
      submissions,
      days(9, day),
      submissions.filter(({ tradeId }) => tradeId).map(reversal),
      close(march(20), '26'),
      days(day + 1, 24),
    );
    expect([await house.positions(), await house.paid()]).toEqual([{}, {}]);
  });

  test('follows a split between its record date and its payable date', async () => {
    const split = { type: 'StockSplit', cusip: XYZ, effective: march(16), newShares: 2, oldShares: 1 };
    const house = await houseWith(start(), split, days(9, 20));
    expect([await house.positions(), await house.paid()]).toEqual([
      { '0101 A': 315, '0202 A': 147, '0303 A': -462 },
      {},
    ]);
  });

  test('reaches the trades of a log that starts after its record date', async () => {
    const house = await houseWith(start(), deposit('0404', 100), days(12, 20));
    expect([await house.positions(), await inventoryOf(house, XYZ)]).toEqual([
      { '0101 A': 157, '0202 A': 73, '0303 A': -230 },
      { '0404': 100 },
    ]);
  });

  test('can be withdrawn until its shares appear', async () => {
    const house = await houseWith(
      start(),
      deposit('0404', 100),
      days(9, 11),
      withdrawal('stock-dividend'),
      days(12, 20),
    );
    expect([await house.positions(), await inventoryOf(house, XYZ)]).toEqual([
      { '0101 A': 150, '0202 A': 70, '0303 A': -220 },
      { '0404': 100 },
    ]);
    const paid = await houseWith(start(), days(9, 20));
    expect(await paid.refusalOf(withdrawal('stock-dividend', { date: march(10) }))).toBe('too-late');
  });

  test("to margin, the ex-date's fall is no loss to the long, and the short still owes what it was paid", async () => {
    const house = await houseWith(start(), days(9, 11));
    const markToMarket = async (day) =>
      (await house.rows('clearing-fund', { date: march(day) })).slice(0, 3).map((row) => row.markToMarket);
    expect([await markToMarket(10), await markToMarket(11)]).toEqual([
      ['0.00', '0.00', '0.00'],
      ['0.00', '0.00', '220.00'],
    ]);
  });

  test('a member that is still to receive it cannot retire, and a default waits for it', async () => {
    const house = await houseWith(start(), days(9, 10), deposit('0303', 220), days(11, 12));
    expect(await house.refusalOf({ type: 'MemberRetirement', member: '0202' })).toBe('still-unsettled');
    await house.given({ type: 'CeaseToAct', member: '0303' }, days(13, 19));
    expect(await house.rows('defaults')).toMatchObject([{ closedOut: false }]);
    // The house buys the 11 shares at 20.
    await house.given(days(20, 25));
    expect(await house.rows('defaults')).toMatchObject([{ closedOut: true, loss: '220.00' }]);
  });

  test('raises the count of shares behind the threshold list', async () => {
    const count = { type: 'SharesOutstanding', cusip: XYZ, date: march(2), quantity: 4_000_000 };
    const house = await houseWith(start(), count, trade(6, '0404', '0505', 100_000, '21'), days(9, 20));
    expect(await house.rows('threshold')).toMatchObject([{ sharesOutstanding: 4_200_000 }]);
  });
});

describe('a spin-off of 1 for 4, with due bills', () => {
  const spinOff = {
    type: 'SpinOff',
    cusip: XYZ,
    newCusip: ABC,
    recordDate: march(10),
    payableDate: march(20),
    exDate: march(23),
    rate: '0.25',
  };
  const business = () => [
    ...[
      close(march(6), '50'),
      close(march(20), '50'),
      close(march(23), '45'),
      spinOff,
      trade(6, '0101', '0202', 110, '50'),
    ],
    ...[...days(9, 20), trade(20, '0303', '0101', 40, '50'), ...days(23, 23), trade(23, '0404', '0303', 20, '45')],
  ];

  test('goes to the positions of the redemption date', async () => {
    const house = await houseWith(close(march(23), '20', ABC), business());
    expect([await house.positions(), await house.money()]).toEqual([
      { '0101 A': 70, '0202 A': -110, '0303 A': 40 },
      {},
    ]);
    expect((await house.rows('clearing-fund')).map((row) => row.markToMarket)).toEqual(Array(5).fill('0.00'));
    await house.given(days(24, 24));
    expect(await house.positions({ cusip: ABC })).toEqual({ '0101 A': 17, '0202 A': -27, '0303 A': 10 });
    expect([await postings(house, 'cash in lieu'), await house.money()]).toEqual([
      { '0101': '-10.00', '0202': '10.00' },
      {},
    ]);
  });

  test('does not open its day until the new security has a price', async () => {
    const house = await houseWith(business());
    expect(await house.refusalOf(days(24, 24)[0])).toBe('no-price');
  });

  test('outside CNS becomes Balance Orders that cost nothing', async () => {
    const house = await houseWith(
      { type: 'SecurityAmendment', cusip: ABC, cnsEligible: false },
      close(march(23), '20', ABC),
      business(),
      days(24, 24),
    );
    expect(await house.positions({ cusip: ABC })).toEqual({});
    expect(await house.rows('obligations')).toMatchObject([
      { source: 'balance-order', deliverer: '0202', receiver: '0101', quantity: 17, money: '340.00' },
      { source: 'balance-order', deliverer: '0202', receiver: '0303', quantity: 10, money: '200.00' },
    ]);
    expect(await house.money('warehouse')).toEqual({ '0101': '-340.00', '0202': '540.00', '0303': '-200.00' });
  });

  test.each([
    ['a merger', { type: 'CashMerger', cusip: XYZ, effective: march(23), price: '45' }],
    ['a reverse split', { type: 'StockSplit', cusip: XYZ, effective: march(23), newShares: 1, oldShares: 2 }],
  ])('is paid on the shares of its record date, though %s falls on its ex-date', async (_, action) => {
    const house = await houseWith(
      close(march(6), '50'),
      close(march(23), '20', ABC),
      spinOff,
      action,
      trade(6, '0101', '0202', 100, '50'),
      days(9, 24),
    );
    expect(await house.positions({ cusip: ABC })).toEqual({ '0101 A': 25, '0202 A': -25 });
  });

  test('is no loss to the backtest', async () => {
    const closes = [17, 18, 19, 20, 23, 24, 25, 26, 27, 30].flatMap((day) => [
      close(march(day), day < 23 ? '50' : '45'),
      close(march(day), '20', ABC),
    ]);
    const house = await houseWith(closes, spinOff, trade(6, '0101', '0202', 100, '50'), days(9, 31));
    const [{ daily }] = (await house.novate.backtest({ member: '0101' })).members;
    expect(daily.filter(({ date }) => date >= march(18) && date <= march(24)).map(({ loss }) => loss)).toEqual(
      Array(5).fill('0.00'),
    );
  });

  test('a cash dividend follows the same rule, and one of each kind stands', async () => {
    const { newCusip: _, ...cash } = { ...spinOff, type: 'CashDividend' };
    const [, , , , ...rest] = business();
    const house = await houseWith(
      close(march(6), '50'),
      { ...cash, rate: '4', kind: 'special' },
      { ...cash, rate: '1' },
      close(march(23), '45'),
      rest,
      days(24, 24),
    );
    expect(await house.paid()).toEqual({});
    const again = { ...cash, rate: '1.10' };
    expect((await house.novate.submit([again])).warnings).toEqual([
      expect.stringContaining('replaces the one of 1.00'),
    ]);
  });
});

describe('a merger for 0.4 share and $6', () => {
  const merger = { type: 'StockMerger', cusip: XYZ, newCusip: ABC, effective: march(11), rate: '0.4', cash: '6' };
  const start = () => [close(march(6), '19.80'), close(march(6), '35', ABC), merger];
  const item = {
    type: 'Obligation',
    id: 'O1',
    submitter: '0202',
    deliverer: '0202',
    receiver: '0101',
    cusip: XYZ,
    quantity: 100,
    money: '1980',
    settlementDate: march(9),
    excludeFromCns: true,
  };
  const instruction = (instruction) => ({
    type: 'WarehouseInstruction',
    member: '0202',
    obligation: 'O1',
    instruction,
  });
  const affirmed = [item, { type: 'AdvisoryResponse', member: '0101', obligation: 'O1', response: 'affirm' }];

  test("joins the acquirer's positions, and leaves its prices alone", async () => {
    const trades = [
      trade(6, '0101', '0303', 103, '19.80'),
      trade(6, '0202', '0303', 54, '19.80'),
      trade(6, '0404', '0101', 10, '35', { cusip: ABC }),
    ];
    const house = await houseWith(start(), trades, days(9, 11));
    expect(await house.positions({ cusip: ABC })).toEqual({ '0101 A': 31, '0202 A': 21, '0303 A': -62, '0404 A': 10 });
    expect(await postings(house, 'merger')).toEqual({ '0101': '-618.00', '0202': '-324.00', '0303': '942.00' });
    expect(await postings(house, 'cash in lieu')).toEqual({ '0101': '-7.00', '0202': '-21.00', '0303': '28.00' });
    expect(await house.money()).toEqual({ '0101': '-20.60', '0202': '-10.80', '0303': '31.40' });
  });

  test.each([
    ['pending', () => [start(), trade(10, '0101', '0202', 103, '19.80'), days(9, 12)]],
    ['recorded late', () => [start(), days(9, 11), trade(10, '0101', '0202', 103, '19.80'), days(12, 12)]],
    [
      'announced late',
      () => [start().slice(0, 2), trade(10, '0101', '0202', 103, '19.80'), days(9, 11), merger, days(12, 12)],
    ],
  ])('converts a trade: %s', async (when, history) => {
    const house = await houseWith(...history());
    expect([await house.positions({ cusip: ABC }), await house.paid()]).toEqual([
      { '0101 A': 41, '0202 A': -41 },
      { '0101': -20.6, '0202': 20.6 },
    ]);
    expect(await house.rows('trades', { tradeId: `T${serial}` })).toContainEqual(
      expect.objectContaining({ status: 'netted', ...(when !== 'announced late' && { cusip: ABC, tradedAs: XYZ }) }),
    );
    expect(await house.refusalOf(trade(11, '0101', '0202', 1, '20'))).toBe('cusip-changed');
  });

  test("a late Special Trade that names the target's new CUSIP is paid the cash on the shares of after its split", async () => {
    const renamed = '90000C104';
    const actions = [
      { type: 'Security', cusip: renamed },
      { type: 'StockSplit', cusip: XYZ, effective: march(10), newShares: 1, oldShares: 2 },
      { type: 'CusipChange', cusip: XYZ, newCusip: renamed, effective: march(10) },
      { ...merger, cusip: renamed },
    ];
    const late = trade(9, '0101', '0202', 200, '19.80', { cusip: renamed, special: true });
    const house = await houseWith(start().slice(0, 2), actions, days(9, 11), late, days(12, 12));
    expect(await house.rows('obligations')).toMatchObject([{ cusip: ABC, quantity: 40 }]);
    expect(await house.paid()).toEqual({ '0101': -600, '0202': 600 });
  });

  test.each([
    ['at once', [], []],
    ['once it is no longer marked', [instruction('deliver')], [instruction('withdraw')]],
  ])('converts an item, whose deliverer pays the cash: %s', async (_, before, after) => {
    const house = await houseWith(start(), affirmed, before, days(9, 11), after, days(12, 12));
    expect(await house.rows('obligations')).toMatchObject([{ cusip: ABC, quantity: 40, money: '1980.00' }]);
    expect(await house.paid()).toEqual({ '0101': -600, '0202': 600 });
  });

  test.each([
    [103, { '0101': -625, '0202': 625 }, 'open'],
    [2, { '0101': 1940, '0202': -1940 }, 'closed'],
  ])("pays the fraction of an item of %i at the acquirer's mark", async (quantity, paid, status) => {
    const house = await houseWith(start(), { ...item, quantity }, affirmed[1], days(9, 11));
    expect([await house.paid(), (await house.rows('obligations'))[0].status]).toEqual([paid, status]);
  });

  test("a late trade in the target does not move the acquirer's mark", async () => {
    const house = await houseWith(
      merger,
      trade(6, '0404', '0505', 1000, '35', { cusip: ABC }),
      days(9, 11),
      trade(10, '0101', '0202', 10, '20'),
      days(12, 12),
    );
    expect(await house.paid()).toEqual({});
  });

  test("the target's exemptions do not reach the acquirer's shorts", async () => {
    const exemption = { type: 'Exemption', member: '0505', cusip: XYZ, level: 1 };
    const house = await houseWith(
      start(),
      exemption,
      days(9, 11),
      trade(11, '0404', '0505', 100, '35', { cusip: ABC }),
      deposit('0505', 100, { cusip: ABC }),
      days(12, 12),
    );
    expect(await house.positions({ cusip: ABC })).toEqual({});
  });

  test('a second merger draws a warning', async () => {
    const { warnings } = await (await houseWith(start())).novate.submit([
      { type: 'CashMerger', cusip: XYZ, effective: march(11), price: '25' },
    ]);
    expect(warnings).toEqual([expect.stringContaining('has another merger')]);
  });

  test("a dividend of the target that comes too late never reaches the acquirer's holders", async () => {
    const dividend = { type: 'CashDividend', cusip: XYZ, recordDate: march(12), payableDate: march(13), rate: '1' };
    const house = await houseWith(start(), dividend, trade(6, '0404', '0505', 10, '35', { cusip: ABC }), days(9, 13));
    expect(await house.paid()).toEqual({});
  });

  test.each(['stock-merger', 'merger'])('is withdrawn as a %s', async (action) => {
    const house = await houseWith(start(), trade(6, '0101', '0202', 100, '19.80'), withdrawal(action), days(9, 11));
    expect(await house.positions()).toEqual({ '0101 A': 100, '0202 A': -100 });
  });

  test("a short keeps its age, in the acquirer's shares", async () => {
    const house = await houseWith(start(), trade(6, '0101', '0202', 100, '19.80'), days(9, 12));
    expect(await house.rows('aged-fails')).toMatchObject([{ cusip: ABC, quantity: 40, pastThirdDay: 40, age: 4 }]);
  });
});
