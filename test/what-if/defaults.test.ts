import { describe, expect, test } from '@jest/globals';
import { tradingDays } from '../fund/market.ts';
import { designate, item, lines, notice, openItems } from '../rules/scenes.ts';
import { ABC, CLOSE, close, DAY, deposit, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';

const [FRI, MON, TUE, WED, THU] = ['2021-01-22', '2021-01-25', '2021-01-26', '2021-01-27', '2021-01-28'];
const fund = (member, amount) => ({ type: 'FundDeposit', member, amount });

/** 0101 is short 30,001 at a mark of 10.00. The others' requirements are 45,001.50 (0202) and 10,000 three times. */
async function shortOverMonday(...later) {
  const house = await House.open();
  await house.given(
    close(FRI, '10.00'),
    close(MON, '10.00'),
    fund('0101', '50000'),
    fund('0202', '46000'),
    fund('0303', '10000'),
  );
  await house.given(house.trade(MON, '0202', '0101', 30_001), wholeDay(MON), ...later);
  return house;
}
const defaulting = (member, ...changes) => ({ from: TUE, changes: [...changes, { change: 'default', member }] });

describe('a default', () => {
  const record = [
    deposit('0101', 30_001),
    close(TUE, '12.00'),
    wholeDay(TUE),
    close(WED, '13.00'),
    wholeDay(WED),
    close(THU, '15.00'),
  ];

  test('is closed out a third a day, and the loss runs down the waterfall to the cent', async () => {
    const house = await shortOverMonday(...record);
    const contribution = { change: 'amendRulebook', set: { 'fund.houseContribution': '20000.00' } };
    const { result, branch } = await house.novate.whatIf(defaulting('0101', contribution));
    // 10,000 x 2 + 10,000 x 3 + 10,001 x 5 = 100,005. Of the last 30,005, 0202 bears 45,001.50 / 75,001.50.
    expect(result.defaults).toMatchObject([
      {
        loss: '100005.00',
        borneBy: { ownDeposit: '50000.00', house: '20000.00', otherMembers: '30005.00' },
        shares: [
          { member: '0202', amount: '18003.24' },
          { member: '0303', amount: '4000.59' },
          { member: '0404', amount: '4000.59' },
          { member: '0505', amount: '4000.58' },
        ],
      },
    ]);
    // Wednesday's mark on 30,001; then each third as it settles on T+2, with the marks on what is left.
    expect(result.defaults[0].cash.map(({ needed }) => needed)).toEqual([
      '0.00',
      '60002.00',
      '20001.00',
      '20002.00',
      '0.00',
    ]);
    expect(result.defaults[0].cash.at(-1)).toMatchObject({ date: '2021-02-01', cumulative: '100005.00' });
    expect(await new House(branch).positions({ date: WED })).toEqual({ '0101 A': -30_001, '0202 A': 30_001 });
    expect(await new House(branch).positions()).toEqual({});
  });

  test("uses the scenario's prices, and past their end the last close", async () => {
    const house = await shortOverMonday();
    const { result } = await house.novate.whatIf(
      defaulting('0101', { change: 'shockPrice', cusip: XYZ, percent: '10' }),
    );
    expect(result.defaults).toMatchObject([
      { loss: '30001.00', borneBy: { ownDeposit: '30001.00', otherMembers: '0.00' }, shares: [] },
    ]);
  });

  test('that gains leaves no loss', async () => {
    const { result } = await (await shortOverMonday(...record)).novate.whatIf(defaulting('0202'));
    expect(result.defaults).toMatchObject([{ loss: '0.00', surplus: '100005.00' }]);
  });

  test('is not moved by a split during the close-out', async () => {
    const split = { type: 'StockSplit', cusip: XYZ, effective: WED, newShares: 2, oldShares: 1 };
    const house = await shortOverMonday(
      split,
      close(TUE, '12.00'),
      wholeDay(TUE),
      close(WED, '6.50'),
      wholeDay(WED),
      close(THU, '7.50'),
    );
    const [report] = (await house.novate.whatIf(defaulting('0101'))).result.defaults;
    // 20,000 new shares at a loss of 1.00, 20,001 at 1.50 and 20,001 at 2.50.
    expect([report.loss, report.cash.at(-1).cumulative]).toEqual(['100004.00', '100004.00']);
  });

  test("counts trades not yet due from their contract money, but not the warehouse's items or later trades", async () => {
    const house = await House.open();
    const pending = { cusip: ABC, settlementDate: undefined, price: '20.00' };
    await house.given(
      house.trade(MON, '0101', '0202', 300, pending),
      house.trade(MON, '0101', '0202', 900, { ...pending, special: true }),
      wholeDay(MON),
    );
    await house.given(house.trade(TUE, '0101', '0202', 5000, pending), close(TUE, '15.00', ABC), wholeDay(TUE));
    expect((await house.novate.whatIf(defaulting('0101'))).result.defaults[0].loss).toBe('1500.00');
  });
});

describe('a default, where other features meet it', () => {
  const cease = (member) => ({ type: 'CeaseToAct', member });
  const settled = async (house, date = '2021-02-05') => {
    await house.novate.settle(date);
    return house.rows('defaults');
  };

  test('a buy-in covers the short once', async () => {
    const house = await shortOverMonday(openDay(TUE), notice('N', '0202', 30_001), NIGHT, DAY, CLOSE, wholeDay(WED));
    const execution = { type: 'BuyInExecution', notice: 'N', quantity: 30_001, price: '13' };
    await house.given(cease('0101'), openDay(THU), NIGHT, DAY, execution, CLOSE);
    expect(await settled(house)).toMatchObject([{ loss: '90003.00', closedOut: true }]);
  });

  test('its business is refused, and an item that was sent to CNS is taken out again for both sides', async () => {
    const house = await House.open();
    await house.given(item('X', '0202', '0101', 900, '9000.00', { settlementDate: TUE, excludeFromCns: false }));
    await house.given(wholeDay(MON), openDay(TUE), cease('0101'));
    expect(await house.refusalOf(house.trade(TUE, '0101', '0202', 1))).toBe('not-a-member');
    expect(await house.refusalOf(fund('0101', '-1'))).toBe('not-a-member');
    expect(await settled(house)).toMatchObject([{ loss: '0.00', surplus: '0.00' }]);
    expect([await house.positions({ date: TUE }), await openItems(house, 'id', 'quantity')]).toEqual([{}, ['X 900']]);
  });

  test("Pair Off's cash is taken out for both sides", async () => {
    const house = await House.open();
    await house.given(designate('0101'), designate('0202'), item('X', '0101', '0202', 100, '900.00'));
    await house.given(item('Y', '0202', '0101', 100, '1000.00'), wholeDay(MON), cease('0101'), wholeDay(TUE));
    expect(await house.money()).toEqual({});
  });

  test('the counterparty of a Balance Order is paid its loss', async () => {
    const house = await House.open();
    await house.given({ type: 'Security', cusip: XYZ, cnsEligible: false }, close(FRI, '100'));
    await house.given(house.trade(FRI, '0101', '0202', 90_000, { price: '100', settlementDate: TUE }), wholeDay(MON));
    await house.given(openDay(TUE), cease('0101'), close(TUE, '90'), close(WED, '80'), close(THU, '70'));
    expect(await settled(house)).toMatchObject([{ loss: '1800000.00' }]);
    expect(await house.money('total', { date: WED })).toEqual({ '0101': '300000.00', '0202': '-300000.00' });
  });

  test('neither the defaulter nor the market is charged, or counts in the totals', async () => {
    const { result, branch } = await (await shortOverMonday()).novate.whatIf(defaulting('0101'));
    expect(result.days[0].fundRequired.change).toBe('0.00');
    expect(lines((await branch.report('clearing-fund', { date: WED })).rows, 'member', 'required')).toEqual(
      expect.not.arrayContaining([expect.stringContaining('CLOSE-OUT')]),
    );
    expect((await branch.report('clearing-fund', { date: WED, member: '0101' })).rows[0].required).toBe('0.00');
  });

  test("defaults within ten days are one event: the second shares the first's loss, and rounds are counted", async () => {
    const house = await shortOverMonday(close(TUE, '20'), cease('0101'), wholeDay(TUE), cease('0303'));
    // 300,010 less 50,000, against caps of 45,001.50 and three of 10,000. 0303 bears 10,000 / 75,001.50 of it.
    expect(await settled(house)).toMatchObject([
      { member: '0101', otherMembers: '250010.00', rounds: 4, lossByMember: expect.stringContaining('0303: 33334.00') },
      { member: '0303', loss: '0.00' },
    ]);
  });

  test('survivors share by their mean requirement', async () => {
    const house = await shortOverMonday();
    await house.given(
      { type: 'RulebookAmendment', effective: TUE, set: { 'fund.minimum': '45001.50' } },
      wholeDay(TUE),
    );
    await house.given(close(WED, '20'), cease('0101'));
    // 0202's mean is 45,001.50 and the others' 27,500.75 each, of 127,503.75.
    expect((await settled(house))[0].lossByMember).toContain('0202: 88239.17');
  });

  test('a sweep shows which haircut would have covered it, once calls are met', async () => {
    const house = await shortOverMonday(close(TUE, '14'));
    const changes = [
      { change: 'default', member: '0101', date: TUE },
      { change: 'meetCalls' },
      { change: 'amendRulebook', set: { 'fund.haircut.illiquid': '10' } },
    ];
    const scenario = { from: MON, through: TUE, changes };
    const { rows } = await house.novate.sweep(scenario, { field: 'fund.haircut.illiquid', values: ['20', '35'] });
    // A loss of 40%, against the haircut and 5% for the fail.
    expect(lines(rows, 'value', 'loss', 'otherMembers')).toEqual(['20 120004.00 45001.50', '35 120004.00 0.00']);
    await expect(house.novate.sweep(scenario, { field: 'percent', values: [1] })).rejects.toThrow('no change');
  });
});

test('liquidity is the peak of what the house pays for longs before their sale settles', async () => {
  const house = await shortOverMonday();
  const pending = (date, quantity) => house.trade(MON, '0202', '0303', quantity, { cusip: ABC, settlementDate: date });
  await house.given(pending(WED, 900), pending('2021-02-02', 300));
  const { rows, headline } = await house.novate.report('liquidity');
  expect(rows[0]).toMatchObject({ member: '0202', cashNeeded: '309010.00', peakDate: WED });
  expect(headline).toContain('fund of 106,000.00 and credit lines of 0.00, it is SHORT by 203,010.00');
});

describe('stress', () => {
  const shock = (percent) => ({ name: percent, moves: [{ percent }] });

  test('ranks each member by its worst shock, and says whether the fund covers one and two', async () => {
    const { novate } = await shortOverMonday();
    const result = await novate.stress({ shocks: [shock('30'), shock('-20')] });
    expect(result.defaults[0].securities).toMatchObject([
      { cusip: XYZ, quantity: -30_001, move: '30.00', loss: '90003.00' },
    ]);
    expect(result.defaults.slice(0, 2)).toMatchObject([
      { rank: 1, member: '0101', shock: '30', loss: '90003.00', deposit: '50000.00', uncovered: '40003.00' },
      { rank: 2, member: '0202', shock: '-20', loss: '60002.00', deposit: '46000.00', uncovered: '14002.00' },
    ]);
    expect(result.coverOne).toEqual({
      members: ['0101'],
      shock: '30',
      uncovered: '40003.00',
      resources: '56000.00',
      covered: true,
    });
    expect(result.coverTwo).toMatchObject({ members: ['0101', '0202'], resources: '10000.00', covered: false });
    expect((await novate.stress({ shocks: [shock('40')] })).coverOne.covered).toBe(false);
  });

  test('in reverse, finds the smallest move that the fund does not cover', async () => {
    // 106,000 is 35.332% of 300,010. With the two largest deposits gone, 60,000 is 19.999%, and 56,000 is 18.666%.
    expect((await (await shortOverMonday()).novate.stress({ reverse: true })).reverse).toMatchObject([
      { shock: 'all prices down', one: { percent: '-35.34', members: ['0202'] }, two: { percent: '-18.67' } },
      { shock: 'all prices up', one: { percent: '35.34', members: ['0101'] } },
    ]);
  });

  test.each([
    { kind: 'equity', loss: '500000.00', withoutHistory: { byClass: '2000000.00', byHaircut: '0.00' } },
    { kind: 'uit', loss: '100000.00', withoutHistory: { byClass: '0.00', byHaircut: '2000000.00' } },
  ])('a new $kind moves with its class, or by its haircut', async ({ kind, loss, withoutHistory }) => {
    const past = tradingDays(MON, 4).map((date, day) => close(date, day === 0 ? '20' : '10'));
    const house = await shortOverMonday(past, { type: 'Security', cusip: ABC, class: kind });
    await house.given(house.trade(MON, '0303', '0404', 100_000, { cusip: ABC, settlementDate: WED }));
    const result = await house.novate.stress({ worst: 1 });
    expect(result).toMatchObject({
      withoutHistory,
      warnings: expect.arrayContaining([expect.stringContaining('no history')]),
    });
    expect(result.defaults.find(({ member }) => member === '0303').loss).toBe(loss);
  });

  test("takes the worst three days from the log's own prices", async () => {
    const days = tradingDays('2021-01-21', 12);
    const { novate } = await shortOverMonday(
      days.map((date, day) => close(date, ['5', '5', '5', '5', '6', '8'][day] ?? '10')),
    );
    // 5 to 6, 8 and 10 takes 10.00 to 12, 16 and 20: 10,000 x 2 + 10,000 x 6 + 10,001 x 10.
    expect((await novate.stress({ worst: 1 })).defaults[0]).toMatchObject({
      shock: `${days[4]} to ${days[6]}`,
      loss: '180010.00',
    });
  });
});

test('liquidity names a position that is too large to value, and gives no verdict without it', async () => {
  const house = await House.open();
  await house.given(house.trade('2021-01-25', '0101', '0202', 1e11), close('2021-01-25', '9999999'));
  const { rows, notes, headline } = await house.novate.report('liquidity');
  expect(Object.fromEntries(rows.map((row) => [row.member, row.cashNeeded]))).toMatchObject({
    '0101': null,
    '0303': '0.00',
  });
  expect(notes).toContainEqual(expect.stringContaining(`the position of 0101 in ${XYZ} is too large`));
  expect(headline).toBeUndefined();
});
