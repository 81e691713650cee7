// What submit makes of NSCC's trade file, FIX logs, the equity master, and exemptions and priorities.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError, Novate, reconcile } from '../../src/index.ts';
import { ABC, collect, House, XYZ } from '../support/house.ts';
import { activity, file, record, summary, trade } from './records.ts';

const [TRADED, DUE] = ['2024-06-03', '2024-06-04'];
const bought = (member, contra, quantity, more) =>
  trade({ cusip: XYZ, price: 10, traded: TRADED, due: DUE, member, contra, quantity, ...more });
const fixLog = (name) => readFileSync(`test/files/samples/quickfix-${name}.log`, 'latin1').trimEnd().split('\n');
const nets = async (novate) =>
  Object.fromEntries(
    (await novate.report('trade-summary')).rows.flatMap(({ member, quantity, money }) =>
      quantity === 0 ? [] : [[member, `${quantity} for ${money}`]],
    ),
  );

async function submitted(...files) {
  const novate = await Novate.open(':memory:');
  const results = [];
  for (const [index, lines] of files.entries()) results.push(await novate.submitFile(file(`file${index}`, lines)));
  return { novate, results, nets: await nets(novate) };
}

describe("NSCC's trade file", () => {
  test('counts equal records twice, books a reversal by its side, and leaves out what was not cleared', async () => {
    const { nets, results } = await submitted([
      bought('0101', '0202', 100),
      bought('0101', '0202', 100),
      bought('0101', '0202', -30, { kind: '4' }),
      bought('0101', '0202', 7, { result: '28' }),
      bought('0101', '0202', 9, { netting: '3' }),
    ]);
    expect(nets).toEqual({ '0101': '170 for 1700.00', '0202': '-170 for -1700.00' });
    expect(results[0].notes).toContain('left out 2 records that NSCC did not accept for clearing: record 4, record 5');
  });

  test("of several members makes one market, with each trade once, and says what doesn't match", async () => {
    const { nets, results } = await submitted(
      [bought('0101', '0202', 100), bought('0101', '0202', 100), bought('0101', '8602', 5)],
      [bought('0202', '0101', -100), bought('0202', '0101', -100), bought('0202', '0101', -40)],
    );
    expect(nets).toEqual({ '0101': '245 for 2450.00', '0202': '-240 for -2400.00', 8602: '-5 for -50.00' });
    expect(results[1].doubts).toMatchObject([{ code: 'unmatched-trade', lines: [3] }]);
  });

  test('that repeats an earlier one draws a warning', async () => {
    const first = [bought('0101', '0202', 100), bought('0101', '0202', 7)];
    const { results } = await submitted(first, [...first, ...[1, 2, 3].map((each) => bought('0101', '0202', each))]);
    expect(results[1].doubts).toMatchObject([{ code: 'overlapping-blotter' }]);
  });

  test.each([
    ['CRLF', (lines) => lines.map((line) => `${line}\r`)],
    ['no line ends', (lines) => lines.join('')],
    ['no trailing spaces', (lines) => lines.map((line) => line.trimEnd())],
  ])('is read with %s', async (_, saved) => {
    expect((await submitted(saved([bought('0101', '0202', 100), bought('0101', '0202', 11)]))).nets['0101']).toBe(
      '111 for 1110.00',
    );
  });

  test('is not written with a number that does not fit', async () => {
    const house = await House.open();
    await house.given(house.trade(TRADED, '0101', '0202', 1, { price: '1000000' }));
    await expect(collect(house.novate.dtccRecords('trades', { member: '0101' }))).rejects.toThrow(
      /does not fit the field price/,
    );
  });
});

