import { describe, expect, test } from '@jest/globals';
import { tradingDays } from '../fund/market.ts';
import { ABC, close, deposit, House, wholeDay, XYZ } from '../support/house.ts';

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
    expect([report.loss, report.cash.at(-1).cumulative]).toEqual(['100005.00', '100005.00']);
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

describe('stress', () => {
  const shock = (percent) => ({ name: percent, moves: [{ percent }] });

  test('ranks each member by its worst shock, and says whether the fund covers one and two', async () => {
    const { novate } = await shortOverMonday();
    const result = await novate.stress({ shocks: [shock('30'), shock('-20')] });
    expect(result.defaults.slice(0, 2)).toEqual([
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
