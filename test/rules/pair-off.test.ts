import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ABC, CLOSE, DAY, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import {
  acats,
  amend,
  cents,
  designate,
  dollars,
  EVE,
  FRI,
  houseWith,
  instruct,
  item,
  lines,
  MEMBERS,
  MON,
  offer,
  openItems,
  security,
  split,
  TUE,
  total,
} from './scenes.ts';

// SR-NSCC-2013-11. `out` items run from 0101 to 0202, and `back` items the other way.
const out = (id, quantity = 100, money = '1000.00', more = {}) => item(id, '0101', '0202', quantity, money, more);
const back = (id, quantity = 100, money = '1000.00', more = {}) => item(id, '0202', '0101', quantity, money, more);
const ACCOUNTS = [designate('0101'), designate('0202')];
const TWINS = [...out('X'), ...back('Y')];
const OLDER = { settlementDate: EVE };
const byItem = (by, eligible = true) => ['X', 'Y'].map((id) => designate(by, eligible, id));
const paired = async (house) =>
  lines(
    (await house.rows('obligations')).filter(({ reason }) => reason === 'pair-off'),
    'id',
  );
const afterMonday = (...steps) => houseWith(...steps, wholeDay(MON));

describe('designation', () => {
  test.each([
    { what: 'by nobody', steps: [], pairs: false },
    { what: 'by one party', steps: [designate('0101')], pairs: false },
    { what: 'by both accounts', steps: ACCOUNTS, pairs: true },
    { what: 'by both, item by item', steps: [...byItem('0101'), ...byItem('0202')], pairs: true },
    { what: 'by one account and one item by item', steps: [designate('0101'), ...byItem('0202')], pairs: true },
    { what: 'of only one item', steps: [designate('0101'), designate('0202', true, 'X')], pairs: false },
    { what: 'with an opt-out', steps: [designate('0202', false, 'Y'), ...ACCOUNTS], pairs: false },
    { what: 'withdrawn for the account', steps: [...ACCOUNTS, designate('0202', false)], pairs: false },
    {
      what: 'by item, against the account',
      steps: [designate('0101'), ...byItem('0202'), designate('0202', false)],
      pairs: true,
    },
  ])('$what: pairs $pairs', async ({ steps, pairs }) => {
    expect(await paired(await afterMonday(TWINS, steps))).toEqual(pairs ? ['X', 'Y'] : []);
  });
});

describe('exclusions', () => {
  test.each([
    { what: '(1) a mutual fund', step: security({ class: 'mutual-fund' }) },
    { what: '(1) a when-issued security', step: security({ whenIssued: true }) },
    { what: '(1) a syndicate security', step: security({ syndicate: true }) },
    { what: '(3) a voluntary offer', step: offer(FRI, 2) },
    { what: '(3) a pending split', step: split(FRI, 2, 1) },
    { what: '(4) a pending delivery', step: instruct('0101', 'X', 'deliver') },
  ])('$what keeps items out, until the rulebook drops it', async ({ step }) => {
    const house = await afterMonday(ACCOUNTS, TWINS, step);
    expect(await paired(house)).toEqual([]);
    await house.given(amend(TUE, { 'pairOff.exclusions': [] }), wholeDay(TUE));
    expect(await paired(house)).toEqual(['X', 'Y']);
  });

  test('(2) ACATS items are kept out', async () => {
    const house = await houseWith(
      ACCOUNTS,
      security({ cnsEligible: false }),
      openDay(MON),
      acats('0101', '0202', 100),
      back('Y'),
      NIGHT,
      DAY,
      CLOSE,
    );
    expect(await openItems(house, 'source')).toEqual(['acats', 'ex-clearing']);
  });
});

describe('matching', () => {
  test.each([
    { what: 'is uncompared', other: back('Y').slice(0, 1) },
    { what: 'is marked for cancellation', other: [...back('Y'), instruct('0101', 'Y', 'cancel')] },
    { what: 'is in another security', other: back('Y', 100, '1000.00', { cusip: ABC }) },
    { what: 'has another counterparty', other: [designate('0303'), ...item('Y', '0303', '0101', 100, '1000.00')] },
    { what: 'runs the same way', other: out('Y') },
  ])('nothing pairs with an item that $what', async ({ other }) => {
    expect(await paired(await afterMonday(ACCOUNTS, out('X'), other))).toEqual([]);
  });
});

