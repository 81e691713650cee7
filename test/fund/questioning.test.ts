// Risk answers that say what they rest on.
import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { runHistory } from '../model/economics/history.ts';
import { historyOf } from '../model/simulation/history.ts';
import { command } from '../support/command.ts';
import { SECOND_EDITION_FIRST } from '../support/editions.ts';
import { ABC, close, House, wholeDay, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { cents, houseHolding, tradingDays } from './market.ts';

const { path } = scratch();
const [DATE, NEXT] = ['2021-03-01', '2021-03-02'];
const cusip = inventedCusip(0);
const flat = (count, price) => Array(count).fill(price);
const dayOf = (index) => tradingDays(DATE, 100)[index];
const total = (rows, field) => rows.reduce((sum, row) => sum + cents(row[field]), 0);

describe('a suspect move', () => {
  test.each([
    ['split', [...flat(70, 500), ...flat(30, 100)], '5-for-1'],
    ['placeholder', [...flat(70, 0.01), ...flat(30, 100)], 'placeholder'],
    ['jump', [...flat(70, 100), 37, ...flat(29, 100)], 'both its neighbours'],
  ])(
    'that is a %s is named alike by margin and by stress, which also answers without it',
    async (kind, closes, words) => {
      const { novate } = await houseHolding(DATE, [{ quantity: 30_000, closes }]);
      const [stress, margin] = [await novate.stress({ worst: 1 }), await novate.explainMargin({ member: '0101' })];
      expect(stress.suspectMoves).toContainEqual(
        expect.objectContaining({ cusip, kind, why: expect.stringContaining(words) }),
      );
      expect(margin.securities[0].flags).toEqual(expect.arrayContaining(stress.suspectMoves.map(({ why }) => why)));
      expect(stress.defaults[0].securities).toMatchObject([
        { cusip, loss: stress.defaults[0].loss, suspect: expect.stringContaining(words) },
      ]);
      expect(stress.withoutSuspectMoves.defaults[0].loss).toBe('0.00');
    },
  );

  test('is not seen in a squeeze, which comes among other large moves', async () => {
    const { novate } = await houseHolding(DATE, [
      { quantity: -100, closes: [...flat(70, 40), 65, 77, 148, 347, 194, 325, 225, 90, ...flat(22, 92)] },
    ]);
    expect(await novate.stress()).toMatchObject({
      suspectMoves: [],
      defaults: expect.arrayContaining([expect.objectContaining({ member: '0101' })]),
    });
  });

  test('after a stale close is no move of three days', async () => {
    const { novate } = await houseHolding(DATE, [
      { quantity: -100_000, closes: [10, ...flat(95, null), 30, 30, 30, 30] },
    ]);
    const { defaults, warnings } = await novate.stress({ worst: 1 });
    expect(defaults[0]).toMatchObject({ loss: '300000.00', securities: [{ basis: 'haircut' }] });
    expect(warnings.join()).toContain(`the close before that is of ${dayOf(0)}`);
  });
});

test("a stress loss gives its securities' moves and dates", async () => {
  const { novate } = await houseHolding(DATE, [
    { quantity: 3000, closes: [...flat(70, 100), 90, 80, ...flat(28, 70)] },
    { quantity: 3000, closes: [...flat(70, 50), ...flat(30, 45)] },
  ]);
  const [worst] = (await novate.stress({ worst: 1 })).defaults;
  const dates = { from: dayOf(70), through: dayOf(72) };
  // A thousand shares a day at 10%, 20% and 30% under 70, and all at 10% under 45.
  expect(worst).toMatchObject({
    loss: '55500.00',
    securities: [
      { cusip, loss: '42000.00', move: '-30.00', ...dates },
      { loss: '13500.00', move: '-10.00', ...dates },
    ],
  });
});

test('a long that is charged more than it is worth is told which return does that', async () => {
  const { novate } = await houseHolding(DATE, [{ quantity: 1000, closes: [...flat(99, 6), 24] }]);
  expect((await novate.explainMargin({ member: '0101' })).securities[0].flags.join()).toContain(
    `the return of ${DATE} makes 100%`,
  );
});

test('reverse stress says plainly that no fall is enough', async () => {
  const house = await House.open(path());
  await house.given(house.trade(DATE, '0101', '0202', 100), { type: 'FundDeposit', member: '0303', amount: '50000' });
  await house.novate.close();
  const { stdout } = await command(['stress', '--reverse', '--worst', '0', '--log', house.novate.log.location]);
  expect(stdout).toContain('no fall, up to 99.99%, exhausts the fund');
});

test('a backtest on too little gives no verdict, and names a loss that it had to leave out', async () => {
  const house = await House.open();
  const trade = (buyer, seller, quantity, more) =>
    house.trade(NEXT, buyer, seller, quantity, { price: '100', settlementDate: undefined, ...more });
  await house.given(trade('0101', '0202', 1000), trade('0303', '0404', 1_000_000, { cusip: ABC }));
  await house.given(
    ['02', '03', '04', '05'].map((day) => close(`2021-03-${day}`, '100')),
    close(NEXT, '100', ABC),
    close('2021-03-04', '50', ABC),
    wholeDay(NEXT),
  );
  expect(await house.novate.backtest()).toMatchObject({
    headline: expect.stringMatching(/^No verdict.*2 member-days, with 99.9% of the value/),
    overall: { days: 2, leftOut: 2, conclusive: false },
    unjudgedExceedances: [{ member: '0303', loss: '50000000.00', margin: '10000000.00' }],
  });
});

test("days whose horizon lies past the log's end do not count against a backtest", async () => {
  const house = await House.open();
  const days = ['01', '02', '03', '04', '05'].map((day) => `2021-03-${day}`);
  await house.given(
    house.trade(DATE, '0101', '0202', 1000),
    days.map((date) => [close(date, '10'), wholeDay(date)]).flat(2),
  );
  expect(await house.novate.backtest()).toMatchObject({
    overall: { days: 4, leftOut: 0 },
    notes: [expect.stringContaining('Not judged yet: 6 member-days')],
  });
});

test.each([
  ['cash', { type: 'CashDividend', rate: '2' }],
  ['shares', { type: 'StockDividend', rate: '0.25' }],
])('between the ex-date and the record date of a dividend in %s, stress sees no loss in the fall', async (_, terms) => {
  const house = await House.open();
  await house.given(
    { ...terms, cusip: XYZ, exDate: NEXT, recordDate: '2021-03-03', payableDate: '2021-03-05' },
    [close('2021-02-26', '10'), close(DATE, '10'), close(NEXT, '8')],
    house.trade(DATE, '0101', '0202', 1000, { price: '10' }),
    [...wholeDay(DATE), ...wholeDay(NEXT)],
  );
  const lossesUnder = async (percent) => {
    const { defaults } = await house.novate.stress({ shocks: [{ name: 'move', moves: [{ percent }] }] });
    return Object.fromEntries(defaults.filter(({ loss }) => loss !== '0.00').map(({ member, loss }) => [member, loss]));
  };
  // A tenth of 1,000 shares at 8, or of 1,250.
  expect([await lossesUnder('0'), await lossesUnder('10')]).toEqual([
    {},
    { '0202': terms.rate === '2' ? '800.00' : '1000.00' },
  ]);
});

test("a new member's minimum is not put down to prices", async () => {
  const house = await House.open();
  await house.given(wholeDay(DATE), { type: 'Member', member: '0909', name: 'New' }, wholeDay(NEXT));
  const { since } = await house.novate.explainMargin({ member: '0909', since: DATE });
  expect(since).toMatchObject({
    positions: '10000.00',
    prices: '0.00',
    answer: expect.stringContaining('not a member yet'),
  });
});

describe('the change in a requirement', () => {
  const pending = (house, quantity, more) =>
    house.trade(DATE, '0101', '0202', quantity, { price: '100', settlementDate: '2021-03-10', ...more });
  const amend = (set) => ({ type: 'RulebookAmendment', effective: NEXT, set });

  // A flat haircut of 10% on $1,000,000 to begin with.
  test.each([
    ['positions', (house) => [pending(house, 5000, { tradeDate: NEXT })], '50000.00'],
    // The haircut falls by 10,000, and the loss is 100,000.
    ['prices', () => [close(NEXT, '90')], '90000.00'],
    ['rules', () => [amend({ 'fund.haircut.illiquid': '25' })], '150000.00'],
  ])('is all due to %s where only those changed', async (cause, changes, amount) => {
    const house = await House.open();
    await house.given(
      { ...amend({ 'fund.differential.multiplier': '0' }), effective: DATE },
      close(DATE, '100'),
      pending(house, 10_000),
      wholeDay(DATE),
    );
    await house.given(changes(house), wholeDay(NEXT));
    const parts = { positions: '0.00', prices: '0.00', rules: '0.00', [cause]: amount, change: amount };
    expect((await house.novate.explainMargin({ member: '0101', since: DATE })).since).toMatchObject({
      ...parts,
      securities: [{ cusip: XYZ, ...parts }],
    });
  });

  async function submitted(steps) {
    const novate = await Novate.open(':memory:');
    await novate.submit(steps.map(({ submission }) => submission));
    return novate;
  }

  test.each(Array.from({ length: Number(process.env.NOVATE_RUNS || 3) }, (_, place) => place + 1))(
    'adds up to the cent in histories %i',
    async (seed) => {
      for (const novate of [
        (await runHistory(seed)).world.novate,
        await submitted(historyOf(seed, { upgradeAfter: 4 })),
      ]) {
        const dates = (await novate.report('days')).rows.map(({ date }) => date);
        for (const { member } of (await novate.report('members')).rows.slice(0, 3)) {
          for (const [from, date] of [
            [dates[1], dates[3]],
            [dates[2], dates[6]],
            [dates[5], undefined],
          ]) {
            const { required, since } = await novate.explainMargin({ member, date, since: from });
            const before = await novate.explainMargin({ member, date: from });
            expect(cents(since.change)).toBe(cents(required) - cents(before.required));

            for (const cause of ['positions', 'prices', 'rules', 'change'])
              expect([cause, total(since.securities, cause), total(since.components, cause)]).toEqual([
                cause,
                cents(since[cause]),
                cents(since[cause]),
              ]);
          }
        }
      }
    },
  );
});

describe("a what-if default leaves the others' later trades whole", () => {
  async function afterRing(isEarly, ...first) {
    const house = new House(await Novate.open(':memory:'));
    await house.given(
      first,
      ['0101', '0202', '0303'].map((member) => ({ type: 'Member', member, name: member })),
      { type: 'Security', cusip: XYZ },
    );
    const ring = [
      ['0202', '0101'],
      ['0303', '0202'],
      ['0101', '0303'],
    ].map((parties) => house.trade(NEXT, ...parties, 1_000_000, { settlementDate: undefined }));
    const [open, ...rest] = wholeDay(NEXT);
    await house.given(close(DATE, '10'), wholeDay(DATE), isEarly ? [...ring, open] : [open, ...ring], rest);
    return (await house.novate.whatIf({ from: NEXT, changes: [{ change: 'default', member: '0101' }] })).result;
  }

  test.each([true, false])('if they were recorded early: %s', async (isEarly) => {
    expect(await afterRing(isEarly)).toMatchObject({
      days: [{ fundRequired: { actual: '20000.00', whatIf: '20000.00' } }],
      warnings: [],
    });
  });

  test('and takes their reversals too', async () => {
    const house = await House.open();
    const trade = house.trade(NEXT, '0202', '0101', 1_000_000, { settlementDate: undefined });
    const [open, ...rest] = wholeDay(NEXT);
    await house.given(
      close(DATE, '10'),
      wholeDay(DATE),
      open,
      trade,
      { type: 'TradeReversal', tradeId: trade.tradeId, tradeDate: NEXT },
      rest,
    );
    const { result } = await house.novate.whatIf({ from: NEXT, changes: [{ change: 'default', member: '0101' }] });
    expect(result).toMatchObject({ verdictsChanged: 0, days: [{ fundRequired: { change: '0.00' } }] });
  });

  test('or says how many it had to drop, under revision 2', async () => {
    expect((await afterRing(false, SECOND_EDITION_FIRST)).warnings).toEqual([
      expect.stringContaining('2 later trades of 0101 had to be dropped'),
    ]);
  });
});

test('the disclosure has a row for each day', async () => {
  const house = await House.open();
  await house.given(
    { type: 'Member', member: '0606', name: 'Sixth' },
    tradingDays(NEXT, 5).map((date, day) => close(date, day < 2 ? '125' : '100')),
  );
  const trade = (buyer, seller, quantity) =>
    house.trade(DATE, buyer, seller, quantity, { price: '100', settlementDate: '2021-03-10' });
  await house.given(trade('0101', '0202', 30_000), trade('0303', '0404', 15_000), trade('0505', '0606', 5000));
  await house.given(
    { type: 'RulebookAmendment', effective: DATE, set: { 'fund.differential.multiplier': '0' } },
    wholeDay(DATE),
    wholeDay(NEXT),
  );
  // Of $10 million gross the smallest has a twentieth. The largest long, of $3 million, sells two of its three parts 20% lower.
  const figures = { fundRequired: '1000000.00', topFiveShare: '95.00', coverOneLoss: '400000.00' };
  expect(await house.rows('disclosure', { from: DATE })).toMatchObject([{ date: DATE, ...figures }, { date: NEXT }]);
  const [{ cashNeeded }] = await house.rows('liquidity');
  expect(await house.rows('disclosure', { date: NEXT })).toMatchObject([{ date: NEXT, liquidityNeed: cashNeeded }]);
});
