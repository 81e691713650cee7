import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { ABC, CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import {
  EVE,
  FRI,
  houseWith,
  item,
  lines,
  MON,
  member,
  notice,
  offer,
  openItems,
  security,
  split,
  THU,
  TUE,
  trade,
  WED,
} from './scenes.ts';

const { path } = scratch();
const bought = (more) => trade(MON, '0101', '0202', 1000, { tradeId: 'wrong', ...more });
const REVERSAL = { type: 'TradeReversal', tradeId: 'wrong', tradeDate: MON };
const failing = () => [close(EVE, '10'), bought(), ...wholeDay(MON)];
const withdrawal = (action, more) => ({ type: 'CorporateActionWithdrawal', cusip: XYZ, action, ...more });
const dividend = (rate) => ({ type: 'CashDividend', cusip: XYZ, recordDate: TUE, payableDate: THU, rate });
const bond = (more) => security({ class: 'corporate-bond', rating: 'A', maturity: '2030-01-01', ...more });
const pays = (payer, amount) => ({ [payer]: amount, [payer === '0101' ? '0202' : '0101']: `-${amount}` });

describe('a reversal', () => {
  test.each([
    { when: 'before its day', before: [], after: wholeDay(MON) },
    { when: 'before the night cycle', before: [openDay(MON)], after: [NIGHT, DAY, CLOSE] },
  ])('$when cancels the trade, in the gross figures too', async ({ before, after }) => {
    const house = await houseWith(bought(), trade(MON, '0101', '0202', 7), before, REVERSAL, after);
    expect(lines(await house.rows('trade-summary', { member: '0101' }), 'quantity', 'money')).toEqual(['7 70.00']);
    expect(await house.rows('days')).toMatchObject([{ trades: 1, grossValue: '70.00' }]);
    expect(await house.positions()).toEqual({ '0101 A': 7, '0202 A': -7 });
  });

  test('of a settled trade joins the next day at the original money, in new shares', async () => {
    const house = await houseWith(deposit('0202', 1000), failing(), split(TUE, 2, 1), wholeDay(TUE));
    await house.given(close(TUE, '7'), REVERSAL, wholeDay(WED));
    expect(await house.money()).toEqual(pays('0202', '10000.00'));
    expect(lines(await house.rows('inventory'), 'member', 'quantity')).toEqual(['0202 2000']);
  });

  test('cancels the item of a special trade', async () => {
    const house = await houseWith(bought({ special: true }), REVERSAL);
    expect(await openItems(house, 'id')).toEqual([]);
  });

  test.each([
    ['unknown-trade', { ...REVERSAL, tradeId: 'other' }],
    ['unknown-trade', { ...REVERSAL, tradeDate: TUE }],
    ['already-reversed', REVERSAL],
  ])('is refused as %s', async (code, reversal) => {
    expect(await (await houseWith(bought(), REVERSAL)).refusalOf(reversal)).toBe(code);
  });

  test("replays from its day's export, as does a late split", async () => {
    const house = await houseWith(failing(), wholeDay(TUE), split(TUE, 2, 1), REVERSAL, wholeDay(WED));
    const file = path('day.db');
    await house.novate.exportDay(WED, file);
    const exported = await Novate.open(file);
    expect(await exported.replay(WED)).toMatchObject({ verified: true });
    await exported.close();
  });
});

test('adjustments balance, and are listed with their reasons', async () => {
  const house = await houseWith(
    failing(),
    { type: 'CashAdjustment', payer: '0101', payee: '0202', amount: '12.34', reason: 'a fee charged twice' },
    {
      type: 'PositionAdjustment',
      deliverer: '0101',
      receiver: '0202',
      cusip: XYZ,
      quantity: 400,
      money: '4000',
      reason: 'a miscount',
    },
    wholeDay(TUE),
  );
  expect(await house.positions()).toEqual({ '0101 A': 600, '0202 A': -600 });
  expect(await house.money()).toEqual(pays('0101', '12.34'));
  expect(lines(await house.rows('postings', { member: '0101' }), 'amount', 'reason').sort()).toEqual([
    '-4000.00 adjustment: a miscount',
    '12.34 adjustment: a fee charged twice',
  ]);
});

describe('reference data', () => {
  test('an amendment changes what it names, and clears what it says', async () => {
    const house = await houseWith(bond(), failing());
    await house.given({ type: 'SecurityAmendment', cusip: XYZ, rating: 'BB', clear: ['maturity'] }, wholeDay(TUE));
    expect(await house.rows('securities', { cusip: XYZ })).toMatchObject([
      { class: 'corporate-bond', rating: 'BB', maturity: null },
    ]);
    expect(await house.money()).toEqual({});
  });

  test('null clears a field too', async () => {
    const house = await houseWith(bond(), { type: 'SecurityAmendment', cusip: XYZ, rating: null });
    expect(await house.rows('securities', { cusip: XYZ })).toMatchObject([{ rating: null, maturity: '2030-01-01' }]);
  });

  test('a bond in use cannot become a share', async () => {
    expect(await (await houseWith(bond(), failing())).refusalOf(security({ rating: 'BB' }))).toBe('different-class');
  });

  test('replacing a member names each field that is reset', async () => {
    const house = await houseWith(member('0101', { creditRating: 7, affiliatedIssuers: ['90000A'] }));
    const { warnings } = await house.novate.submit([member('0101', { netCapital: '5' })]);
    expect(warnings.join()).toMatch(/creditRating.*affiliatedIssuers/);
    await house.given({ type: 'MemberAmendment', member: '0101', creditRating: 6 });
    expect(await house.rows('members', { member: '0101' })).toMatchObject([{ creditRating: 6, netCapital: '5.00' }]);
  });

  test('a member retires once it has nothing unsettled, and takes its whole deposit', async () => {
    const retirement = { type: 'MemberRetirement', member: '0101' };
    const funds = (amount) => ({ type: 'FundDeposit', member: '0101', amount });
    const house = await houseWith(funds('250000'), failing());
    expect(await house.refusalOf(retirement)).toBe('still-unsettled');
    await house.given(deposit('0202', 1000), wholeDay(TUE), wholeDay(WED), retirement, funds('-250000'));
    expect(await house.refusalOf(trade(THU, '0101', '0202', 1))).toBe('not-a-member');
  });
});

describe('a dividend keyed at 5.00 for 0.50', () => {
  test.each([
    { when: 'before its record date', before: [], after: [TUE, WED, THU] },
    { when: 'after its record date', before: [TUE], after: [WED, THU] },
  ])('is replaced $when', async ({ before, after }) => {
    const days = (dates) => dates.flatMap((date) => wholeDay(date));
    const house = await houseWith(failing(), dividend('5.00'), days(before), dividend('0.50'), days(after));
    expect(await house.money()).toEqual(pays('0202', '500.00'));
  });

  test('is paid back after it was paid', async () => {
    const house = await houseWith(failing(), dividend('5.00'), wholeDay(TUE), wholeDay(WED), wholeDay(THU));
    await house.given(dividend('0.50'), wholeDay(FRI));
    expect(await house.money()).toEqual(pays('0101', '4500.00'));
  });
});

test.each([
  ['a split', split(WED, 2, 1), withdrawal('split')],
  ['a CUSIP change', { type: 'CusipChange', cusip: XYZ, newCusip: ABC, effective: WED }, withdrawal('cusip-change')],
  ['an offer', offer(WED, 1), withdrawal('offer')],
  ['a dividend', dividend('1'), withdrawal('dividend')],
  ['a RECAPS day', { type: 'RecapsDay', date: WED }, { type: 'WarehouseDayWithdrawal', date: WED }],
  ['a Buy-In Notice', notice('N', '0101', 10), { type: 'BuyInWithdrawal', notice: 'N' }],
  ['a close', close(TUE, '99'), { type: 'ClosingPriceWithdrawal', cusip: XYZ, date: TUE }],
])('%s can be withdrawn, once', async (_what, announcement, withdrawn) => {
  const house = await houseWith(
    failing(),
    item('X', '0303', '0404', 5, '70.00'),
    openDay(TUE),
    announcement,
    withdrawn,
  );
  expect(await house.refusalOf(withdrawn)).toMatch(/not-announced|unknown-notice/);
  await house.given(NIGHT, DAY, CLOSE, wholeDay(WED), wholeDay(THU));
  expect(await house.positions()).toEqual({ '0101 A': 1000, '0202 A': -1000 });
  expect(await house.money()).toEqual({});
  expect(await openItems(house, 'id', 'quantity', 'money')).toEqual(['X 5 70.00']);
});

test('a split that is noticed late is recorded with its true date, and moves no money', async () => {
  const house = await houseWith(failing(), wholeDay(TUE), close(TUE, '5'), split(TUE, 2, 1), wholeDay(WED));
  expect(lines(await house.rows('positions', { member: '0101' }), 'quantity', 'mark')).toEqual(['2000 5.00']);
  expect(await house.money()).toEqual({});
});

test('a cash merger closes positions, pending trades and items', async () => {
  const house = await houseWith(
    failing(),
    trade(MON, '0303', '0404', 100, { price: '11', settlementDate: THU }),
    item('X', '0505', '0101', 10, '90.00'),
    { type: 'CashMerger', cusip: XYZ, effective: TUE, price: '12' },
    wholeDay(TUE),
  );
  // 1,000 x (12 - 10), and 10 x 12 - 90; 100 x (12 - 11).
  expect(await house.money()).toEqual({
    '0101': '-2030.00',
    '0202': '2000.00',
    '0303': '-100.00',
    '0404': '100.00',
    '0505': '30.00',
  });
  expect([await house.positions(), await openItems(house, 'id')]).toEqual([{}, []]);
});

test('a bond is redeemed at par when it matures, and trades no more', async () => {
  const house = await houseWith(bond({ maturity: TUE }), close(EVE, '99'), bought({ quantity: 1e6, price: '99' }));
  await house.given(wholeDay(MON), wholeDay(TUE));
  expect([await house.positions(), await house.money()]).toEqual([{}, pays('0202', '10000.00')]);
  expect(await house.refusalOf(trade(WED, '0101', '0202', 1000))).toBe('security-redeemed');
});

describe('settling far ahead', () => {
  test('is refused for a date in the future', async () => {
    const house = await houseWith(failing());
    await expect(house.novate.settle('2041-01-01')).rejects.toThrow(/--force/);
    expect((await house.novate.settle(TUE)).closed).toEqual([TUE]);
  });

  test('asks first for a date in the past', async () => {
    const house = await houseWith(failing());
    const asked = [];
    const confirm = async (run) => asked.push(run) === 0;
    await expect(house.novate.settle('2014-03-05', { confirm })).rejects.toThrow(/Nothing was settled/);
    // 18 days of February after the 3rd, Presidents' Day aside, and 3 of March.
    expect(asked).toEqual([{ emptyDays: 21, after: MON }]);
  });
});

test('a close that cannot be held names the submission at fault, and its correction', async () => {
  const house = await houseWith(bought({ quantity: 1e9 }), close(EVE, '9000000'), openDay(MON), NIGHT, DAY);
  const [{ fault }] = (await house.novate.submit([CLOSE])).refusals;
  expect(fault).toMatchObject({ cusip: XYZ, submission: { type: 'ClosingPrice', date: EVE } });
  await house.given(fault.corrections, CLOSE);
  expect(await house.money()).toEqual({});
});
