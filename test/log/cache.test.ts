import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';
import { Random } from '../../src/simulation/random.ts';
import { deposit, House, wholeDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';

const WAYS = Number(process.env.NOVATE_DAMAGES ?? 60);
const SEED = process.env.NOVATE_SEED ?? 'cache';
const PAGE = 16_384;
const DAYS = ['2021-01-25', '2021-01-26', '2021-01-27'];

const { path, file } = scratch();
const [log, copy] = [path(), path()];
const upload = file('funds.csv', `member,amount\n${'0101,1.00\n'.repeat(5)}`);
const sent = [];
/** The cache as it was after each day. */
const caches = [];

beforeAll(async () => {
  const house = await House.open(log);
  await house.given({ type: 'Provenance', kind: 'simulated', note: 'a test' });
  await house.novate.submitFile(upload, { as: 'FundDeposit' });
  for (const date of DAYS) {
    const fresh = [deposit('0202', 5, { id: `d-${date}` }), house.trade(date, '0101', '0202', 7)];
    await house.novate.submit([...sent, ...fresh, ...wholeDay(date)]);
    sent.push(...fresh);
    await house.novate.close();
    caches.push(readFileSync(`${log}.cache`));
    house.novate = await Novate.open(log);
  }
  await house.novate.close();
});

const QUESTIONS = [
  async (novate) => ({ ...(await novate.submit([...sent, deposit('0202', 1, { id: 'new' })])), position: 0 }),
  (novate) => novate.submitFile(upload, { as: 'FundDeposit' }),
  (novate) => novate.report('days', { date: DAYS[2] }),
  (novate) => novate.report('money', { date: DAYS[1] }),
  (novate) => novate.report('activity', { date: DAYS[2] }),
  (novate) => novate.replay(DAYS[1]),
];

/** Any question may be the first to meet the damage. */
async function answers(damage, first = 0) {
  copyFileSync(log, copy);
  for (const suffix of ['-wal', '-shm']) rmSync(`${copy}.cache${suffix}`, { force: true });
  writeFileSync(`${copy}.cache`, caches.at(-1));
  damage(`${copy}.cache`);
  const novate = await Novate.open(copy);
  const given = [];
  for (const step of QUESTIONS.keys()) {
    const index = (first + step) % QUESTIONS.length;
    given[index] = await QUESTIONS[index](novate);
  }
  await novate.close();
  return given;
}

function inBytes(cache, change) {
  const bytes = readFileSync(cache);
  change(bytes);
  writeFileSync(cache, bytes);
}

function flipped(bytes, random) {
  // Most of the file is empty, so the bit lies in a byte that is used.
  const used = [];
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0) used.push(at);
  bytes[used.length > 0 ? random.pick(used) : 0] ^= 1 << random.integer(0, 7);
  return bytes;
}

function inRow(cache, random, change) {
  const db = openDatabase(cache);
  const table = random.pick(['root', 'buckets', 'buckets', 'buckets', 'snapshots']);
  const rows = db.prepare(`SELECT * FROM ${table}`).all();
  rows.push(...change(rows.splice(random.integer(0, rows.length - 1), 1)[0]));
  db.exec(`DELETE FROM ${table}`);
  for (const values of rows.map(Object.values))
    db.prepare(`INSERT OR REPLACE INTO ${table} VALUES (${values.map(() => '?')})`).run(...values);
  db.close();
}

const pageIn = (bytes, random) => PAGE * random.integer(0, bytes.length / PAGE - 1);

const DAMAGE = {
  'a bit': (cache, random) => inBytes(cache, (bytes) => flipped(bytes, random)),
  'a lost row': (cache, random) => inRow(cache, random, () => []),
  'a changed row': (cache, random) =>
    inRow(cache, random, (row) => {
      const [column, cell] = random.pick(Object.entries(row));
      const changed =
        typeof cell === 'number' ? cell ^ (1 << random.integer(0, 6)) : flipped(Buffer.from(cell), random);
      return [{ ...row, [column]: typeof cell === 'string' ? String(changed) : changed }];
    }),
  'an empty page': (cache, random) => inBytes(cache, (bytes) => bytes.subarray(pageIn(bytes, random)).fill(0, 0, PAGE)),
  'an older page': (cache, random) =>
    inBytes(cache, (bytes) => {
      const older = random.pick(caches.slice(0, -1));
      const at = pageIn(older, random);
      older.copy(bytes, at, at, at + PAGE);
    }),
  'an older copy': (cache, random) => {
    writeFileSync(cache, random.pick(caches.slice(0, -1)));
    if (random.integer(0, 1) === 1) inRow(cache, random, () => []);
  },
};

test(
  `no answer changes when the cache is damaged in ${WAYS} ways`,
  async () => {
    const expected = await answers(rmSync);
    expect(expected).toMatchObject([
      { accepted: 1, repeated: 6 },
      { alreadyRecorded: 5, accepted: 0 },
      { rows: DAYS.map((date) => ({ date })), markings: [{ kind: 'simulated' }] },
      { date: DAYS[1] },
      { date: DAYS[2] },
      { verified: true },
    ]);
    const kinds = Object.keys(DAMAGE);
    for (let way = 0; way < WAYS; way++) {
      const [kind, seed] = [kinds[way % kinds.length], `${SEED}/${way}`];
      const random = new Random(seed);
      const given = await answers((cache) => DAMAGE[kind](cache, random), random.integer(0, QUESTIONS.length - 1));
      expect({ kind, seed, given }).toEqual({ kind, seed, given: expected });
    }
  },
  120_000 + 1000 * WAYS,
);

test('a running writer notices rows that go from the cache, and the cache of another log is not believed', async () => {
  copyFileSync(log, copy);
  writeFileSync(`${copy}.cache`, caches.at(-1));
  const novate = await Novate.open(copy);
  await novate.report('days');
  openDatabase(`${copy}.cache`).exec('DELETE FROM buckets').close();
  expect(await novate.submit(sent)).toMatchObject({ accepted: 0, repeated: 6 });
  await novate.close();

  const other = path();
  writeFileSync(`${other}.cache`, caches.at(-1));
  const house = await House.open(other);
  expect(await house.novate.submit(sent)).toMatchObject({ accepted: 6 });
  expect(await house.novate.markings()).toEqual([]);
  await house.novate.close();
});

test.each([
  ['missing', 'DELETE FROM events'],
  ['retyped', "UPDATE events SET type = 'Member'"],
])('with its cache in place, a report notices a %s event in its range', async (_, change) => {
  copyFileSync(log, copy);
  writeFileSync(`${copy}.cache`, caches.at(-1));
  tamper(copy, (db) =>
    db.exec(`${change} WHERE position = (SELECT max(position) FROM events WHERE type = 'SharesAllocated')`),
  );
  const novate = await Novate.open(copy);
  await expect(novate.report('activity', { date: DAYS[2] })).rejects.toThrow('the log is damaged at position');
  await novate.close();
});
