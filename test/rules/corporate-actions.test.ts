import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ABC, CLOSE, close, deposit, openDay, wholeDay, XYZ } from '../support/house.ts';
import {
  cents,
  EVE,
  elect,
  FRI,
  houseWith,
  item,
  lines,
  MEMBERS,
  MON,
  notice,
  offer,
  openItems,
  security,
  split,
  THU,
  TUE,
  total,
  trade,
  WED,
} from './scenes.ts';

const long100 = () => [trade(MON, '0101', '0202', 100), close(EVE, '10.00'), ...wholeDay(MON)];
const dividend = (recordDate, payableDate, rate) => ({
  type: 'CashDividend',
  cusip: XYZ,
  recordDate,
  payableDate,
  rate,
});
const rename = (effective, newCusip = ABC) => ({ type: 'CusipChange', cusip: XYZ, effective, newCusip });

describe('a voluntary offer', () => {
  test('what is unfilled in G and H returns to A when the protect period ends', async () => {
    const house = await houseWith(
      long100(),
      offer(TUE, 1),
      elect('0101', 30),
      elect('0101', 20, 'H'),
      deposit('0202', 10),
      wholeDay(TUE),
    );
    expect(await house.positions()).toEqual({ '0101 A': 50, '0101 G': 20, '0101 H': 20, '0202 A': -90 });
    await house.given(wholeDay(WED));
    expect(await house.positions()).toEqual({ '0101 A': 90, '0202 A': -90 });
  });
});

describe('a dividend', () => {
  test("follows the record date's closing positions, and is paid on the payable date", async () => {
    const house = await houseWith(
      long100(),
      dividend(TUE, THU, '0.25'),
      deposit('0202', 40),
      wholeDay(TUE),
      deposit('0202', 60),
      wholeDay(WED),
    );
    expect(await house.money()).toEqual({ '0101': '600.00', '0202': '-600.00' });
    await house.given(wholeDay(THU));
    expect(await house.money()).toEqual({ '0101': '-15.00', '0202': '15.00' });
  });

  test.each([
    {
      what: 'interest is a percentage of face',
      steps: [security({ class: 'corporate-bond' }), dividend(MON, MON, '2.5')],
      amount: '2.50',
    },
    {
      what: 'one announced again for the same dates replaces the first',
      steps: [dividend(MON, MON, '0.10'), dividend(MON, MON, '1.00')],
      amount: '100.00',
    },
    {
      what: 'half a cent rounds away from zero',
      steps: [dividend(MON, MON, '0.00005')],
      amount: '0.01',
    },
  ])('$what', async ({ steps, amount }) => {
    // The trade comes first, or else it would be set apart as ex-dividend.
    const [made, ...day] = long100();
    const [listing, announced] = [false, true].map((is) =>
      steps.filter(({ type }) => (type === 'CashDividend') === is),
    );
    expect(await (await houseWith(listing, made, announced, day)).money()).toEqual({
      '0101': `-${amount}`,
      '0202': amount,
    });
  });
});