// The two samples were framed by QuickFIX 1.15.1, from messages that we made up.
describe('a FIX log', () => {
  test.each([
    ['SOH', '\x01'],
    ['bars', '|'],
  ])('of a market, with %s, has both sides, and its reversal undoes a trade', async (_, separator) => {
    const { nets } = await submitted(fixLog('market').map((line) => line.replaceAll('\x01', separator)));
    expect(nets).toEqual({ '0101': '500 for 5125.00', '0202': '-500 for -5125.00' });
  });

  test("of a member has a pended trade once, and none that the market's log has given", async () => {
    expect((await submitted(fixLog('member'))).nets['0101']).toBe('380 for 3805.00');
    expect((await submitted(fixLog('market'), fixLog('member'))).nets['0101']).toBe('380 for 3805.00');
  });

  test('with a changed digit is refused by its checksum', async () => {
    await expect(submitted(fixLog('market').map((line) => line.replace('32=200', '32=300')))).rejects.toThrow(
      /file0, line 3, field 10: .*checksum/,
    );
  });
});

const master = [
  record(80, { 1: XYZ, 10: '0', 11: '0', 12: '2', 13: 'XYZ', 28: '1', 30: '0', 31: 'EXAMPLE CORP', 78: '4', 79: '1' }),
  record(80, { 1: ABC, 10: '1', 11: '0', 12: '0', 13: 'ABC', 28: '0', 30: '0', 31: 'OTHER, INC', 78: '4', 79: '1' }),
];
const instructions = [
  record(80, { 11: 'CNS-SEG-EDIT', 24: '060424' }),
  record(80, { 1: '0202A', 6: XYZ, 15: '000', 18: '000000040', 27: '1' }),
  record(80, { 1: '0303A', 6: XYZ, 15: '000', 26: '1', 27: '64', 29: '68' }),
  record(80, { 1: '0202A', 6: '9'.repeat(12), 18: '000000040', 27: '91' }),
];

test('the equity master lists securities', async () => {
  const { novate } = await submitted(master);
  expect((await novate.report('securities')).rows).toMatchObject([
    { cusip: XYZ, symbol: 'XYZ', description: 'EXAMPLE CORP', cnsEligible: true, whenIssued: false },
    { cusip: ABC, symbol: 'ABC', description: 'OTHER, INC', cnsEligible: false, whenIssued: true },
  ]);
});

test('exemptions and priorities decide the day that --date names', async () => {
  const house = await House.open();
  await house.given(house.trade(DUE, '0101', '0202', 50), house.trade(DUE, '0303', '0202', 50));
  await house.given({ type: 'DepositoryMovement', member: '0202', cusip: XYZ, quantity: 100 });
  expect((await house.novate.submitFile(file('edits', instructions), { date: DUE })).warnings).toEqual([]);
  await house.novate.settle(DUE);
  expect(await house.positions()).toEqual({ '0101 A': 40, '0202 A': -40 });
});

test.each([
  ['trade file', [bought('0101', '0202', 100), bought('0101', '0202', -7)]],
  ['FIX log', fixLog('market')],
  ['equity master', master],
  ['instructions', instructions],
  [
    'statements',
    [
      ...summary(TRADED, [[XYZ, 5, 0, 5, 10]], { trades: 50 }),
      ...summary(DUE, [[XYZ, 0, -5, 0, 10]], { lastBalance: 50 }),
    ],
  ],
  ['activity', activity(DUE, [[XYZ, -5, 10]])],
])('a damaged %s is read or refused, and never ends in a defect', async (kind, lines) => {
  const text = lines.join('\n');
  const change = fc.record({
    at: fc.nat(text.length - 1),
    cut: fc.constantFrom(0, 1, 1, 1, 9),
    put: fc.constantFrom('', ...'\n 09+-.X|é\0'),
  });
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 2 }), async (changes) => {
    const damaged = file(
      'damaged',
      changes.reduce((each, { at, cut, put }) => each.slice(0, at) + put + each.slice(at + cut), text),
    );
    const others = kind === 'activity' ? [file('summaries', [...summary(TRADED, []), ...summary(DUE, [])])] : [];
    const reading = /statements|activity/.test(kind)
      ? reconcile([damaged, ...others])
      : (await Novate.open(':memory:')).submitFile(damaged, { date: DUE });
    outcomes.add(
      await reading.then(
        () => 'read',
        (error) => (error instanceof InputError ? 'refused' : Promise.reject(error)),
      ),
    );
  });
  await fc.assert(property, { seed: 30, numRuns: 15 * Number(process.env.NOVATE_RUNS || 4) });
  expect(outcomes).toContain('refused');
});
