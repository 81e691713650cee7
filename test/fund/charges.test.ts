import { describe, expect, test } from '@jest/globals';
import { capitalPremiumCents } from '../../src/rules/clearing-fund/margin.ts';
import { CLOSE, close, DAY, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import { fundOf, houseHolding } from './market.ts';

const DATE = '2021-01-25';
const flat = (price, days = 254) => new Array(days).fill(price);
const amend = (set) => ({ type: 'RulebookAmendment', effective: '2002-01-01', set });

async function fundHolding(position, ...more) {
  const house = await houseHolding(DATE, [position, { quantity: 1, closes: flat(10), etp: true }]);
  await house.given(...more, wholeDay(DATE));
  return fundOf(house);
}

describe('haircuts', () => {
  test.each([
    { what: 'over the counter', position: { otc: true, closes: flat(20) }, haircuts: '2000.00' },
    { what: 'under $5, rounded up', position: { closes: flat(4.99001) }, haircuts: '499.01' },
    { what: 'at $5 (none)', position: { closes: flat(5), etp: true }, haircuts: '0.00' },
    { what: 'closes on 227 of 253 days', position: { closes: flat(20, 254).fill(null, 1, 27) }, haircuts: '2000.00' },
    {
      what: 'closes on 228 of 253 days (none)',
      position: { closes: flat(20, 254).fill(null, 1, 26), etp: true },
      haircuts: '0.00',
    },
    { what: 'listed for 60 returns (none)', position: { closes: flat(20, 61), etp: true }, haircuts: '0.00' },
    { what: 'a UIT', position: { class: 'uit', closes: flat(20) }, haircuts: '400.00' },
    {
      what: 'a mutual fund under $5, which is illiquid first',
      position: { class: 'mutual-fund', closes: flat(4) },
      haircuts: '400.00',
    },
    { what: 'a Balance Order', position: { otc: true, cnsEligible: false, closes: flat(20) }, haircuts: '2000.00' },
  ])('1,000 short, $what', async ({ position, haircuts }) => {
    expect(await fundHolding({ quantity: -1000, ...position })).toMatchObject({ haircuts, valueAtRisk: '0.00' });
  });

  test('with under 60 returns in the log, statistics are not used', async () => {
    const house = await houseHolding(DATE, [{ quantity: 1000, closes: flat(20, 60) }]);
    expect((await fundOf(house)).haircuts).toBe('2000.00');
  });
});

describe('bonds: $100,000 of face at 90', () => {
  const TABLES = amend({
    'fund.bonds.corporate': { calibratedOn: '2020-01-24', investmentGrade: [2, 3, 4], highYield: [5, 6, 7] },
    'fund.bonds.municipal': { calibratedOn: '2020-06-01', percents: [2, 3, 4] },
    'fund.bonds.sectors': {
      calibratedOn: '2020-06-01',
      factors: [
        { sector: 'Water', factor: 1.5 },
        { sector: 'tobacco', factor: 2 },
      ],
    },
  });

  test.each([
    { class: 'corporate-bond', maturity: '2026-01-24', rating: 'BBB-', percent: 2 },
    { class: 'corporate-bond', maturity: '2026-01-25', rating: 'AAA', percent: 3 },
    { class: 'corporate-bond', maturity: '2031-01-25', rating: 'BB+', percent: 6 },
    { class: 'corporate-bond', maturity: '2031-01-26', rating: 'A', percent: 4 },
    { class: 'corporate-bond', otc: true, percent: 7 },
    { class: 'municipal-bond', maturity: '2028-01-01', rating: 'A-', sector: 'tobacco', percent: 3 },
    { class: 'municipal-bond', maturity: '2028-01-01', rating: 'BBB+', sector: 'tobacco', percent: 6 },
    { class: 'municipal-bond', maturity: '2028-01-01', rating: 'BBB', sector: 'water', percent: 4.5 },
    { class: 'municipal-bond', maturity: '2022-01-01', sector: 'water', percent: 3 },
    { class: 'municipal-bond', maturity: '2040-01-01', rating: 'BB', percent: 8 },
  ])('$class $maturity $rating $sector: $percent%', async ({ percent, ...bond }) => {
    const fund = await fundHolding({ quantity: 100_000, closes: [90], ...bond }, TABLES);
    expect(fund).toMatchObject({ bondHaircuts: (900 * percent).toFixed(2), haircuts: '0.00' });
  });

  test('the report warns of tables never calibrated, or over a year old', async () => {
    const house = await houseHolding(DATE, [{ quantity: 100_000, closes: [90], class: 'corporate-bond' }]);
    const notes = async () => (await house.novate.report('clearing-fund')).notes.join();
    expect(await notes()).toContain('fund.bonds.corporate was never calibrated');
    await house.given(TABLES);
    expect(await notes()).toMatch(
      /^Warning: fund.bonds.corporate was calibrated on 2020-01-24, over a year before. See/,
    );
  });
});

test.each([
  { 'fund.var.deviations': '1.99' },
  { 'fund.haircut.illiquid': '9.9' },
  { 'fund.haircut.complex': 1 },
  { 'fund.bonds.municipal': { percents: ['2', '1.5', '2'] } },
  { 'fund.bonds.municipalThreshold': 'BBB' },
])('a rulebook below a floor is refused: %j', async (set) => {
  expect(await (await House.open()).refusalOf(amend(set))).toBe('invalid-parameter');
});

/** 0101 buys 100,000 at 10.00 and fails; the mark is 9.00 and the day closes at 8.00. With so few closes, 10% applies. */
async function failing(date, before, member = {}) {
  const house = await House.open();
  await house.given(
    { type: 'Member', member: '0101', name: 'x', ...member },
    house.trade(date, '0101', '0202', 100_000),
  );
  await house.given(close(before, '9.00'), close(date, '8.00'));
  return house;
}

describe('the other components', () => {
  test.each([
    { creditRating: 4, fails: '40000.00', required: '220000.00' },
    { creditRating: 5, fails: '80000.00', required: '260000.00' },
    { creditRating: 7, fails: '160000.00', required: '340000.00' },
  ])('an open long, at credit rating $creditRating', async ({ creditRating, ...expected }) => {
    const house = await failing(DATE, '2021-01-22', { creditRating });
    await house.given(wholeDay(DATE));
    expect(await fundOf(house)).toMatchObject({
      haircuts: '80000.00',
      markToMarket: '100000.00',
      ...expected,
      deficit: expected.required,
    });
    expect((await fundOf(house, { member: '0202' })).markToMarket).toBe('0.00');
  });

  test('within a day: a trade is marked from its contract money until that is paid, and Long Free is otherwise left out', async () => {
    const house = await failing(DATE, '2021-01-22');
    const at = await house.novate.position();
    await house.given(openDay(DATE), NIGHT, {
      type: 'LongFreeTransfer',
      member: '0101',
      cusip: XYZ,
      quantity: 75_000,
      from: 'A',
      to: 'E',
    });
    expect(await fundOf(house, { at })).toMatchObject({
      haircuts: '80000.00',
      markToMarket: '200000.00',
      fails: '0.00',
    });
    expect(await fundOf(house)).toMatchObject({ haircuts: '20000.00', markToMarket: '200000.00', fails: '10000.00' });
  });

  test('from 2025-11-25 only shorts pay the fails charge, by age', async () => {
    const house = await failing('2025-11-24', '2025-11-21');
    await house.novate.settle('2025-12-24');
    const days = (await house.rows('days')).map(({ date }) => date);
    const charged = async (member, age) => (await fundOf(house, { member, date: days[age - 1] })).fails;
    expect([await charged('0101', 1), await charged('0101', 2)]).toEqual(['40000.00', '0.00']);
    const byAge = await Promise.all([4, 5, 10, 11, 20, 21].map((age) => charged('0202', age)));
    expect(byAge).toEqual(['40000.00', '120000.00', '120000.00', '160000.00', '160000.00', '800000.00']);
  });

  test.each([
    {
      what: 'on all charges: 300,000 x 320,000 / 20,000',
      date: '2023-01-31',
      before: '2023-01-30',
      capital: '20000',
      premium: '4800000.00',
    },
    {
      what: 'on volatility, capped: 60,000 x 2',
      date: '2023-02-01',
      before: '2023-01-31',
      capital: '20000',
      premium: '120000.00',
    },
    {
      what: 'on volatility: 30,000 x 1.6',
      date: '2023-02-01',
      before: '2023-01-31',
      capital: '50000',
      premium: '48000.00',
    },
    { what: 'within capital', date: '2023-01-31', before: '2023-01-30', capital: '320000', premium: '0.00' },
  ])('the premium $what, unless waived', async ({ date, before, capital, premium }) => {
    const house = await failing(date, before, { netCapital: capital });
    await house.given(openDay(date), NIGHT, DAY);
    expect((await fundOf(house)).capitalPremium).toBe(premium);
    await house.given({ type: 'PremiumWaiver', member: '0101', date }, CLOSE);
    expect((await fundOf(house)).capitalPremium).toBe('0.00');
  });

  test('$1.3 billion of value at risk on $486 million of capital gives about $2.18 billion, as on 28 January 2021', () => {
    // 814 x 1,300 / 486 = 2,177.366255144... million
    expect(capitalPremiumCents(1.3e11, 4.86e10, null)).toBe(217_736_625_515);
  });

  test.each([
    { date: '2021-08-10', required: '10000.00' },
    { date: '2021-08-11', required: '250000.00' },
  ])('the minimum on $date', async ({ date, required }) => {
    const house = await House.open();
    await house.given(wholeDay(date));
    expect((await fundOf(house)).required).toBe(required);
  });
});

test('a deficit is called, and a withdrawal never goes below the requirement', async () => {
  const house = await failing(DATE, '2021-01-22');
  const change = (amount) => ({ type: 'FundDeposit', member: '0101', amount });
  await house.given(change('200000'), wholeDay(DATE));
  const [call] = await house.events({ types: ['DeficitsCalled'], member: '0101', rows: true });
  expect(call.data).toEqual({ date: DATE, member: '0101', deficit: '20000.00' });
  await house.given(change('30000'));
  expect([await house.refusalOf(change('-10000.01')), await house.refusalOf(change('-10000'))]).toEqual([
    'below-requirement',
    undefined,
  ]);
  expect(await fundOf(house)).toMatchObject({ deposit: '220000.00', deficit: '0.00' });
});
