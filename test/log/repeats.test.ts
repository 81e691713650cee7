import { rmSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Novate } from '../../src/index.ts';
import { collect, deposit, House, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { path, file } = scratch();
const DATE = '2021-01-25';
const counts = ({ accepted, repeated, refused }) => [accepted, repeated, refused];
const held = async (house) => (await house.rows('inventory'))[0]?.quantity;

describe('an id', () => {
  test('makes a repeat harmless, and a different submission a conflict', async () => {
    const house = await House.open();
    const result = await house.novate.submit([
      deposit('0101', 5, { id: 'd' }),
      deposit('101', 5, { id: 'd' }),
      deposit('0101', 6, { id: 'd' }),
    ]);
    expect(counts(result)).toEqual([1, 1, 1]);
    expect(result.refusals).toMatchObject([{ index: 2, code: 'id-conflict' }]);
    expect(await house.refusalOf({ type: 'Member', id: 'd', member: '0909', name: 'x' })).toBe('id-conflict');
    expect(await held(house)).toBe(5);
  });

  test('is not used up by a refusal', async () => {
    const house = await House.open();
    expect(await house.refusalOf(deposit('0909', 5, { id: 'd' }))).toBe('unknown-member');
    expect(await house.refusalOf(deposit('0101', 5, { id: 'd' }))).toBeUndefined();
  });

  test('makes an OpenDay with a drawn seed a repeat too', async () => {
    const { novate } = await House.open();
    const open = { type: 'OpenDay', id: 'o', date: DATE };
    expect(counts(await novate.submit([open, open]))).toEqual([1, 1, 0]);
  });

  test.each(['kept', 'lost'])('is remembered by the next process, with the cache %s', async (cache) => {
    const location = path();
    const house = await House.open(location);
    const submissions = [deposit('0101', 5, { id: 'd' }), house.trade(DATE, '0101', '0202', 1)];
    await house.given(submissions);
    await house.novate.close();
    if (cache === 'lost') rmSync(`${location}.cache`);
    const later = await Novate.open(location);
    expect(counts(await later.submit(submissions))).toEqual([0, 2, 0]);
    await later.close();
  });
});

test('tradeIds, in any order and batching, are judged as a plain list would judge them', async () => {
  const trade = fc.record({
    tradeId: fc.oneof(
      fc.nat(25).map((serial) => `T${serial}`),
      fc.constantFrom('T007', 'é', '12345678901', '7'),
    ),
    tradeDate: fc.constantFrom(DATE, '2021-01-26'),
    buyer: fc.constantFrom('0101', '0101', '0101', '0909'),
    quantity: fc.constantFrom(1, 1, 2),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.array(trade, { minLength: 1, maxLength: 6 }), { maxLength: 12 }), async (batches) => {
      const { novate } = await House.open();
      const accepted = new Map();
      for (const batch of batches) {
        const expected = [0, 0, 0];
        for (const each of batch) {
          const earlier = accepted.get(each.tradeDate + each.tradeId);
          const verdict = earlier ? (earlier === JSON.stringify(each) ? 1 : 2) : each.buyer === '0909' ? 2 : 0;
          if (verdict === 0) accepted.set(each.tradeDate + each.tradeId, JSON.stringify(each));
          expected[verdict]++;
        }
        const trades = batch.map((each) => ({ type: 'Trade', cusip: XYZ, seller: '0202', price: '1.00', ...each }));
        expect(counts(await novate.submit(trades))).toEqual(expected);
      }
    }),
    { seed: 7, numRuns: 40 },
  );
});

describe('a file', () => {
  const content = `member,cusip,quantity\n0101,${XYZ},5\n`;

  test('is recorded once, under any name, unless asked again', async () => {
    const house = await House.open();
    await house.novate.submitFile(file('a.csv', content));
    expect(await house.novate.submitFile(file('b.csv', content))).toMatchObject({
      rows: 1,
      alreadyRecorded: 1,
      accepted: 0,
    });
    expect(await held(house)).toBe(5);
    await house.novate.submitFile(file('c.csv', content), { again: true });
    expect(await held(house)).toBe(10);
  });

  test('that was stopped resumes at the first row not recorded', async () => {
    const house = await House.open();
    const rows = Array.from({ length: 40 }, (_, index) =>
      index % 4 === 0 ? { type: 'FundDeposit', member: '0101', amount: '1' } : deposit('0101', 1),
    );
    const many = file('many.jsonl', rows.map((row) => JSON.stringify(row)).join('\n'));
    // It is stopped as recording begins, and so at the first pause.
    const stop = new AbortController();
    const guard = () => setImmediate(() => setImmediate(() => stop.abort()));
    await expect(house.novate.submitFile(many, { signal: stop.signal, guard })).rejects.toThrow();
    expect(await house.novate.submitFile(many)).toMatchObject({ alreadyRecorded: 4, accepted: 36 });
    expect(await held(house)).toBe(30);
  });

  test('in a dry run shows its verdicts and leaves the log as it was', async () => {
    const house = await House.open();
    const before = await house.novate.position();
    const result = await (await house.novate.dryRun()).submitFile(file('d.csv', `${content}0101,${XYZ},-6\n`));
    expect(result.refusals).toMatchObject([{ line: 3, code: 'insufficient-inventory' }]);
    expect(await house.novate.position()).toBe(before);
  });
});

test('single trades that arrive together share a batch, and each caller gets its own verdict', async () => {
  const novate = await Novate.open(':memory:');
  await novate.submit([
    { type: 'Member', member: '0001', name: 'One' },
    { type: 'Member', member: '0002', name: 'Two' },
    { type: 'Security', cusip: '990000101' },
  ]);
  const first = {
    type: 'Trade',
    tradeId: 'T1',
    tradeDate: '2021-01-25',
    cusip: '990000101',
    buyer: '0001',
    seller: '0002',
    quantity: 5,
    price: '10',
  };
  const results = await Promise.all([
    ...[first, first, { ...first, quantity: 6 }, { ...first, tradeId: 'T2', buyer: '0009' }].map((trade) =>
      novate.submit([trade], { by: 'a' }),
    ),
    novate.submit([{ ...first, tradeId: 'T3' }], { by: 'b' }),
  ]);
  expect(results).toMatchObject([
    { accepted: 1, repeated: 0, refused: 0, refusals: [] },
    { accepted: 0, repeated: 1, refused: 0, refusals: [] },
    { accepted: 0, refused: 1, refusals: [{ index: 0, id: 'T1', code: 'id-conflict' }] },
    { accepted: 0, refused: 1, refusals: [{ index: 0, id: 'T2', code: 'unknown-member' }] },
    { accepted: 1, refused: 0 },
  ]);
  const batches = await collect(novate.events({ types: ['TradeBatch'] }));
  expect(batches.map(({ origin, data }) => [origin.by, data.rows.length])).toEqual([
    ['a', 4],
    ['b', 1],
  ]);
});
