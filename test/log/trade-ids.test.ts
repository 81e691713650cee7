import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';
import { textAt, textColumn } from '../../events/codec/columns.ts';
import { idAt, idColumn, readIds, spelledOut, writeIds } from '../../events/codec/ids.ts';
import { hashIds } from '../../src/engine/duplicates/trade-id-hashes.ts';
import { TradeIdTable } from '../../src/engine/duplicates/trade-id-table.ts';
import { Novate } from '../../src/index.ts';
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
      const [named, possible] = [keys.map(() => []), new Set()];
      table.probe(
        hashesOf(keys),
        Uint16Array.from(keys.keys()).filter((row) => isOurs[row]),
        0,
        (row, earlier) => {
          possible.add(row);
          if (earlier) named[row].push(`${earlier.position} ${earlier.row}`);
        },
      );
      const hasTwin = (row) => keys.some((key, other) => other !== row && isOurs[other] && key === keys[row]);
      expect(named.map((each) => each.sort())).toEqual(
        keys.map((key, row) => (isOurs[row] ? placesOf(key).sort() : [])),
      );
      expect(possible).toEqual(
        new Set([...keys.keys()].filter((row) => isOurs[row] && (hasTwin(row) || accepted.has(keys[row])))),
      );

      if (random.chance(0.25)) continue; // all of it was refused
      const skipped = new Set([...keys.keys()].filter((row) => random.chance(possible.has(row) ? 0.8 : 0.2)));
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

test.each([1, 2, 3])(
  'ids of many dates, rising or not, repeat just when a plain set says so: seed %i',
  async (seed) => {
    const random = new Random(`dates ${seed}`);
    const dates = [4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 19, 20].map((day) => `2021-01-${String(day).padStart(2, '0')}`);
    const house = await House.open();
    const seen = new Set();
    for (let batch = 0, serial = 0; batch < 30; batch++) {
      // A new writer knows no id, and has to find them all in the log.
      if (random.chance(0.3)) house.novate = new Novate(house.novate.log);
      const [some, isOrdered] = [dates.filter(() => random.chance(0.4)).concat(random.pick(dates)), random.chance(0.6)];
      const idOf = () =>
        batch % 10 === 9 ? random.pick(uuids) : `T${1000 + (isOrdered ? ++serial : random.integer(0, serial))}`;
      const trades = Array.from({ length: 400 }, () =>
        house.trade(random.pick(some), '0101', '0202', 1, { tradeId: idOf() }),
      );
      const before = seen.size;
      for (const { tradeDate, tradeId } of trades) seen.add(tradeDate + tradeId);
      const accepted = seen.size - before;
      expect(await house.novate.submit(trades)).toMatchObject({
        accepted,
        repeated: trades.length - accepted,
        refused: 0,
      });
    }
  },
);
