import { expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay } from '../support/house.ts';
import { houseWith, MON, override, TUE, trade, WED } from './scenes.ts';

test.each([
  { what: 'a cycle with no day', before: [], next: NIGHT, code: 'no-day-open' },
  { what: 'a close with no day', before: [], next: CLOSE, code: 'no-day-open' },
  { what: 'a second open', before: [openDay(MON)], next: openDay(TUE), code: 'day-already-open' },
  { what: 'day before night', before: [openDay(MON)], next: DAY, code: 'out-of-sequence' },
  { what: 'a second night', before: [openDay(MON), NIGHT], next: NIGHT, code: 'out-of-sequence' },
  { what: 'a close with no day cycle', before: [openDay(MON), NIGHT], next: CLOSE, code: 'out-of-sequence' },
  { what: 'a second day cycle', before: [openDay(MON), NIGHT, DAY], next: DAY, code: undefined },
  { what: 'a second close', before: wholeDay(MON), next: CLOSE, code: 'no-day-open' },
  { what: 'the same day again', before: wholeDay(MON), next: openDay(MON), code: 'not-next-settlement-day' },
  { what: 'a skipped day', before: wholeDay(MON), next: openDay(WED), code: 'not-next-settlement-day' },
  { what: 'the day after Columbus Day', before: wholeDay('2013-10-11'), next: openDay('2013-10-15'), code: undefined },
  { what: 'an unknown member', before: [], next: trade(MON, '0909', '0101', 1), code: 'unknown-member' },
  { what: 'an unknown security', before: [], next: close(MON, '1.00', '037833100'), code: 'unknown-security' },
  {
    what: 'settling before the trade',
    before: [],
    next: trade(TUE, '0101', '0202', 1, { settlementDate: MON }),
    code: 'dates-out-of-order',
  },
  {
    what: 'withdrawing too much',
    before: [deposit('0101', 10)],
    next: deposit('0101', -11),
    code: 'insufficient-inventory',
  },
  { what: 'withdrawing everything', before: [deposit('0101', 10)], next: deposit('0101', -10), code: undefined },
  { what: 'a priority with no long', before: [], next: override('0101', MON, 'high'), code: undefined },
])('$what: refusal $code', async ({ before, next, code }) => {
  expect(await (await houseWith(before)).refusalOf(next)).toBe(code);
});

test('a day opened without a seed is given a fresh one', async () => {
  const house = await houseWith({ type: 'OpenDay', date: MON }, NIGHT, DAY, CLOSE, { type: 'OpenDay', date: TUE });
  const seeds = (await house.events()).filter(({ type }) => type === 'OpenDay').map(({ data }) => data.seed);
  expect(seeds).toEqual([expect.stringMatching(/^.{16,}$/), expect.stringMatching(/^.{16,}$/)]);
  expect(seeds[0]).not.toBe(seeds[1]);
});
