// Where a default, a late split or margin meets another feature. Most cases trade 300 shares at 10.00.
import { expect, test } from '@jest/globals';
import { houseOf } from '../support/cases.ts';

test.each([
  { name: 'acats-deliv', why: 'its transfer is reversed', net: 0 },
  { name: 'acats-recv', why: "customers' shares are not the house's to sell", net: 0 },
  { name: 'acats-done', why: 'nor are those that have arrived', net: 0 },
  { name: 'merger-held', why: 'the last 200 fetch 12.00', net: -400 },
  { name: 'merger-bo', why: 'likewise outside CNS', net: -400 },
  { name: 'late-split-closeout', why: 'a split moves no value', net: 0 },
  { name: 'late-split-short', why: 'nor for a short', net: 0 },
  { name: 'dividend-held', why: 'the dividend makes up for selling ex-dividend', net: 0 },
  { name: 'exit-move', why: 'the last 100 are sold at 4.00, though they left CNS', net: 600 },
  { name: 'exit-sameday', why: 'an exit is guaranteed on its day', net: 600 },
  { name: 't4t', why: 'a trade-for-trade Balance Order is guaranteed', net: 600 },
])('a default in $name: $why', async ({ name, net }) => {
  const [{ loss, surplus }] = await (await houseOf(name)).rows('defaults');
  expect(loss - surplus).toBe(net);
});

test.each([
  ['late-split-dividend', 'money', { date: '2021-03-10' }, { total: '-600.00' }],
  ['late-split-threshold', 'aged-fails', {}, { pastThirdDay: 40_000, threshold: 'listed' }],
  ['later-default-rewrites-shares', 'defaults', {}, { lossByMember: 'B: 300.00; C: 300.00' }],
  ['liquidity-future-dividend', 'liquidity', { date: '2021-03-03' }, { cashNeeded: '3000.00' }],
  ['intraday-gain', 'clearing-fund', {}, { intradayCall: '300.00' }],
  ['gap-denominator', 'clearing-fund', {}, { valueAtRisk: '0.00' }],
  ['sub-penny', 'clearing-fund', {}, { haircuts: '10000.00' }],
])('%s, in the %s report', async (name, report, options, first) => {
  expect((await (await houseOf(name)).rows(report, options))[0]).toMatchObject(first);
});

test('stress does not count a contribution that a default has used', async () => {
  const { novate } = await houseOf('stress-spent-contribution');
  const { coverOne } = await novate.stress({ shocks: [{ name: 'fall', moves: [{ percent: '-30' }] }] });
  expect(coverOne).toMatchObject({ resources: '100.00', covered: false });
});

test('a deposit that is shifted past a split comes in new shares', async () => {
  const { novate } = await houseOf('shift-over-split');
  const { result } = await novate.whatIf({
    from: '2021-03-02',
    changes: [{ change: 'shift', type: 'DepositoryMovement', days: 1 }],
  });
  expect(result.days.slice(1, 3).map(({ failValue }) => failValue.whatIf)).toEqual(['3000.00', '0.00']);
});
