import { expect, test } from '@jest/globals';
import { ABC, openDay, wholeDay, XYZ } from '../support/house.ts';
import { amend, answer, designate, houseWith, instruct, lines, MON, side, TUE } from './scenes.ts';

// X runs from 0101, who submitted it, to 0202.
const UNCOMPARED = [side('X')];
const OPEN = [side('X'), answer('0202', 'X')];
const theirs = (more = {}) => side('Y', { submitter: '0202', ...more });
const deliver = (by, more = {}) => ({ type: 'ObligationDelivery', member: by, obligation: 'X', ...more });
const both = (instruction) => [instruct('0101', 'X', instruction), instruct('0202', 'X', instruction)];
const TOLERANCE = amend(MON, { 'warehouse.moneyTolerance': '5.00' });
const APART = ['X uncompared', 'Y uncompared'];

test.each([
  { what: 'one side is an advisory', steps: [], items: ['X uncompared'] },
  { what: 'affirmed', steps: [answer('0202', 'X')], items: ['X open'] },
  { what: "DK'd", steps: [answer('0202', 'X', 'dk')], items: ['X dk'] },
  { what: 'cancelled by its submitter', steps: [instruct('0101', 'X', 'cancel')], items: ['X cancelled'] },
  { what: 'the same terms compare under the first id', steps: [theirs()], items: ['X open'] },
  { what: 'the same side twice does not', steps: [side('Y')], items: APART },
  { what: 'nor another quantity', steps: [theirs({ quantity: 99 })], items: APART },
  { what: 'nor another date', steps: [theirs({ settlementDate: TUE })], items: APART },
  { what: 'nor another security', steps: [theirs({ cusip: ABC })], items: APART },
  { what: 'nor the other direction', steps: [theirs({ deliverer: '0202', receiver: '0101' })], items: APART },
  { what: 'nor a cent more', steps: [theirs({ money: '1000.01' })], items: APART },
  { what: 'money within a tolerance does', steps: [TOLERANCE, theirs({ money: '1005.00' })], items: ['X open'] },
  { what: 'money beyond it does not', steps: [TOLERANCE, theirs({ money: '1005.01' })], items: APART },
])('comparison: $what', async ({ steps, items }) => {
  expect(lines(await (await houseWith(openDay(MON), UNCOMPARED, steps)).rows('obligations'), 'id', 'status')).toEqual(
    items,
  );
});

test.each([
  { what: 'delivered', steps: [deliver('0101')], state: { status: 'settled' } },
  {
    what: 'delivered in part, pro rata',
    steps: [deliver('0202', { quantity: 30 })],
    state: { status: 'open', quantity: 70, money: '700.00' },
  },
  {
    what: 'delivered in part, for stated money',
    steps: [deliver('0101', { quantity: 30, money: '250.00' })],
    state: { quantity: 70, money: '750.00' },
  },
  { what: 'cancelled by one party', steps: [instruct('0101', 'X', 'cancel')], state: { status: 'open' } },
  { what: 'cancelled by both', steps: both('cancel'), state: { status: 'cancelled' } },
  { what: 'closed by both', steps: both('close'), state: { status: 'closed', reason: 'agreement' } },
  {
    what: 'closed by one and cancelled by the other',
    steps: [instruct('0101', 'X', 'close'), instruct('0202', 'X', 'cancel')],
    state: { status: 'open' },
  },
  {
    what: 'closed by one after the other withdrew',
    steps: [instruct('0101', 'X', 'close'), instruct('0101', 'X', 'withdraw'), instruct('0202', 'X', 'close')],
    state: { status: 'open' },
  },
])('an open item $what', async ({ steps, state }) => {
  expect(await (await houseWith(OPEN, steps)).rows('obligations')).toMatchObject([state]);
});

test.each([
  { what: 'a non-party submits', before: [], next: side('X', { submitter: '0303' }), code: 'not-a-party' },
  { what: 'a non-party affirms', before: UNCOMPARED, next: answer('0303', 'X'), code: 'not-a-party' },
  { what: 'a non-party DKs', before: UNCOMPARED, next: answer('0303', 'X', 'dk'), code: 'not-a-party' },
  { what: 'a non-party designates', before: OPEN, next: designate('0303', true, 'X'), code: 'not-a-party' },
  { what: 'a non-party settles', before: OPEN, next: deliver('0303'), code: 'not-a-party' },
  { what: 'a non-party cancels', before: OPEN, next: instruct('0303', 'X', 'cancel'), code: 'not-a-party' },
  { what: 'a member owes itself', before: [], next: side('X', { receiver: '0101' }), code: 'same-party' },
  { what: 'a Saturday', before: [], next: side('X', { settlementDate: '2014-02-08' }), code: 'not-a-settlement-day' },
  { what: "an id like the house's", before: [], next: side(`OW-${XYZ}-0000001`), code: 'reserved-id' },
  { what: 'an id used for other terms', before: UNCOMPARED, next: side('X', { quantity: 1 }), code: 'id-conflict' },
  { what: 'an answer to nothing', before: [], next: answer('0202', 'X'), code: 'unknown-obligation' },
  { what: 'the submitter affirms', before: UNCOMPARED, next: answer('0101', 'X'), code: 'own-advisory' },
  {
    what: 'the other party cancels an advisory',
    before: UNCOMPARED,
    next: instruct('0202', 'X', 'cancel'),
    code: 'not-the-submitter',
  },
  { what: 'delivery before comparison', before: UNCOMPARED, next: deliver('0101'), code: 'not-open' },
  { what: 'designation before comparison', before: UNCOMPARED, next: designate('0101', true, 'X'), code: 'not-open' },
  { what: 'closure before comparison', before: UNCOMPARED, next: instruct('0101', 'X', 'close'), code: 'not-open' },
  { what: 'a DK after comparison', before: OPEN, next: answer('0202', 'X', 'dk'), code: 'not-uncompared' },
  {
    what: 'affirming after a DK',
    before: [...UNCOMPARED, answer('0202', 'X', 'dk')],
    next: answer('0202', 'X'),
    code: 'not-uncompared',
  },
  { what: 'withdrawing no mark', before: OPEN, next: instruct('0101', 'X', 'withdraw'), code: 'nothing-to-withdraw' },
  { what: 'too many shares', before: OPEN, next: deliver('0101', { quantity: 101 }), code: 'exceeds-remainder' },
  { what: 'too much money', before: OPEN, next: deliver('0101', { money: '1000.01' }), code: 'exceeds-remainder' },
  {
    what: 'cancelling after settlement',
    before: [...OPEN, deliver('0101')],
    next: instruct('0101', 'X', 'cancel'),
    code: 'not-open',
  },
  {
    what: 'delivery after cancellation',
    before: [...OPEN, ...both('cancel')],
    next: deliver('0101'),
    code: 'not-open',
  },
  {
    what: 'delivery a day after settlement',
    before: [...OPEN, deliver('0101'), ...wholeDay(MON)],
    next: deliver('0101'),
    code: 'unknown-obligation',
  },
])('refused, changing nothing: $what', async ({ before, next, code }) => {
  const house = await houseWith(before);
  const items = await house.rows('obligations');
  expect(await house.refusalOf(next)).toBe(code);
  expect(await house.rows('obligations')).toEqual(items);
});