describe('a split', () => {
  test('converts positions, pending trades, inventory, notices, items and the mark, and keeps ages', async () => {
    const house = await houseWith(
      long100().slice(0, -1),
      notice('N', '0101', 30),
      CLOSE,
      deposit('0505', 7),
      item('X', '0303', '0404', 10, '100.00'),
      trade(MON, '0303', '0404', 5, { settlementDate: THU }),
      split(TUE, 2, 1),
      wholeDay(TUE),
    );
    expect(lines(await house.rows('positions'), 'quantity', 'age', 'mark')).toEqual(['200 2 5.00', '-200 2 5.00']);
    expect(lines(await house.rows('trade-summary'), 'quantity', 'money')).toEqual(['10 50.00', '-10 -50.00']);
    expect(lines(await house.rows('inventory'), 'quantity')).toEqual(['14']);
    expect(lines(await house.rows('buy-ins', { member: '0101' }), 'unfilled')).toEqual(['60']);
    expect(await openItems(house, 'quantity', 'money')).toEqual(['20 100.00']);
    expect(await house.money()).toEqual({});
  });

  test('cuts towards zero, trims the heavier side, and settles the difference in cash', async () => {
    // One for ten: longs of 2.5 and 1.5 become 2 and 1, so the short of 4 is trimmed to 3. The mark is 100.
    const house = await houseWith(
      trade(MON, '0101', '0303', 25),
      trade(MON, '0202', '0303', 15),
      close(EVE, '10.00'),
      wholeDay(MON),
      split(TUE, 1, 10),
      wholeDay(TUE),
    );
    expect(await house.positions()).toEqual({ '0101 A': 2, '0202 A': 1, '0303 A': -3 });
    expect(lines(await house.rows('cash-reconciliation'), 'miscellaneous').slice(0, 3)).toEqual([
      '-50.00',
      '-50.00',
      '100.00',
    ]);
  });

  // The exchange trades the new shares on Columbus Day, before the next settlement day opens and converts the books.
  test.each([
    { what: 'a CNS trade', special: false, report: 'trade-summary' },
    { what: 'a Special Trade', special: true, report: 'obligations' },
  ])('leaves alone $what that was made in the new shares', async ({ special, report }) => {
    const made = trade('2013-10-14', '0101', '0202', 100, { settlementDate: '2013-10-17', special });
    const house = await houseWith(wholeDay('2013-10-11'), split('2013-10-14', 2, 1), made, openDay('2013-10-15'));
    expect(lines(await house.rows(report, { member: '0101' }), 'quantity')).toEqual(['100']);
  });

  test("leaves every member's value unchanged but for cash in lieu", async () => {
    const ratio = fc.integer({ min: 1, max: 12 });
    const deals = fc.array(
      fc.tuple(fc.shuffledSubarray(MEMBERS, { minLength: 2, maxLength: 2 }), fc.integer({ min: 1, max: 500 })),
      { minLength: 1, maxLength: 8 },
    );
    const property = fc.asyncProperty(deals, ratio, ratio, async (made, newShares, oldShares) => {
      // A close of `newShares` dollars becomes a mark of `oldShares` dollars, so nothing is rounded.
      const house = await houseWith(
        made.map(([[buyer, seller], quantity]) => trade(MON, buyer, seller, quantity)),
        close(EVE, `${newShares}`),
        wholeDay(MON),
      );
      const before = await house.positions();
      await house.given(split(TUE, newShares, oldShares), wholeDay(TUE));
      const after = await house.positions();
      expect(total(Object.values(after), Number)).toBe(0);
      for (const row of await house.rows('cash-reconciliation')) {
        const [was, is] = [before, after].map((positions) => positions[`${row.member} A`] ?? 0);
        expect(is * oldShares * 100 - cents(row.miscellaneous)).toBe(was * newShares * 100);
        expect(row.final).toBe('0.00');
      }
    });
    await fc.assert(property, { seed: 3, numRuns: 25 });
  });
});

test('a CUSIP change carries everything over, with ages and prices', async () => {
  const house = await houseWith(
    long100().slice(0, -1),
    notice('N', '0101', 30),
    CLOSE,
    deposit('0505', 7),
    item('X', '0303', '0404', 10, '100.00'),
    trade(MON, '0303', '0404', 5, { settlementDate: THU }),
    rename(TUE),
    wholeDay(TUE),
  );
  expect(lines(await house.rows('positions'), 'cusip', 'quantity', 'age', 'markSource')).toEqual([
    `${ABC} 100 2 close`,
    `${ABC} -100 2 close`,
  ]);
  for (const report of ['trade-summary', 'inventory', 'buy-ins', 'obligations']) {
    expect([report, ...new Set(lines(await house.rows(report), 'cusip'))]).toEqual([report, ABC]);
  }
  expect(await house.money()).toEqual({});
});

test.each([
  { what: 'an election with no offer', steps: [], submission: elect('0101', 1), code: 'no-voluntary-offer' },
  {
    what: 'an election beyond the long',
    steps: [offer(FRI, 2)],
    submission: elect('0101', 101),
    code: 'insufficient-long',
  },
  { what: 'a dividend of a closed day', steps: [], submission: dividend(MON, FRI, '1'), code: 'too-late' },
  {
    what: 'a dividend payable before its record date',
    steps: [],
    submission: dividend(FRI, TUE, '1'),
    code: 'dates-out-of-order',
  },
  {
    what: 'a CUSIP change announced after its day opened',
    steps: [openDay(TUE)],
    submission: rename(TUE),
    code: 'too-late',
  },
  {
    what: 'a trade in the old CUSIP',
    steps: [rename(TUE), openDay(TUE)],
    submission: trade(TUE, '0101', '0202', 1),
    code: 'cusip-changed',
  },
])('$what is refused', async ({ steps, submission, code }) => {
  expect(await (await houseWith(long100(), steps)).refusalOf(submission)).toBe(code);
});
