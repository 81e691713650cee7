import { describe, expect, test } from '@jest/globals';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { close, wholeDay } from '../support/house.ts';
import { cents, fundOf, houseHolding, randomWalk, tradingDays } from './market.ts';
import { plainValueAtRisk } from './plain-margin.ts';

const DAYS = 300;
const stocks = (quantities, volatility) =>
  quantities.map((quantity, index) => ({ quantity, closes: randomWalk(`s${index}`, DAYS, volatility) }));

const PORTFOLIOS = [
  { what: 'long', positions: stocks([900, 800, 1000, 700, 950, 850, 900, 800, 1000, 700]) },
  {
    what: 'short, as the market calms',
    positions: stocks(new Array(10).fill(-800), (day) => (day < 200 ? 0.02 : 0.005)),
  },
  {
    what: 'hedged, as the market stirs',
    positions: stocks([900, -900, 800, -800, 700, -700, 850, -850], (day) => (day < 280 ? 0.005 : 0.03)),
  },
  { what: 'concentrated', positions: stocks([50_000, -3000, 200], () => 0.008) },
  {
    what: 'concentrated in an ETP',
    positions: stocks([50_000, 300, 200], () => 0.008).map((each, index) => ({ ...each, etp: index === 0 })),
  },
  {
    what: 'gappy and newly listed',
    positions: stocks([1000, -400]).map(({ quantity, closes }, index) => ({
      quantity,
      closes: closes.map((each, day) => ((index === 0 ? day % 20 === 3 : day < 60) ? null : each)),
    })),
  },
  { what: 'short-lived', positions: [{ quantity: 1000, closes: randomWalk('young', 61) }] },
];

describe.each([
  { form: 'ewma', date: '2018-02-23' },
  { form: 'highest', date: '2018-02-26' },
  { form: 'gap-added', date: '2023-08-08' },
])('on $date, in the form $form', ({ form, date }) => {
  test.each(PORTFOLIOS)(
    'a $what portfolio agrees with the plain calculation, and its contributions add up',
    async ({ positions }) => {
      const house = await houseHolding(date, positions);
      await house.given(wholeDay(date));
      const expected = plainValueAtRisk(positions, form);
      const fund = await fundOf(house);
      expect([cents(fund.valueAtRisk), fund.haircuts]).toEqual([expected, '0.00']);

      const { securities, components } = await house.novate.explainMargin({ date, member: '0101' });
      expect(securities.reduce((total, { contribution }) => total + cents(contribution), 0)).toBe(expected);
      expect(components.reduce((total, { amount }) => total + cents(amount), 0)).toBe(cents(fund.required));
    },
  );
});

test('the portfolios above tell the three forms apart', () => {
  const [ewma, highest, added] = ['ewma', 'highest', 'gap-added'].map((form) =>
    plainValueAtRisk(PORTFOLIOS[3].positions, form),
  );
  expect(ewma < highest && highest < added).toBe(true);
  expect(plainValueAtRisk(PORTFOLIOS[1].positions, 'highest')).toBeGreaterThan(
    plainValueAtRisk(PORTFOLIOS[1].positions, 'ewma'),
  );
});

describe('bad prices', () => {
  const DATE = '2016-06-15';
  const cusip = inventedCusip(0);
  const closes = randomWalk('one', DAYS);
  const beforeSplit = closes.map((each, day) => (day < 200 ? Math.round(each * 2000) / 100 : each));
  const flagsOf = async (house) => (await house.novate.explainMargin({ member: '0101' })).securities[0].flags.join();

  test('a recorded split is not a return', async () => {
    const house = await houseHolding(DATE, [{ quantity: 1000, closes: beforeSplit }]);
    await house.given(
      { type: 'StockSplit', cusip, effective: tradingDays(DATE, DAYS)[200], newShares: 20, oldShares: 1 },
      wholeDay(DATE),
    );
    expect(cents((await fundOf(house)).valueAtRisk)).toBe(plainValueAtRisk([{ quantity: 1000, closes }], 'ewma'));
    expect(await flagsOf(house)).toBe('');
  });

  test('closes that came adjusted for a recorded split are flagged', async () => {
    const house = await houseHolding(DATE, [{ quantity: 1000, closes }]);
    const effective = tradingDays(DATE, DAYS)[200];
    await house.given({ type: 'StockSplit', cusip, effective, newShares: 4, oldShares: 1 }, wholeDay(DATE));
    expect(await flagsOf(house)).toContain(`do not move with the split of ${effective}`);
    expect((await house.novate.report('clearing-fund')).notes.join()).toContain('may have come adjusted');
  });

  test('an unexplained tenfold jump is charged for, and flagged', async () => {
    const positions = [{ quantity: 1000, closes: beforeSplit }];
    const house = await houseHolding(DATE, positions);
    await house.given(wholeDay(DATE));
    expect(cents((await fundOf(house)).valueAtRisk)).toBe(plainValueAtRisk(positions, 'ewma'));
    expect(await flagsOf(house)).toContain(`tenfold or more on ${tradingDays(DATE, DAYS)[200]}`);
    expect((await house.novate.report('clearing-fund')).notes.join()).toMatch(
      new RegExp(`in ${cusip}.*jumped tenfold`),
    );
  });

  test.each([
    { what: 'a stale close', closes: [...closes.slice(0, -2), null, null], flag: 'its latest close is of 2016-06-13' },
    { what: 'a gap', closes: closes.with(250, null), flag: "1 of the window's 253 days have no close" },
    { what: 'no close at all', closes: [null], flag: 'the price of its last trade' },
  ])('the fallback for $what is named', async ({ closes, flag }) => {
    const house = await houseHolding(DATE, [
      { quantity: 1000, closes, price: '50.00' },
      { quantity: 1, closes: randomWalk('other', DAYS) },
    ]);
    await house.given(wholeDay(DATE));
    expect(await flagsOf(house)).toContain(flag);
  });

  test('a late correction changes later days only, and the past day still replays', async () => {
    const house = await houseHolding(DATE, [{ quantity: 1000, closes }]);
    await house.given(wholeDay(DATE));
    const before = await fundOf(house, { date: DATE });
    await house.given(
      close('2016-06-14', '90.00', cusip),
      close('2016-06-16', String(closes.at(-1)), cusip),
      wholeDay('2016-06-16'),
    );
    expect(await fundOf(house, { date: DATE })).toEqual(before);
    const corrected = [...closes.with(-2, 90), closes.at(-1)];
    expect(cents((await fundOf(house)).valueAtRisk)).toBe(
      plainValueAtRisk([{ quantity: 1000, closes: corrected }], 'ewma'),
    );
    expect((await house.novate.replay(DATE, { fromStart: true })).verified).toBe(true);
  });
});
