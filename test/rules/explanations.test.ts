import { describe, expect, test } from '@jest/globals';
import { deposit, wholeDay, XYZ } from '../support/house.ts';
import {
  designate,
  drawOf,
  exempt,
  houseWith,
  inDrawOrder,
  item,
  lend,
  lines,
  MON,
  override,
  security,
  standing,
  TUE,
  trade,
} from './scenes.ts';

describe('explainAllocation', () => {
  const contest = (secondDate, ...steps) =>
    houseWith(
      trade(MON, '0101', '0505', 100),
      trade(secondDate, '0202', '0505', 100),
      wholeDay(MON),
      deposit('0505', 120),
      steps,
      wholeDay(TUE),
    );
  const ask = (house, asker) => house.novate.explainAllocation({ date: TUE, cusip: XYZ, member: asker });
  const [lucky, unlucky] = inDrawOrder(['0101', '0202'], TUE);

  test.each([
    {
      reason: 'age',
      since: TUE,
      steps: [],
      asker: '0202',
      says: /20 of its 100 .* 0101 ranked ahead .* older \(2 days against 1\)/,
    },
    {
      reason: 'a standing request',
      since: TUE,
      steps: [standing('0202', 'high')],
      asker: '0101',
      says: /0202 ranked ahead .* Standing Priority Request at level 64/,
    },
    {
      reason: 'an override',
      since: TUE,
      steps: [override('0202', TUE, 'high')],
      asker: '0101',
      says: /0202 ranked ahead .* Priority Override/,
    },
    {
      reason: 'the draw',
      since: MON,
      steps: [],
      asker: unlucky,
      says: new RegExp(`${lucky} ranked ahead .* lower random draw`),
    },
    {
      reason: 'an exempt short',
      since: TUE,
      steps: [exempt('0505', 1)],
      asker: '0101',
      says: /none of its 100 shares: no short delivered/,
    },
    {
      reason: 'a full fill',
      since: TUE,
      steps: [],
      asker: '0101',
      says: /received all its 100 shares, at rank 1 of 2/,
    },
    { reason: 'having no long', since: TUE, steps: [], asker: '0303', says: /0303 was not long/ },
  ])('gives $reason as the reason', async ({ since, steps, asker, says }) => {
    expect((await ask(await contest(since, ...steps), asker)).answer).toMatch(says);
  });

  test('does not say that borrowed shares ran out at a loan which they passed over', async () => {
    const house = await houseWith(
      trade(MON, '0101', '0505', 100),
      deposit('0303', 100),
      lend('0303', MON, 100),
      wholeDay(MON),
      standing('0303', 'high', 'both', { subAccount: 'C' }),
      trade(TUE, '0202', '0505', 50),
      deposit('0404', 50),
      lend('0404', TUE, 50),
      wholeDay(TUE),
    );
    const [night] = (await ask(house)).cycles;
    expect(lines(night.queue, 'member', 'received')).toEqual(['0303 0', '0202 50']);
    expect(night.summary).not.toMatch(/borrowed ran out at rank 1/);
  });

  test('lists the queue, the shorts and the loans, and cites the submission that earned a place', async () => {
    const house = await contest(TUE, standing('0202', 'high'), deposit('0303', 30), lend('0303', TUE, 50));
    const request = (await house.events()).find(({ type }) => type === 'StandingPriorityRequest');
    expect((await ask(house)).cycles[0]).toMatchObject({
      cycle: 'night',
      delivered: 120,
      borrowed: 30,
      ranOutAt: 2,
      queue: [
        { member: '0202', group: 'e', level: 64, age: 1, received: 100, borrowed: 0, earnedBy: request.position },
        { member: '0101', group: 'e', level: 68, age: 2, received: 50, borrowed: 30, earnedBy: null },
      ],
      shorts: [{ member: '0505', owed: 200, free: 120, delivered: 120 }],
      loans: [{ member: '0303', offered: 50, quantity: 30, draw: drawOf('test', TUE, 'borrow', XYZ, '0303') }],
    });
  });
});

describe('explainObligation', () => {
  const ACCOUNTS = [designate('0101'), designate('0202')];
  const X = item('X', '0101', '0202', 100, '1000.00');
  const opposite = (quantity, money) => item('Y', '0202', '0101', quantity, money);

  test.each([
    {
      reason: 'its pairing',
      steps: [...ACCOUNTS, ...opposite(100, '1200.00')],
      says: /paired off for 100 against Y in pass 2/,
    },
    { reason: 'a missing designation', steps: [designate('0101')], says: /receiver, 0202, has not designated/ },
    {
      reason: 'an exclusion',
      steps: [...ACCOUNTS, security({ class: 'mutual-fund' })],
      says: /mutual funds are excluded/,
    },
    { reason: 'having no opposite', steps: ACCOUNTS, says: /no open item .* from 0202 to 0101/ },
    {
      reason: 'the limit on money',
      steps: [...ACCOUNTS, ...opposite(30, '1000.00')],
      says: /Y would leave .* zero or less/,
    },
    {
      reason: 'the municipal rule',
      kind: 'municipal-bond',
      steps: [...ACCOUNTS, ...opposite(30, '300.00')],
      says: /Y differs in quantity/,
    },
    {
      reason: 'a suspension',
      steps: [...ACCOUNTS, ...opposite(100, '1000.00'), { type: 'PairOffSuspension', date: MON }],
      says: /suspended.* may pair with Y/,
    },
  ])('gives $reason as the reason', async ({ kind, steps, says }) => {
    const house = await houseWith(security({ class: kind }), X, steps, wholeDay(MON));
    expect((await house.novate.explainObligation({ id: 'X' })).answer).toMatch(says);
  });

  test("tells an item's history, to its parties only", async () => {
    const house = await houseWith(
      X,
      ACCOUNTS,
      opposite(30, '330.00'),
      wholeDay(MON),
      { type: 'ObligationDelivery', member: '0101', obligation: 'X' },
      wholeDay(TUE),
    );
    const { history } = await house.novate.explainObligation({ id: 'X', member: '0202' });
    expect(lines(history, 'date', 'status', 'quantity', 'money')).toEqual([
      `${MON} uncompared 100 1000.00`,
      `${MON} open 100 1000.00`,
      `${MON} open 70 670.00`,
      `${TUE} settled 70 670.00`,
    ]);
    await expect(house.novate.explainObligation({ id: 'X', member: '0303' })).rejects.toThrow('no item');
  });
});
