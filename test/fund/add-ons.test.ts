import { expect, test } from '@jest/globals';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { close, deposit, House, openDay, wholeDay, XYZ } from '../support/house.ts';
import { cents, fundOf, houseHolding, randomWalk, tradingDays } from './market.ts';
import { plainAddOns } from './plain-margin.ts';

const DATE = '2021-01-25';
const flat = (price) => new Array(100).fill(price);
const partsAddUp = ({ securities, components, required }) =>
  securities.reduce((total, each) => total + cents(each.total), cents(components.at(-1).amount)) === cents(required);

test('the differential, the coverage component and the backtesting charge agree with the plain calculation', async () => {
  const dates = tradingDays('2019-09-30', 230);
  const closes = randomWalk('crashes', dates.length, () => 0.01).map((price, day) =>
    Number((price * 0.8 ** Math.max(0, Math.floor((day - 90) / 45))).toFixed(2)),
  );
  const house = await House.open();
  await house.given({ type: 'Security', cusip: XYZ, class: 'etp' }, deposit('0202', 1e9));
  await house.given(closes.map((price, day) => close(dates[day], String(price))));
  // Bought at each close and settled the next day, so that nothing is marked to market and nothing fails.
  const held = [...dates.keys()].slice(100, -3);
  const charged = [];
  for (const day of held) {
    const terms = { settlementDate: dates[day + 1], price: String(closes[day]) };
    await house.given(house.trade(dates[day], '0101', '0202', 100_000, terms), wholeDay(dates[day]));
    charged.push(await fundOf(house));
  }

  const expected = plainAddOns(
    charged.map(({ valueAtRisk }) => cents(valueAtRisk)),
    held.map((day) => Math.round(1e7 * (closes[day] - closes[day + 3]))),
  );
  for (const name of ['differential', 'coverage', 'backtesting']) {
    expect(expected.at(-1)[name]).toBeGreaterThan(0);
    expect(charged.map((row) => cents(row[name]))).toEqual(expected.map((day) => day[name]));
  }
  const explained = await house.novate.explainMargin({ member: '0101' });
  expect([explained.required, partsAddUp(explained)]).toEqual([charged.at(-1).required, true]);
  expect((await house.novate.replay(dates.at(-4))).verified).toBe(true);
});

test.each([
  { what: 'a long in shares', position: { quantity: 1000 }, familyIssued: '20000.00' },
  { what: 'a long in bonds', position: { quantity: 100_000, class: 'corporate-bond' }, familyIssued: '16000.00' },
  { what: 'a short (none)', position: { quantity: -1000 }, familyIssued: '0.00' },
])('family-issued: $what', async ({ position, familyIssued }) => {
  const house = await houseHolding(DATE, [{ closes: flat(20), ...position }]);
  await house.given({ type: 'MemberAmendment', member: '0101', affiliatedIssuers: [inventedCusip(0).slice(0, 6)] });
  await house.given(wholeDay(DATE));
  expect(await fundOf(house)).toMatchObject({ familyIssued, bondHaircuts: '0.00' });
  expect(partsAddUp(await house.novate.explainMargin({ member: '0101' }))).toBe(true);
});

test('the margin floor: 6% of 60,000 net, and 1.5% of 20,000 balanced', async () => {
  const house = await houseHolding(
    DATE,
    [4000, -1000].map((quantity) => ({ quantity, closes: flat(20), etp: true })),
  );
  await house.given({
    type: 'RulebookAmendment',
    effective: DATE,
    set: { 'fund.floor': { directional: 6, balanced: 1.5 } },
  });
  await house.given(wholeDay(DATE));
  expect(await fundOf(house)).toMatchObject({ valueAtRisk: '0.00', marginFloor: '3900.00' });
});

test('a gain in CNS does not offset a loss in Balance Orders, which leave at the close of their date', async () => {
  const house = await houseHolding(DATE, [
    { quantity: 1000, closes: flat(20), price: '15' },
    { quantity: 1000, closes: flat(20), price: '23', cnsEligible: false },
  ]);
  await house.given(wholeDay(DATE), wholeDay('2021-01-26'), openDay('2021-01-27'));
  expect((await fundOf(house)).markToMarket).toBe('3000.00');
  await house.novate.settle('2021-01-27');
  expect((await fundOf(house)).markToMarket).toBe('0.00');
});

test.each([
  { price: '18.41', call: '0.00' },
  { price: '18.40', call: '1600.00' },
])('an intraday call needs 80% of the volatility charge of 2,000: at $price', async ({ price, call }) => {
  const house = await houseHolding(DATE, [{ quantity: 1000, closes: [20] }]);
  await house.given(wholeDay(DATE), openDay('2021-01-26'), close('2021-01-26', price, inventedCusip(0)));
  expect((await fundOf(house)).intradayCall).toBe(call);
});

test('the security that adds most is found over all components', async () => {
  const house = await houseHolding(DATE, [
    { quantity: 100_000, closes: [10], price: '100', symbol: 'CRASHED' },
    { quantity: 20_000, closes: [100], symbol: 'CALM' },
  ]);
  await house.given(wholeDay(DATE));
  expect((await house.novate.explainMargin({ member: '0101' })).answer).toContain('CRASHED, 9,100,000.00');
});

test('the backtest counts what was lost before the close, and leaves out what it cannot judge', async () => {
  const house = await houseHolding(DATE, [{ quantity: 100_000, closes: [80], price: '100' }]);
  await house.given(wholeDay(DATE), wholeDay('2021-01-26'), close('2021-01-28', '60', inventedCusip(0)));
  const { members, notes } = await house.novate.backtest({ member: '0101' });
  expect(members).toMatchObject([
    { days: 1, exceedances: 1, averageMargin: '2800000.00', worstDays: [{ date: DATE, loss: '4000000.00' }] },
  ]);
  expect(notes.join()).toContain('Not judged yet: 1 member-day');
});
