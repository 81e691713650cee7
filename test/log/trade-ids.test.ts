import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';
import { textAt, textColumn } from '../../events/codec/columns.ts';
import { idAt, idColumn, readIds, spelledOut, writeIds } from '../../events/codec/ids.ts';
import { hashIds } from '../../src/engine/trade-id-hashes.ts';
import { TradeIdTable } from '../../src/engine/trade-id-table.ts';
import { Random } from '../../src/simulation/random.ts';
import { House } from '../support/house.ts';

const SPELLINGS = {
  'lower case': (uuid) => uuid,
  'upper case': (uuid) => uuid.toUpperCase(),
  'no dashes': (uuid) => uuid.replaceAll('-', ''),
  'upper case and no dashes': (uuid) => uuid.replaceAll('-', '').toUpperCase(),
};
/** Enough for their stems to be too many to number. */
const uuids = fc.sample(fc.noBias(fc.uuid()), { seed: 1, numRuns: 300 });

function stored(ids) {
  const out = new ByteWriter();
  writeIds(out, idColumn(textColumn(ids)));
  const bytes = out.finish();
  const column = readIds(new ByteReader(bytes), ids.length);
  const text = spelledOut(column);
  expect([ids.map((_, row) => idAt(column, row)), ids.map((_, row) => textAt(text, row))]).toEqual([ids, ids]);
  return bytes.length;
}

test.each(Object.entries(SPELLINGS))('UUIDs in %s take sixteen bytes each', (_, spell) => {
  expect(stored(uuids.map(spell))).toBe(2 + 16 * uuids.length);
});

test('an id that is nearly a UUID comes back as it was, and the others hash as they did', () => {
  const flaw = fc.record({
    spell: fc.constantFrom(...Object.values(SPELLINGS)),
    row: fc.nat(uuids.length - 1),
    at: fc.nat(35),
    put: fc.constantFrom('', 'g', 'A', 'f', '-', '/', ':', '@', '`', 'é', '00'),
  });
  fc.assert(
    fc.property(flaw, ({ spell, row, at, put }) => {
      const ids = uuids.map(spell);
      const flawed = ids.with(row, ids[row].slice(0, at) + put + ids[row].slice(at + 1));
      stored(flawed);
      const [pure, mixed] = [ids, flawed].map((each) => [...hashIds(idColumn(textColumn(each)))].toSpliced(2 * row, 2));
      expect(mixed).toEqual(pure);
    }),
    { seed: 2, numRuns: 150 },
  );
});

test('a UUID is known again among other ids, and its other spellings are other ids', async () => {
  const house = await House.open();
  const trades = (ids) => ids.map((tradeId) => house.trade('2021-01-25', '0101', '0202', 1, { tradeId }));
  await house.given(trades(uuids));
  const again = trades(['T1', uuids[7], uuids[8].toUpperCase(), uuids[9].replaceAll('-', '')]);
  expect(await house.novate.submit(again)).toMatchObject({ accepted: 3, repeated: 1, refused: 0 });
  await house.given({ type: 'TradeReversal', tradeDate: '2021-01-25', tradeId: uuids[10] });
  expect(await house.rows('trades', { tradeId: uuids[10] })).toMatchObject([{ status: 'reversed' }]);
});

test.each([1, 2, 3])(
  'the table names just what a plain list would, as it grows and meets refusals: seed %i',
  (seed) => {
    const random = new Random(`ids ${seed}`);
    const table = new TradeIdTable();
    const accepted = new Map();
    // Few enough that rows meet. Hashes that are equal stand for ids that are, or for ids that merely collide.
    const hashesOf = (keys) =>
      Int32Array.from(keys.flatMap((key) => [Math.imul(key >> 1, 0x9e3779b1), Math.imul(key, 0x85ebca6b)]));
    const placesOf = (key) => (accepted.get(key) ?? []).map(({ position, row }) => `${position} ${row}`);

    for (let position = 1; position <= 60; position++) {
      const keys = Array.from({ length: random.integer(1, 400) }, () => random.integer(0, 9000));
      const isOurs = keys.map(() => random.chance(0.9));
      const [named, suspects] = [keys.map(() => []), new Set()];
      table.meet(hashesOf(keys), Uint8Array.from(isOurs), 0, (row, earlier) => {
        suspects.add(row);
        if (earlier) named[row].push(`${earlier.position} ${earlier.row}`);
      });
      const hasTwin = (row) => keys.some((key, other) => other !== row && isOurs[other] && key === keys[row]);
      expect(named.map((each) => each.sort())).toEqual(
        keys.map((key, row) => (isOurs[row] ? placesOf(key).sort() : [])),
      );
      expect(suspects).toEqual(
        new Set([...keys.keys()].filter((row) => isOurs[row] && (hasTwin(row) || accepted.has(keys[row])))),
      );

      if (random.chance(0.25)) continue; // all of it was refused
      const skipped = new Set([...keys.keys()].filter((row) => random.chance(suspects.has(row) ? 0.8 : 0.2)));
      table.accept(position, skipped);
      for (const [row, key] of keys.entries())
        if (isOurs[row] && !skipped.has(row)) accepted.set(key, [...(accepted.get(key) ?? []), { position, row }]);
    }

    const asked = Array.from({ length: 9000 }, (_, key) => key);
    const found = asked.map(() => []);
    table.find(hashesOf(asked), (key, { position, row }) => found[key].push(`${position} ${row}`));
    expect(found.map((each) => each.sort())).toEqual(asked.map((key) => placesOf(key).sort()));
  },
);
