import { describe, expect, test } from '@jest/globals';
import { CLOSE, DAY, deposit, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import { FRI, houseWith, inDrawOrder, lines, MON, move, notice, offer, THU, TUE, trade, WED } from './scenes.ts';

const REST = [NIGHT, DAY, CLOSE];
const execute = (quantity, price = '12.00', id = 'N') => ({ type: 'BuyInExecution', notice: id, quantity, price });
const statement = async (house, role, ...columns) =>
  lines(
    (await house.rows('buy-ins')).filter((row) => row.role === role),
    ...columns,
  );
const notices = (house) => statement(house, 'originator', 'notice', 'status', 'unfilled');
const liable = async (house) => (await statement(house, 'liable', 'member', 'quantity')).sort();

/** 0101 is long 200. 0202 is short 60 from Monday; 0303 and 0404 are short 70 each from Tuesday, which is open. */
const failing = () => [
  trade(MON, '0101', '0202', 60),
  trade(TUE, '0101', '0303', 70),
  trade(TUE, '0101', '0404', 70),
  ...wholeDay(MON),
  openDay(TUE),
];
const expiring = (quantity) => [
  ...failing(),
  notice('N', '0101', quantity),
  ...REST,
  ...wholeDay(WED),
  openDay(THU),
  NIGHT,
  DAY,
];

describe('a notice', () => {
  test.each([
    { what: 'an original', retransmittal: false, groups: ['e', 'ce', 'be', 'e'] },
    { what: 'a retransmittal', retransmittal: true, groups: ['ce', 'be', 'e', 'e'] },
  ])('$what filed on N ranks in $groups from N to N+3', async ({ retransmittal, groups }) => {
    const house = await houseWith(
      failing(),
      notice('N', '0101', 50, { retransmittal }),
      REST,
      [WED, THU, FRI].map((date) => wholeDay(date)),
    );
    const found = [];
    for (const date of [TUE, WED, THU, FRI]) {
      const { cycles } = await house.novate.explainAllocation({ date, cusip: XYZ });
      found.push(lines(cycles[0].queue, 'group').join(''));
    }
    expect(found).toEqual(groups);
  });

  test.each([
    { what: 'for more than the long', steps: [], filing: notice('M', '0101', 201), code: 'insufficient-long' },
    {
      what: 'beyond open notices',
      steps: [notice('N', '0101', 150)],
      filing: notice('M', '0101', 51),
      code: 'insufficient-long',
    },
    { what: 'by a short', steps: [], filing: notice('M', '0202', 1), code: 'insufficient-long' },
    {
      what: 'against E',
      steps: [],
      filing: notice('M', '0101', 1, { subAccount: 'E' }),
      code: 'sub-account-not-allowed',
    },
    { what: 'between days', steps: REST, filing: notice('M', '0101', 1), code: 'no-day-open' },
    {
      what: "after an offer's expiration",
      steps: [offer(MON, 2)],
      filing: notice('M', '0101', 1),
      code: 'under-voluntary-offer',
    },
  ])('is refused $what', async ({ steps, filing, code }) => {
    expect(await (await houseWith(failing(), steps)).refusalOf(filing)).toBe(code);
  });

  test.each([
    {
      what: 'they fill in the order filed',
      steps: [...REST, deposit('0303', 70), openDay(WED), NIGHT],
      left: ['Z filled 0', 'A open 30'],
    },
    { what: 'a sale shrinks the newest', steps: [trade(TUE, '0505', '0101', 130)], left: ['Z open 50', 'A open 20'] },
    {
      what: 'buying back restores nothing',
      steps: [trade(TUE, '0505', '0101', 160), trade(TUE, '0101', '0505', 160)],
      left: ['Z open 40', 'A reduced 0'],
    },
    {
      what: 'a move to Long Free shrinks the newest',
      steps: [NIGHT, move('0101', 110, 'A', 'E')],
      left: ['Z open 50', 'A open 40'],
    },
    {
      what: 'unexecuted, they lapse',
      steps: [...REST, ...wholeDay(WED), ...wholeDay(THU)],
      left: ['Z lapsed 0', 'A lapsed 0'],
    },
  ])('of two notices for 50, $what', async ({ steps, left }) => {
    expect(await notices(await houseWith(failing(), notice('Z', '0101', 50), notice('A', '0101', 50), steps))).toEqual(
      left,
    );
  });
});

describe('liability', () => {
  test.each([
    { what: 'nobody before the night of N+1', quantity: 50, steps: [], shorts: [] },
    { what: 'the oldest short, up to the unfilled quantity', quantity: 50, steps: [NIGHT], shorts: ['0202 50'] },
    { what: 'all shorts of equal age', quantity: 65, steps: [NIGHT], shorts: ['0202 60', '0303 65', '0404 65'] },
    {
      what: 'a short for less once it delivers',
      quantity: 150,
      steps: [NIGHT, deposit('0303', 30), DAY],
      shorts: ['0202 60', '0303 40', '0404 70'],
    },
  ])('falls on $what', async ({ quantity, steps, shorts }) => {
    expect(await liable(await houseWith(failing(), notice('N', '0101', quantity), REST, openDay(WED), steps))).toEqual(
      shorts,
    );
  });
});

describe('an execution', () => {
  test('reduces the oldest short, then by draw, and charges them the execution price', async () => {
    const [first, second] = inDrawOrder(['0303', '0404'], THU);
    const house = await houseWith(expiring(100), execute(100), CLOSE);
    expect(await house.positions()).toEqual({ '0101 A': 100, [`${first} A`]: -30, [`${second} A`]: -70 });
    // Bought at 12.00 against a mark of 10.00.
    expect(await house.money()).toEqual({ '0101': '-200.00', '0202': '120.00', [first]: '80.00' });
    expect(await notices(house)).toEqual(['N executed 0']);
  });

  test('falls on the liable member although it has netted out, and leaves it long', async () => {
    const house = await houseWith(expiring(50), trade(THU, '0202', '0505', 60), execute(50));
    expect(await house.positions()).toEqual({
      '0101 A': 150,
      '0202 A': 50,
      '0303 A': -70,
      '0404 A': -70,
      '0505 A': -60,
    });
  });

  test('in part leaves the rest to lapse', async () => {
    const house = await houseWith(expiring(50), execute(20), CLOSE);
    expect(await statement(house, 'originator', 'quantity', 'executed', 'lapsed')).toEqual(['50 20 30']);
  });

  test.each([
    { what: 'a day early', steps: expiring(50).slice(0, -4), execution: execute(1), code: 'notice-not-expiring' },
    { what: 'before a day cycle', steps: expiring(50).slice(0, -1), execution: execute(1), code: 'out-of-sequence' },
    { what: 'for more than is unfilled', steps: expiring(50), execution: execute(51), code: 'exceeds-unfilled' },
    { what: 'after the lapse', steps: [...expiring(50), CLOSE], execution: execute(1), code: 'unknown-notice' },
  ])('is refused $what', async ({ steps, execution, code }) => {
    expect(await (await houseWith(steps)).refusalOf(execution)).toBe(code);
  });
});
