import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ABC, deposit, wholeDay, XYZ } from '../support/house.ts';
import { drawOf, houseWith, inDrawOrder, MEMBERS, MON, member, received, TUE, total, trade } from './scenes.ts';

// Procedure VII.E.4: the random number.
const LONGS = MEMBERS.slice(0, 4);
const equalLongs = (longs, cusip = XYZ) => longs.map((long) => trade(MON, long, '0505', 10, { cusip }));

async function draws(house, date, cusip) {
  const { cycles } = await house.novate.explainAllocation({ date, cusip });
  return Object.fromEntries(cycles[0].queue.map((place) => [place.member, place.draw]));
}

test('the draw is the published hash, so it differs by day, member and security', async () => {
  const house = await houseWith(
    equalLongs(LONGS),
    equalLongs(LONGS, ABC),
    wholeDay(MON, 'sé|ed'),
    wholeDay(TUE, 'sé|ed'),
  );
  const seen = new Set();
  for (const [date, cusip] of [
    [MON, XYZ],
    [MON, ABC],
    [TUE, XYZ],
  ]) {
    const drawn = await draws(house, date, cusip);
    expect(drawn).toEqual(
      Object.fromEntries(LONGS.map((long) => [long, drawOf('sé|ed', date, 'allocation', cusip, long)])),
    );
    for (const number of Object.values(drawn)) seen.add(number);
  }
  expect(seen.size).toBe(12);
});

test.each(['one', 'two', 'three'])('with seed %s, equal longs fill lowest draw first', async (seed) => {
  const [first, second] = inDrawOrder(LONGS, MON, 'allocation', seed);
  const house = await houseWith(equalLongs(LONGS), deposit('0505', 15), wholeDay(MON, seed));
  expect(await received(house)).toEqual({ [first]: 10, [second]: 5 });
});

test('equal members win ties about equally often', async () => {
  const property = fc.asyncProperty(fc.stringMatching(/^[a-z]{8}$/), async (seed) => {
    // One share a day, to four longs of one age that are never filled.
    const house = await houseWith(LONGS.map((long) => trade(MON, long, '0505', 1000)));
    const holidays = ['2014-02-17', '2014-04-18', '2014-05-26', '2014-07-04', '2014-09-01'];
    const dates = Array.from({ length: 240 }, (_, n) => new Date(Date.UTC(2014, 1, 3 + n)))
      .filter((day) => day.getUTCDay() % 6 !== 0)
      .map((day) => day.toISOString().slice(0, 10))
      .filter((date) => !holidays.includes(date))
      .slice(0, 160);
    await house.given(dates.flatMap((date) => [deposit('0505', 1), ...wholeDay(date, seed)]));
    const wins = await house.rows('inventory');
    expect([wins.length, total(wins, (row) => row.quantity)]).toEqual([4, 160]);
    // Chi-squared with three degrees of freedom passes 16.27 once in a thousand.
    expect(total(wins, (row) => (row.quantity - 40) ** 2 / 40)).toBeLessThan(16.27);
  });
  await fc.assert(property, { seed: 1, numRuns: 2 });
});

test("adding a member changes nobody else's draw", async () => {
  const property = fc.asyncProperty(
    fc.stringMatching(/^[a-z]{8}$/),
    fc.stringMatching(/^(00[1-9]|[1-9]\d\d)\d$/),
    async (seed, newcomer) => {
      const before = await houseWith(equalLongs(LONGS), wholeDay(MON, seed));
      const after = await houseWith(member(newcomer), equalLongs([newcomer, ...LONGS]), wholeDay(MON, seed));
      expect(await draws(after, MON, XYZ)).toEqual({
        ...(await draws(before, MON, XYZ)),
        [newcomer]: expect.any(Number),
      });
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 8 });
});
