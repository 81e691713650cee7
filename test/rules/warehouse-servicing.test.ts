import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { close, openDay, wholeDay } from '../support/house.ts';
import {
  cents,
  dollars,
  EVE,
  houseWith,
  instruct,
  item,
  MEMBERS,
  MON,
  openItems,
  security,
  split,
  THU,
  TUE,
  total,
  WED,
} from './scenes.ts';

const recaps = (date) => ({ type: 'RecapsDay', date });

describe('the review for CNS eligibility', () => {
  const eligible = (more = {}) => item('X', '0101', '0202', 100, '1050.00', { excludeFromCns: false, ...more });

  test('sends an item to CNS at its money, to join when the next day opens', async () => {
    const house = await houseWith(eligible(), close(EVE, '10.00'), wholeDay(MON));
    expect(await house.rows('obligations')).toMatchObject([{ status: 'closed', reason: 'sent-to-cns' }]);
    expect(await house.positions()).toEqual({});
    await house.given(wholeDay(TUE));
    expect(await house.positions()).toEqual({ '0101 A': -100, '0202 A': 100 });
    expect(await house.money()).toEqual({ '0101': '-50.00', '0202': '50.00' });
  });

  test.each([
    { what: 'due on the next settlement day', steps: eligible({ settlementDate: TUE }), status: 'closed' },
    { what: 'due later', steps: eligible({ settlementDate: WED }), status: 'open' },
    { what: 'uncompared', steps: eligible().slice(0, 1), status: 'uncompared' },
    { what: 'in a security outside CNS', steps: [security({ cnsEligible: false }), ...eligible()], status: 'open' },
    { what: 'excluded when submitted', steps: eligible({ excludeFromCns: true }), status: 'open' },
    {
      what: 'excluded by the other party',
      steps: [...eligible(), instruct('0202', 'X', 'exclude-from-cns')],
      status: 'open',
    },
    { what: 'marked for delivery', steps: [...eligible(), instruct('0101', 'X', 'deliver')], status: 'open' },
    { what: 'marked for closure', steps: [...eligible(), instruct('0202', 'X', 'close')], status: 'open' },
    { what: 'marked for cancellation', steps: [...eligible(), instruct('0101', 'X', 'cancel')], status: 'open' },
    { what: 'with no money and no price', steps: eligible({ money: '0.00' }), status: 'open' },
  ])('leaves an item $what $status', async ({ steps, status }) => {
    expect(await (await houseWith(steps, wholeDay(MON))).rows('obligations')).toMatchObject([{ status }]);
  });
});

test('a split does not adjust a marked item', async () => {
  const house = await houseWith(
    item('X', '0101', '0202', 100, '1000.00'),
    instruct('0101', 'X', 'deliver'),
    wholeDay(MON),
    split(TUE, 2, 1),
    openDay(TUE),
  );
  expect(await openItems(house, 'quantity')).toEqual(['100']);
});

describe('RECAPS', () => {
  const chain = [...item('X', '0101', '0202', 100, '1000.00'), ...item('Y', '0202', '0303', 100, '1200.00')];
  const terms = (house) => openItems(house, 'deliverer', 'receiver', 'quantity', 'money', 'settlementDate');
  const UNTOUCHED = [`0101 0202 100 1000.00 ${MON}`, `0202 0303 100 1200.00 ${MON}`];

  test('re-nets, reprices and re-dates, and settles the differences the next day', async () => {
    const house = await houseWith(chain, close(TUE, '10.50'), recaps(WED), wholeDay(WED));
    expect(await terms(house)).toEqual([`0101 0303 100 1050.00 ${THU}`]);
    expect(await house.money()).toEqual({});
    await house.given(wholeDay(THU));
    expect(await house.money('warehouse')).toEqual({ '0101': '50.00', '0202': '-200.00', '0303': '150.00' });
  });

  test.each([
    { what: 'runs only when announced', steps: [close(MON, '10.50'), ...wholeDay(WED)], items: UNTOUCHED },
    {
      what: 'leaves items under two days old',
      steps: [close(MON, '10.50'), recaps(TUE), ...wholeDay(TUE)],
      items: UNTOUCHED,
    },
    {
      what: 'only re-dates with no close',
      steps: [recaps(WED), ...wholeDay(WED)],
      items: [`0101 0202 100 1000.00 ${THU}`, `0202 0303 100 1200.00 ${THU}`],
    },
    {
      what: 'leaves a marked item',
      steps: [close(TUE, '10.50'), instruct('0303', 'Y', 'close'), recaps(WED), ...wholeDay(WED)],
      items: [`0101 0202 100 1050.00 ${THU}`, UNTOUCHED[1]],
    },
  ])('$what', async ({ steps, items }) => {
    expect(await terms(await houseWith(chain, steps))).toEqual(items);
  });

  test("keeps each member's net quantity, and net money with its adjustment", async () => {
    const owed = fc.tuple(
      fc.shuffledSubarray(MEMBERS, { minLength: 2, maxLength: 2 }),
      fc.integer({ min: 1, max: 300 }),
      fc.nat(500_000),
    );
    const property = fc.asyncProperty(
      fc.array(owed, { minLength: 1, maxLength: 10 }),
      fc.integer({ min: 1, max: 20_000_000 }),
      async (all, micros) => {
        const house = await houseWith(
          all.map(([[from, to], quantity, amount], n) => item(`X${n}`, from, to, quantity, dollars(amount))),
        );
        const before = await house.rows('obligations');
        await house.given(close(TUE, (micros / 1e6).toFixed(6)), recaps(WED), wholeDay(WED), wholeDay(THU));
        const after = await house.rows('obligations', { status: 'open' });
        expect(after.filter(({ source }) => source !== 'recaps')).toEqual([]);
        for (const { member: each, warehouse } of await house.rows('money')) {
          const net = (rows, amountOf) =>
            total(rows, (row) => amountOf(row) * ((row.receiver === each) - (row.deliverer === each)));
          expect(net(after, (row) => row.quantity)).toBe(net(before, (row) => row.quantity));
          expect(net(after, (row) => cents(row.money)) + cents(warehouse)).toBe(net(before, (row) => cents(row.money)));
        }
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });
});