describe('timing', () => {
  test.each([
    { what: 'before it was in force', steps: wholeDay('2014-01-06'), pairs: false },
    { what: 'on its first day', steps: wholeDay('2014-01-07'), pairs: true },
    { what: 'before the close', steps: [openDay(MON), NIGHT, DAY], pairs: false },
    { what: 'on a RECAPS day', steps: [{ type: 'RecapsDay', date: MON }, ...wholeDay(MON)], pairs: false },
    { what: 'on an announced day', steps: [{ type: 'PairOffSuspension', date: MON }, ...wholeDay(MON)], pairs: false },
    {
      what: 'on the day after that',
      steps: [{ type: 'PairOffSuspension', date: MON }, ...wholeDay(MON), ...wholeDay(TUE)],
      pairs: true,
    },
  ])('$what: pairs $pairs', async ({ steps, pairs }) => {
    expect(await paired(await houseWith(ACCOUNTS, TWINS, steps))).toEqual(pairs ? ['X', 'Y'] : []);
  });

  test('the review for CNS comes first', async () => {
    const house = await afterMonday(ACCOUNTS, out('X', 100, '1000.00', { excludeFromCns: false }), back('Y'));
    expect(await house.rows('obligations')).toMatchObject([{ reason: 'sent-to-cns' }, { status: 'open' }]);
  });
});

describe('order', () => {
  // X is 100 for 1,000, due on Monday. A sorts before B, so only the rule can put B first.
  test.each([
    { what: 'all three criteria before quantity and date', a: back('A', 100, '900.00'), b: back('B') },
    {
      what: 'quantity and date before quantity and money',
      a: back('A', 100, '1000.00', OLDER),
      b: back('B', 100, '900.00'),
    },
    {
      what: 'quantity and money before quantity',
      a: back('A', 100, '900.00', OLDER),
      b: back('B', 100, '1000.00', OLDER),
    },
    { what: 'quantity before date', a: back('A', 50, '500.00'), b: back('B', 100, '900.00', OLDER) },
    { what: 'date before nothing', a: back('A', 200, '2000.00', OLDER), b: back('B', 300, '3000.00') },
    {
      what: 'the oldest date first',
      a: back('A', 200, '2000.00', OLDER),
      b: back('B', 300, '3000.00', { settlementDate: '2014-01-30' }),
    },
    { what: 'the smallest quantity first', a: back('A', 300, '3000.00'), b: back('B', 200, '2000.00') },
  ])('$what', async ({ a, b }) => {
    const house = await afterMonday(ACCOUNTS, out('X'), a, b);
    expect(await paired(house)).toContain('X');
    expect(await openItems(house, 'id', 'quantity')).toContain(`A ${a[0].quantity}`);
  });

  test('then the control number', async () => {
    expect(await paired(await afterMonday(ACCOUNTS, out('X'), back('B'), back('A')))).toEqual(['A', 'X']);
  });
});

describe('results and limits', () => {
  test.each([
    { what: 'identical items close', items: back('Y'), open: [], cash: {} },
    {
      what: 'equal quantities close, with a cash adjustment',
      items: back('Y', 100, '1200.00'),
      open: [],
      cash: { '0101': '200.00', '0202': '-200.00' },
    },
    { what: 'the larger stays open, reduced', items: back('Y', 30, '330.00'), open: ['X 70 670.00'], cash: {} },
    {
      what: 'one pairs against many',
      items: [...back('Y', 30, '300.00'), ...back('Z', 70, '750.00')],
      open: [],
      cash: { '0101': '50.00', '0202': '-50.00' },
    },
    {
      what: '(1) no quantity goes negative',
      items: [...back('Y', 60, '600.00'), ...back('Z', 70, '700.00')],
      open: ['Z 30 300.00'],
      cash: {},
    },
    {
      what: '(2) no money goes negative',
      items: back('Y', 30, '1000.01'),
      open: ['X 100 1000.00', 'Y 30 1000.01'],
      cash: {},
    },
    {
      what: '(3) no open item is left with no money',
      items: back('Y', 30, '1000.00'),
      open: ['X 100 1000.00', 'Y 30 1000.00'],
      cash: {},
    },
    { what: '(3) a cent is enough', items: back('Y', 30, '999.99'), open: ['X 70 0.01'], cash: {} },
    {
      what: 'a forbidden opposite is passed over',
      items: [...back('Y', 30, '1000.00'), ...back('Z', 40, '400.00')],
      open: ['X 60 600.00', 'Y 30 1000.00'],
      cash: {},
    },
    {
      what: 'municipal bonds pair on equal quantity',
      kind: 'municipal-bond',
      items: back('Y', 100, '990.00', OLDER),
      open: [],
      cash: { '0101': '-10.00', '0202': '10.00' },
    },
    {
      what: 'municipal bonds pair on nothing else',
      kind: 'municipal-bond',
      items: back('Y', 30, '300.00'),
      open: ['X 100 1000.00', 'Y 30 300.00'],
      cash: {},
    },
  ])('$what', async ({ kind, items, open, cash }) => {
    const house = await afterMonday(security({ class: kind }), ACCOUNTS, out('X'), items);
    expect(await openItems(house, 'id', 'quantity', 'money')).toEqual(open);
    expect(await house.money()).toEqual({});
    await house.given(wholeDay(TUE));
    expect(await house.money()).toEqual(cash);
  });
});

