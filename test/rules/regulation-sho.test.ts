import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { tradingDays } from '../fund/market.ts';
import { diceFor } from '../model/simulation/dice.ts';
import { FIRST_EDITION } from '../support/editions.ts';
import { ABC, House, wholeDay, XYZ } from '../support/house.ts';
import { lines, member, split } from './scenes.ts';

const DAYS = tradingDays('2021-09-30', 60);
const day = (number) => DAYS[number - 1];
const count = (quantity, date = day(1), cusip = XYZ) => ({ type: 'SharesOutstanding', cusip, date, quantity });

/** 0202 is short so many shares at each close. `before` has what is handed in ahead of a day, by its number. */
async function failing(shorts, { before = {}, first = [] } = {}) {
  const house = new House(await Novate.open(':memory:'));
  await house.given(
    first,
    member('0101'),
    member('0202'),
    [XYZ, ABC].map((cusip) => ({ type: 'Security', cusip })),
  );
  for (const [index, short] of shorts.entries()) {
    const change = short - (shorts[index - 1] ?? 0);
    const parties = change > 0 ? ['0101', '0202'] : ['0202', '0101'];
    const trades = change === 0 ? [] : house.trade(day(index + 1), ...parties, Math.abs(change));
    await house.given(before[index + 1] ?? [], trades, wholeDay(day(index + 1)));
  }
  return house;
}
const times = (days, short) => new Array(days).fill(short);
const spells = async (house, cusip = XYZ) =>
  lines(await house.rows('threshold-spells', { cusip }), 'standing', 'from', 'through');

test.each([
  { revision: 1, first: [FIRST_EDITION] },
  { revision: 2, first: [] },
])(
  'listed on the fifth day over, absent on the fifth under, by a count given later: revision $revision',
  async ({ first }) => {
    const house = await failing([...times(5, 19_999), ...times(5, 20_000), ...times(4, 0), 20_000, ...times(5, 0)], {
      first,
    });
    expect((await house.novate.report('threshold', { date: day(10) })).notes.join()).toContain('1 security with fails');
    await house.given(count(4_000_000, day(30)));
    expect(await spells(house)).toEqual([`unknown ${day(1)} ${day(4)}`, `listed ${day(10)} ${day(19)}`]);
    expect(await house.rows('threshold', { date: day(14) })).toMatchObject([
      { cusip: XYZ, since: day(10), quantity: 0, sharesOutstanding: 4_000_000, level: 20_000, sinceOrEarlier: false },
    ]);
    const { answer, days } = await house.novate.explainThreshold({ cusip: XYZ });
    expect(answer).toContain(`absent from ${day(20)}, its fifth day in a row under the level of 20,000 shares`);
    expect(days.map(({ date }) => date)).toEqual([16, 17, 18, 19, 20].map(day));
  },
);

test('counting began on 2005-01-03, and a bond is past no deadline', async () => {
  const house = await House.open();
  await house.given(
    { type: 'Security', cusip: ABC, class: 'corporate-bond' },
    count(1_000_000, '2004-12-01'),
    [XYZ, ABC].map((cusip) => house.trade('2004-12-20', '0101', '0202', 20_000, { cusip })),
  );
  await house.novate.settle('2005-01-12');
  expect(await spells(house)).toEqual(['listed 2005-01-07 2005-01-12']);
  expect(await house.rows('aged-fails', { cusip: ABC })).toMatchObject([
    { quantity: 20_000, pastNextDay: null, past13Days: null },
  ]);
});

test('under 10,000 shares is never over, and with no count the answer is unknown', async () => {
  const house = await failing([...times(5, 9999), ...times(5, 10_000)]);
  expect(await spells(house)).toEqual([`unknown ${day(1)} ${day(4)}`, `unknown ${day(10)} ${day(10)}`]);
  await house.given(count(1000));
  expect((await spells(house)).at(-1)).toBe(`listed ${day(10)} ${day(10)}`);
});

test('the count, the days and the ages go through a split and a CUSIP change', async () => {
  const change = { type: 'CusipChange', cusip: XYZ, newCusip: ABC, effective: day(5) };
  const house = await failing(times(6, 20_000), {
    before: { 1: [count(4_000_000)], 3: [split(day(3), 2, 1)], 5: [change] },
  });
  expect(await house.rows('threshold')).toMatchObject([
    { cusip: ABC, since: day(5), quantity: 40_000, sharesOutstanding: 8_000_000, sinceOrEarlier: true },
  ]);
  expect(await house.rows('aged-fails')).toMatchObject([
    { cusip: ABC, pastThirdDay: 40_000, past13Days: 0, threshold: 'listed' },
  ]);
});

test.each([1, 2, 3])('the list and the ages agree with a plain calculation on history %i', async (seed) => {
  const { between, chance } = diceFor(`fails ${seed}`);
  const shorts = times(5, 0);
  while (shorts.length < 45) shorts.push(...times(between(1, 8), chance(0.2) ? 0 : between(15, 30) * 1000));
  const house = await failing(shorts, { before: { 1: [count(4_000_000)] } });
  let since;
  for (let number = 5; number <= shorts.length; number++) {
    const last = (days) => shorts.slice(Math.max(0, number - days), number);
    if (last(5).every((short) => short >= 20_000)) since ??= day(number);
    if (last(5).every((short) => short < 20_000)) since = undefined;
    const date = day(number);
    expect((await house.rows('threshold', { date })).at(0)?.since).toBe(since);
    const aged = [1, 2, 4, 13].map((days) => Math.min(...last(days)));
    // Rule 203(b)(3) also needs 13 days on the list.
    if (!(since <= day(Math.max(1, number - 12)))) aged[3] = 0;
    expect(
      lines(await house.rows('aged-fails', { date }), 'quantity', 'pastNextDay', 'pastThirdDay', 'past13Days'),
    ).toEqual(aged[0] === 0 ? [] : [aged.join(' ')]);
  }
});
