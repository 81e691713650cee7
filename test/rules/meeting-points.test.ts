// Small histories in which two features meet, and which revision 2 decides wrongly. Each expected value is what the members
// would have had if the one feature had not got in the other's way.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { caseLines } from '../support/cases.ts';
import { FIRST_EDITION, SECOND_EDITION_FIRST } from '../support/editions.ts';
import { House, wholeDay } from '../support/house.ts';

async function run(name, ...first) {
  const house = new House(await Novate.open(':memory:'));
  const { refusals, warnings } = await house.novate.submit([...first, ...caseLines(`meeting/${name}`)]);
  return { house, refused: refusals.map(({ type, code }) => `${type} ${code}`), refusals, warnings };
}

const listed = (rows, ...fields) => rows.map((row) => fields.map((field) => row[field]).join(' ')).join(', ');

async function endOf(house) {
  return {
    paid: await house.paid(),
    positions: listed(await house.rows('positions'), 'member', 'quantity'),
    items: listed(
      (await house.rows('obligations')).filter(({ status }) => status === 'open'),
      'deliverer',
      'quantity',
      'money',
    ),
    losses: listed(await house.rows('defaults'), 'loss', 'surplus', 'closedOut'),
  };
}

const LONG_100 = '0101 100, 0102 -100';
const NOTHING = { paid: {}, positions: '', items: '' };
const DIVIDEND = { paid: { '0101': -100, '0102': 100 } };
const NO_LOSS = { losses: '0.00 0.00 true' };

describe('under revision 3', () => {
  test.each(
    Object.entries({
      'split-before-cusip-change': { paid: {}, positions: LONG_100 },
      'split-hits-surviving-cusip': { paid: {}, positions: '0101 500, 0102 -1500, 0103 1000' },
      'as-of-trade-in-new-cusip-not-split': { paid: {}, positions: LONG_100 },
      'long-free-allocated-then-default': NO_LOSS,
      'dividend-depends-on-when-recorded': DIVIDEND,
      'late-split-when-nothing-is-open': { paid: { '0101': 500, '0102': -500 }, positions: LONG_100 },
      'late-split-doubles-new-item': { paid: {}, positions: LONG_100 },
      'late-split-pays-dividend-not-earned': { paid: {} },
      'reversed-trade-stays-the-mark': { paid: {}, positions: LONG_100 },
      'reversal-takes-survivors-dividend': NOTHING,
      'reversal-takes-dividend-from-when-issued': NOTHING,
      'as-of-trade-misses-dividend-after-cusip-change': DIVIDEND,
      'reversal-keeps-dividend-after-exit': { paid: {} },
      'reversal-of-cancelled-item': NOTHING,
      'close-out-account-never-delivers': { ...NO_LOSS, positions: '' },
      'reversed-trade-still-guaranteed': { ...NO_LOSS, items: '0101 1 10.00' },
      'when-issued-item-is-guaranteed': { ...NO_LOSS, items: '0102 100 1000.00' },
      'acats-item-keeps-money-after-default': NOTHING,
      'municipal-exit-is-guaranteed': { ...NO_LOSS, items: '0102 100000 100000.00' },
      'reversals-after-reverse-split-leave-a-share': NOTHING,
    }),
  )('%s', async (name, expected) => {
    const { house, refused } = await run(name);
    expect(refused).toEqual([]);
    expect(await endOf(house)).toMatchObject(expected);
  });

  test.each([
    ['late-split-recaps-item', 'StockSplit too-late', /warehouse items.*PositionAdjustment/],
    ['late-split-item-partly-delivered', 'StockSplit too-late', /warehouse items/],
    ['late-split-halves-new-offer', 'StockSplit too-late', /cash offer/],
    ['late-split-frozen-offer', 'StockSplit too-late', /cash offer/],
    ['late-split-gives-defaulter-shares', 'StockSplit too-late', /defaulter/],
    ['late-split-after-exit', 'StockSplit too-late', /left or entered CNS/],
    ['late-split-after-merger', 'StockSplit too-late', /ended for cash/],
    ['late-split-makes-retired-member-short', 'StockSplit not-a-member', /admit it again/],
    ['retires-in-the-middle-of-a-close-out', 'MemberRetirement still-unsettled', /being closed out/],
    ['reversals-in-one-batch-keep-notice', 'BuyInExecution unknown-notice', /N1/],
  ])('%s is refused, and says why', async (name, refusal, why) => {
    const { refused, refusals } = await run(name);
    expect(refused[0]).toBe(refusal);
    expect(refusals[0].message).toMatch(why);
  });

  test('the fall that a missed split showed is not charged for', async () => {
    const { house } = await run('late-split-stays-in-margin');
    // 10% of $10 million, and 5% for the fail.
    expect(await house.rows('clearing-fund', { member: '0101' })).toMatchObject([
      { required: '1500000.00', differential: '0.00', coverage: '0.00' },
    ]);
  });

  test('an item is explained by the merger that will end it', async () => {
    const { house } = await run('explain-obligation-ignores-merger');
    expect(JSON.stringify(await house.novate.explainObligation({ id: 'O1' }))).toContain(
      'As 2021-03-04 opens its security ends for cash at 12.00',
    );
  });
});

test('a dividend that revision 1 posted is carried over, and the upgrade says what is not', async () => {
  const { house } = await run('reversal-keeps-dividend-after-upgrade', FIRST_EDITION);
  expect((await house.novate.upgrade()).warnings).toEqual([
    expect.stringMatching(/recorded late earns nothing.*990000101/),
  ]);
  await house.given(
    { type: 'TradeReversal', tradeId: 'T1', tradeDate: '2021-03-01' },
    ...['04', '05', '08'].map((day) => wholeDay(`2021-03-${day}`)),
  );
  expect(await endOf(house)).toMatchObject(NOTHING);
});

describe('a log that stays on revision 2', () => {
  const names = readdirSync('test/cases/meeting').map((name) => name.replace('.jsonl', ''));

  test.each(names.filter((name) => !/explain|upgrade/.test(name)))('warns of %s', async (name) => {
    expect((await run(name, SECOND_EDITION_FIRST)).warnings).toContainEqual(
      expect.stringContaining('may be decided wrongly'),
    );
  });

  test('does not warn of plain business, and refuses what it does not know', async () => {
    const { house, warnings } = await run('reversal-keeps-dividend-after-upgrade', SECOND_EDITION_FIRST);
    expect(warnings).toEqual([expect.stringContaining('runs under revision 2')]);
    const dates = { cusip: '990000101', recordDate: '2021-03-10', payableDate: '2021-03-12' };
    expect(await house.refusalOf({ type: 'StockDividend', ...dates, rate: '0.05' })).toBe('needs-upgrade');
  });
});