test("it keeps each pair's net quantity and money in each security, and leaves no forbidden remainder", async () => {
  const owed = fc.record({
    parties: fc.shuffledSubarray(MEMBERS.slice(0, 3), { minLength: 2, maxLength: 2 }),
    cusip: fc.constantFrom(XYZ, ABC),
    quantity: fc.constantFrom(10, 20, 30, 50, 70),
    money: fc.constantFrom('0.01', '100.00', '200.00', '300.00', '555.55'),
    settlementDate: fc.constantFrom(EVE, MON),
  });
  let closed = 0;
  const property = fc.asyncProperty(fc.array(owed, { minLength: 12, maxLength: 30 }), async (all) => {
    const house = await houseWith(
      security({ cusip: ABC, class: 'municipal-bond' }),
      MEMBERS.map((each) => designate(each)),
      all.map(({ parties, quantity, money, ...more }, n) => item(`X${n}`, ...parties, quantity, money, more)),
    );
    const before = await house.rows('obligations');
    await house.given(wholeDay(MON));
    const after = await house.rows('obligations', { status: 'open' });
    closed += before.length - after.length;
    for (const left of after) {
      expect(Math.min(left.quantity, cents(left.money))).toBeGreaterThan(0);
      if (left.cusip === ABC) expect(left.quantity).toBe(before.find(({ id }) => id === left.id).quantity);
    }

    // What a pair's items lost in money must come back as cash. The log posts cash by member and security.
    const posted = (await house.events()).filter(({ type }) => type === 'MoneyPosted');
    for (const cusip of [XYZ, ABC]) {
      for (const one of MEMBERS.slice(0, 3)) {
        const net = (rows, other, amountOf) =>
          total(
            rows.filter((row) => row.cusip === cusip),
            (row) =>
              amountOf(row) *
              ((row.receiver === one && row.deliverer === other) - (row.deliverer === one && row.receiver === other)),
          );
        let lost = 0;
        for (const other of MEMBERS.slice(0, 3)) {
          expect(net(after, other, (row) => row.quantity)).toBe(net(before, other, (row) => row.quantity));
          lost += net(before, other, (row) => cents(row.money)) - net(after, other, (row) => cents(row.money));
        }
        const cash = posted.filter((event) => event.data.cusip === cusip).flatMap((event) => event.data.rows);
        expect(total(cash, (row) => (row.member === one ? cents(row.amount) : 0))).toBe(lost);
      }
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 25 });
  expect(closed).toBeGreaterThan(100);
});

test('between one pair of members, the cash is exactly the net money that their items lost', async () => {
  const owed = fc.tuple(fc.constantFrom(out, back), fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 900 }));
  const property = fc.asyncProperty(fc.array(owed, { minLength: 4, maxLength: 16 }), async (all) => {
    const house = await houseWith(
      ACCOUNTS,
      all.map(([way, quantity, amount], n) => way(`X${n}`, quantity, dollars(amount))),
    );
    const pays = async () =>
      total(
        await house.rows('obligations', { status: 'open' }),
        (row) => (row.receiver === '0101' ? 1 : -1) * cents(row.money),
      );
    const before = await pays();
    await house.given(wholeDay(MON), { type: 'PairOffSuspension', date: TUE }, wholeDay(TUE));
    const [own, other] = (await house.rows('money')).map((row) => cents(row.warehouse));
    expect([(await pays()) + own, own + other]).toEqual([before, 0]);
  });
  await fc.assert(property, { seed: 6, numRuns: 20 });
});
