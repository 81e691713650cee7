import { describe, expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import {
  amend,
  drawOf,
  FRI,
  houseWith,
  inDrawOrder,
  lend,
  lines,
  MON,
  member,
  move,
  notice,
  offer,
  received,
  security,
  standing,
  THU,
  TUE,
  trade,
  WED,
} from './scenes.ts';

// Addendum C, as in SR-NSCC-2013-13 and SR-NSCC-2008-01. 0101 needs 100 shares that 0202 does not deliver.
const LENDERS = ['0303', '0404', '0505'];
const need = (date = MON) => [trade(date, '0101', '0202', 100), ...LENDERS.map((lender) => deposit(lender, 500))];
const lent = () => [...need(), lend('0303', MON, 100), ...wholeDay(MON)];

async function borrowed(house, options = {}) {
  const rows = (await house.rows('stock-borrow', options)).filter((row) => row.borrowed > 0);
  return Object.fromEntries(rows.map((row) => [row.member, row.borrowed]));
}

describe('who may lend what', () => {
  test.each([
    {
      what: "an affiliate's security",
      details: member('0303', { affiliatedIssuers: [XYZ.slice(0, 6)] }),
      code: 'affiliated-issuer',
    },
    { what: 'a corporate bond', details: security({ class: 'corporate-bond' }), code: 'bond-not-lendable' },
    { what: 'a municipal bond', details: security({ class: 'municipal-bond' }), code: 'bond-not-lendable' },
  ])('$what is barred from 2010-09-03', async ({ details, code }) => {
    const house = await houseWith(details);
    expect(await house.refusalOf(lend('0303', '2010-09-02', 1))).toBeUndefined();
    expect(await house.refusalOf(lend('0303', '2010-09-03', 1))).toBe(code);
  });
});

describe('steps 1 and 3: availability', () => {
  test.each([
    { what: 'nothing is borrowed unoffered', steps: [NIGHT, DAY], shares: 0 },
    { what: 'only the need is borrowed', steps: [lend('0303', MON, 500), NIGHT], shares: 100 },
    { what: 'deliveries come first', steps: [lend('0303', MON, 500), deposit('0202', 70), NIGHT], shares: 30 },
    { what: 'free inventory is the limit', steps: [lend('0303', MON, 500), deposit('0303', -480), NIGHT], shares: 20 },
    {
      what: 'a later offer replaces the earlier',
      steps: [lend('0303', MON, 90), lend('0303', MON, 10), NIGHT],
      shares: 10,
    },
    { what: 'an offer is for one date', steps: [lend('0303', TUE, 90, 'both'), NIGHT, DAY], shares: 0 },
    {
      what: "the night's remainder does not carry over",
      steps: [lend('0303', MON, 500), NIGHT, trade(MON, '0101', '0202', 50), DAY],
      shares: 100,
    },
    { what: 'a day offer is not used at night', steps: [lend('0303', MON, 40, 'day'), NIGHT], shares: 0 },
    { what: 'both offers the quantity in each', steps: [lend('0303', MON, 40, 'both'), NIGHT, DAY], shares: 80 },
    { what: 'day cycles share one quantity', steps: [NIGHT, lend('0303', MON, 40, 'day'), DAY, DAY], shares: 40 },
  ])('$what', async ({ steps, shares }) => {
    expect((await borrowed(await houseWith(need(), openDay(MON), steps)))['0303'] ?? 0).toBe(shares);
  });

  test('a night offer is refused once the night has run', async () => {
    expect(await (await houseWith(openDay(MON), NIGHT)).refusalOf(lend('0303', MON, 1))).toBe('too-late');
  });
});

describe('step 2: lender order', () => {
  test.each(['night', 'day'])('in the %s cycle the lowest draw is used in full before the next', async (cycle) => {
    const [first, second] = inDrawOrder(LENDERS, MON, 'borrow');
    const house = await houseWith(
      need(),
      LENDERS.map((lender) => lend(lender, MON, 70, cycle)),
      wholeDay(MON),
    );
    expect(await borrowed(house)).toEqual({ [first]: 70, [second]: 30 });
  });

  test('borrowed shares go to longs in rank order', async () => {
    const house = await houseWith(
      need(),
      trade(MON, '0404', '0202', 50),
      standing('0404', 'high'),
      lend('0303', MON, 60),
      wholeDay(MON),
    );
    expect(await received(house)).toEqual({ '0404': 50, '0101': 10 });
  });
});

describe('steps 4 to 7: a loan', () => {
  test('step 4: is journalled in D and C, covered at once, advanced and marked', async () => {
    const house = await houseWith(lent());
    expect(lines(await house.rows('activity', { member: '0303' }), 'activity', 'subAccount', 'change')).toEqual([
      'journal D -100',
      'journal C 100',
      'delivery D 100',
    ]);
    expect(await house.positions()).toEqual({ '0202 A': -100, '0303 C': 100 });
    expect(lines(await house.rows('inventory', { member: '0303' }), 'quantity')).toEqual(['400']);
    expect(await house.money()).toEqual({ '0101': '1000.00', '0303': '-1000.00' });
    await house.given(close(MON, '11.00'), wholeDay(TUE));
    expect(await house.money()).toEqual({ '0202': '100.00', '0303': '-100.00' });
  });

  test.each([
    { what: 'step 5: returns after a younger long', steps: [], allocated: { '0404': 50, '0303': 10 } },
    {
      what: 'step 6: returns first at high priority',
      steps: [standing('0303', 'high', 'both', { subAccount: 'C' })],
      allocated: { '0303': 60 },
    },
    {
      what: 'step 6: is not hurried by a priority on A',
      steps: [standing('0303', 'high')],
      allocated: { '0404': 50, '0303': 10 },
    },
    {
      what: 'step 6: returns first under a notice',
      steps: [notice('N', '0303', 40, { subAccount: 'C' })],
      allocated: { '0303': 40, '0404': 20 },
    },
  ])('$what', async ({ steps, allocated }) => {
    const house = await houseWith(
      lent().slice(0, -1),
      steps,
      CLOSE,
      trade(TUE, '0404', '0202', 50),
      deposit('0202', 60),
      wholeDay(TUE),
    );
    expect(await received(house)).toEqual(allocated);
  });

  test('step 5: is charged back at its marked value', async () => {
    const house = await houseWith(lent(), close(MON, '11.00'), wholeDay(TUE), deposit('0202', 100), wholeDay(WED));
    expect(await house.money()).toEqual({ '0202': '-1100.00', '0303': '1100.00' });
  });

  test('step 5: is never repaid by another loan', async () => {
    const house = await houseWith(
      lent(),
      standing('0303', 'high', 'both', { subAccount: 'C' }),
      lend('0404', TUE, 100),
      wholeDay(TUE),
    );
    expect(await house.positions()).toEqual({ '0202 A': -100, '0303 C': 100 });
  });

  test('step 7: moved to Long Free, reverses the advance', async () => {
    const house = await houseWith(lent(), move('0303', 100, 'C', 'E'), wholeDay(TUE));
    expect(await house.money()).toEqual({ '0303': '1000.00' });
    expect(await house.money('segregated')).toEqual({ '0303': '1000.00' });
  });
});

test('step 8: a lender pays a short cover fee to lend, and a long allocation fee on return', async () => {
  const house = await houseWith(amend(MON, { 'fees.shortCover': '0.25', 'fees.longAllocation': '0.40' }), lent());
  expect(await house.money('fees')).toEqual({ '0101': '0.40', '0303': '0.25' });
  expect(await house.money()).toEqual({ '0101': '1000.40', '0303': '-999.75' });
  await house.given(deposit('0202', 100), wholeDay(TUE));
  expect(await house.money('fees')).toEqual({ '0202': '0.25', '0303': '0.40' });
});

test('note 1: under an offer, nothing is borrowed after the night of E+2 through the protect period', async () => {
  const dates = [TUE, WED, THU, FRI];
  const house = await houseWith(
    need(TUE),
    offer(MON, 3),
    dates.map((date) => [lend('0303', date, 1), lend('0303', date, 10, 'day'), ...wholeDay(date)]),
  );
  const shares = [];
  for (const date of dates) shares.push((await borrowed(house, { date }))['0303'] ?? 0);
  expect(shares).toEqual([11, 1, 0, 11]);
});

test('one log crosses each dated change: 2008-03-28, 2010-09-03 and 2014-03-14', async () => {
  // The factors: 0303 has 90% of loans and 10% of fees, 9; 0404 the reverse, 1/9. The seed is one under which
  // 0303 draws lower on both days, but by less than that.
  const ratio = (seed, date) => drawOf(seed, date, 'borrow', XYZ, '0404') / drawOf(seed, date, 'borrow', XYZ, '0303');
  const seed = [...'abcdefghijklmnopqrstuvwxyz'].find((each) =>
    ['2008-03-27', '2008-03-28'].every((date) => ratio(each, date) > 1 && ratio(each, date) < 81),
  );
  const averages = (lender, averageLoans, averageFees) => ({
    type: 'LenderStatistics',
    member: lender,
    averageLoans,
    averageFees,
  });
  const house = await houseWith(
    averages('0303', '900', '10'),
    averages('0404', '100', '90'),
    member('0505', { affiliatedIssuers: [XYZ.slice(0, 6)] }),
    openDay('2008-03-26'),
    NIGHT,
    DAY,
    CLOSE,
  );

  for (const { eve, date, lenders, loans, refused = [] } of [
    { date: '2008-03-27', lenders: ['0303', '0404'], loans: { '0404': 100 } },
    { date: '2008-03-28', lenders: ['0303', '0404'], loans: { '0303': 100 } },
    { eve: '2010-09-01', date: '2010-09-02', lenders: ['0505'], loans: { '0505': 100 } },
    { date: '2010-09-03', lenders: ['0505', '0303'], loans: { '0303': 100 }, refused: ['affiliated-issuer'] },
    { eve: '2014-03-13', date: '2014-03-14', lenders: ['0303'], loans: { '0303': 100 } },
    { date: '2014-03-17', lenders: ['0303'], loans: {}, refused: ['stock-borrow-ended'] },
  ]) {
    if (eve) await house.novate.settle(eve);
    const { refusals } = await house.novate.submit([
      ...need(date),
      ...lenders.map((lender) => lend(lender, date, 100)),
      ...wholeDay(date, seed),
    ]);
    expect({ date, loans: await borrowed(house), refused: lines(refusals, 'code') }).toEqual({ date, loans, refused });
  }

  // Loans outlive the programme, and return by allocation.
  await house.given(deposit('0202', 600), wholeDay('2014-03-18'));
  expect(await house.positions()).toEqual({});
});
