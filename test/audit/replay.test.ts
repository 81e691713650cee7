import { copyFileSync, writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { Books } from '../../projections/index.ts';
import { Novate } from '../../src/index.ts';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';
import { deposit, House, wholeDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { recomputeChain, rewriteEvent, tamper } from '../support/tamper.ts';

const { path } = scratch();
const [FIRST, SECOND, THIRD] = ['2021-01-25', '2021-01-26', '2021-01-27'];

/** 0101 is long from the first day and 0202 from the second, so the second day's 60 shares are 0101's. */
async function writeLog(delivered) {
  const location = path();
  const house = await House.open(location);
  await house.given(house.trade(FIRST, '0101', '0303', 100), wholeDay(FIRST));
  await house.given(
    house.trade(SECOND, '0202', '0303', 100),
    deposit('0303', delivered),
    wholeDay(SECOND),
    wholeDay(THIRD),
  );
  const events = await house.events();
  await house.novate.close();
  const sealed = (date) => events.find(({ type, data }) => type === 'DaySealed' && data.date === date);
  return { location, sealed, allocation: events.find(({ type }) => type === 'SharesAllocated').position };
}

async function using(location, work) {
  const novate = await Novate.open(location);
  try {
    return await work(novate);
  } finally {
    await novate.close();
  }
}

let honest;
beforeAll(async () => {
  honest = await writeLog(60);
});

function copy(withCache) {
  const location = path();
  copyFileSync(honest.location, location);
  if (withCache) copyFileSync(`${honest.location}.cache`, `${location}.cache`);
  return location;
}

describe.each([
  { how: 'with its cache', withCache: true, fromStart: false },
  { how: 'with no cache', withCache: false, fromStart: false },
  { how: 'from the start', withCache: true, fromStart: true },
])('replay $how', ({ withCache, fromStart }) => {
  function replayAfter(damage, seal) {
    const location = copy(withCache);
    tamper(location, damage);
    return using(location, (novate) => novate.replay(SECOND, { fromStart, seal }));
  }
  const failing = (position, problem) => ({
    verified: false,
    failure: { position, problem: expect.stringMatching(problem) },
  });

  test('verifies an honest day, and ties it to the day before', async () => {
    const { seal } = honest.sealed(SECOND).data;
    expect(await replayAfter(() => {}, seal)).toMatchObject({
      date: SECOND,
      verified: true,
      seal,
      previousSeal: honest.sealed(FIRST).data.seal,
    });
  });

  test('names a changed byte', async () => {
    const result = await replayAfter((db) => {
      const { body } = db.prepare('SELECT body FROM events WHERE position = ?').get(honest.allocation);
      body[body.length - 2] ^= 1;
      db.prepare('UPDATE events SET body = ? WHERE position = ?').run(body, honest.allocation);
    });
    expect(result).toMatchObject(failing(honest.allocation, /SharesAllocated there does not match its hash/));
  });

  test('names a removed event', async () => {
    const result = await replayAfter((db) => db.exec(`DELETE FROM events WHERE position = ${honest.allocation}`));
    expect(result).toMatchObject(failing(honest.allocation, /missing/));
  });

  test('names the first of two swapped events', async () => {
    const [a, b] = [honest.allocation - 1, honest.allocation];
    const move = (from, to) => `UPDATE events SET position = ${to} WHERE position = ${from};`;
    expect(await replayAfter((db) => db.exec(move(a, -1) + move(b, a) + move(-1, b)))).toMatchObject(
      failing(a, /changed or moved/),
    );
  });

  test('names a false allocation, though the whole chain was recomputed', async () => {
    const result = await replayAfter((db) => {
      rewriteEvent(db, honest.allocation, (event) => ({ ...event, rows: [{ ...event.rows[0], member: '0202' }] }));
      recomputeChain(db);
    });
    expect(result).toMatchObject(
      failing(honest.allocation, /SharesAllocated rows\[0\] is .*"0202".* in the log, but the rules give .*"0101"/),
    );
  });

  test('names where a log was cut off, given the seal', async () => {
    const end = honest.sealed(FIRST).position;
    const result = await replayAfter(
      (db) => db.exec(`DELETE FROM events WHERE position > ${end}`),
      honest.sealed(SECOND).data.seal,
    );
    expect(result).toMatchObject(failing(end + 1, /cut off/));
  });

  test('exposes a wholly rewritten log by the seal, and only by it', async () => {
    const forged = await writeLog(61);
    const replay = (seal) => using(forged.location, (novate) => novate.replay(SECOND, { fromStart, seal }));
    expect((await replay(undefined)).verified).toBe(true);
    expect(await replay(honest.sealed(SECOND).data.seal)).toMatchObject(
      failing(forged.sealed(SECOND).position, /not the one that was sealed/),
    );
  });

  test('is not hindered by damage on a later day', async () => {
    const later = honest.sealed(THIRD).position - 1;
    expect(
      (await replayAfter((db) => db.exec(`UPDATE events SET body = x'00' WHERE position = ${later}`))).verified,
    ).toBe(true);
  });
});

test('a report refuses damaged events instead of folding them', async () => {
  const location = copy(false);
  tamper(location, (db) => rewriteEvent(db, honest.allocation, (event) => ({ ...event, rows: [] })));
  await expect(using(location, (novate) => novate.report('positions'))).rejects.toThrow(
    `damaged at position ${honest.allocation}`,
  );
});

test('a day that has not closed is an error that says which have', async () => {
  await expect(using(honest.location, (novate) => novate.replay('2021-01-28'))).rejects.toThrow(
    `run from ${FIRST} to ${THIRD}`,
  );
});

describe('a damaged snapshot is rebuilt, not believed', () => {
  function inCache(location, work) {
    const db = openDatabase(`${location}.cache`);
    const result = work(db);
    db.close();
    return result;
  }
  const snapshots = (location) =>
    inCache(location, (db) => db.prepare('SELECT digest, hex(bytes) FROM snapshots ORDER BY 1').all());
  const setAll = (bytes) => (location) =>
    inCache(location, (db) => db.prepare('UPDATE snapshots SET bytes = ?').run(bytes));

  test.each([
    { what: 'bytes that do not unpack', damage: setAll(Buffer.from('junk')) },
    { what: 'well-formed but false books', damage: setAll(deflateSync(Books.empty().snapshot())) },
    { what: 'a cache that is no database', damage: (location) => writeFileSync(`${location}.cache`, 'x'.repeat(5000)) },
  ])('$what', async ({ damage }) => {
    const location = copy(true);
    damage(location);
    await using(location, async (novate) => {
      expect(await new House(novate).positions()).toEqual({ '0101 A': 40, '0202 A': 100, '0303 A': -140 });
      expect((await novate.replay(SECOND)).verified).toBe(true);
    });
    expect(snapshots(location)).toEqual(snapshots(honest.location));
  });

  test("another log's cache", async () => {
    const { location } = await writeLog(61);
    copyFileSync(`${honest.location}.cache`, `${location}.cache`);
    expect(await using(location, (novate) => new House(novate).positions())).toMatchObject({ '0101 A': 39 });
  });
});
