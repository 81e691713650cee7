import { readFileSync, writeFileSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { Novate, NovateError } from '../../src/index.ts';
import { decodeOpening, encodeOpening } from '../../src/log/day-export.ts';
import { REPORTS } from '../../src/reports/reports.ts';
import { Random } from '../../src/simulation/random.ts';
import { collect, deposit, House, wholeDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';

const { path } = scratch();
const DATE = '2014-02-05';

async function exported(novate, date) {
  const file = path('day.db');
  await novate.exportDay(date, file);
  return { file, day: await Novate.open(file) };
}

let market;
beforeAll(async () => {
  market = await Novate.open(':memory:');
  await market.simulate({ days: 4, trades: 200 });
});

test('each day replays on its own, and ties to the seal of the day before', async () => {
  let previousSeal = null;
  for (const { date, seal } of (await market.report('days')).rows) {
    const { day } = await exported(market, date);
    expect(await day.replay(date, { seal, fromStart: true })).toMatchObject({ verified: true, seal, previousSeal });
    previousSeal = seal;
    await day.close();
  }
});

test("it gives the log's own reports, explanations and events for that day, and says that it is simulated", async () => {
  const { day } = await exported(market, DATE);
  const overManyDays = [
    'days',
    'fail-history',
    'threshold',
    'threshold-spells',
    'aged-fails',
    'trades',
    'fund-history',
    'threshold-history',
  ];
  for (const name of Object.keys(REPORTS).filter((each) => !overManyDays.includes(each))) {
    const options = { date: DATE, ...(name === 'obligations' && { status: 'open' }) };
    expect(await day.report(name, options)).toEqual(await market.report(name, options));
  }
  const { rows, markings } = await day.report('days');
  expect([rows.map(({ date }) => date), markings[0].kind]).toEqual([[DATE], 'simulated']);
  const question = { date: DATE, cusip: '990000101', member: '0101' };
  expect(await day.explainAllocation(question)).toEqual(await market.explainAllocation(question));
  expect(await day.explainMargin({ date: DATE, member: '0101' })).toEqual(
    await market.explainMargin({ date: DATE, member: '0101' }),
  );
  const events = await collect(day.events());
  expect(events).toEqual((await collect(market.events({ after: events[0].position - 1 }))).slice(0, events.length));
  await expect(day.report('positions', { date: '2014-02-04' })).rejects.toThrow('no close of 2014-02-04');
  await day.close();
});

test('it carries the earlier ids that the day met, and no others', async () => {
  const house = await House.open();
  const [met, unmet] = [house.trade('2021-01-25', '0101', '0202', 5), house.trade('2021-01-25', '0101', '0202', 7)];
  await house.given(
    met,
    unmet,
    deposit('0303', 1, { id: 'met' }),
    deposit('0303', 1, { id: 'unmet' }),
    wholeDay('2021-01-25'),
  );
  await house.novate.submit([met, deposit('0303', 2, { id: 'met' }), ...wholeDay('2021-01-26')]);
  const { file, day } = await exported(house.novate, '2021-01-26');
  expect((await day.replay('2021-01-26')).verified).toBe(true);
  await day.close();
  const opening = tamper(file, (db) => inflateSync(db.prepare('SELECT books FROM opening').pluck().get()));
  expect([opening.includes('met'), opening.includes('unmet')]).toEqual([true, false]);
});

test('changed opening books fail the audit', async () => {
  const { file, day } = await exported(market, DATE);
  await day.close();
  tamper(file, (db) => {
    const books = inflateSync(db.prepare('SELECT books FROM opening').pluck().get());
    books[books.indexOf('Simulated member')] = 115;
    db.prepare('UPDATE opening SET books = ?').run(deflateSync(books));
  });
  const changed = await Novate.open(file);
  expect((await changed.replay(DATE)).failure.problem).toMatch('opening books are not those that were sealed');
  await changed.close();
});

test('it takes no submissions, and overwrites no file', async () => {
  const { file, day } = await exported(market, DATE);
  const bytes = readFileSync(file);
  await expect(day.submit([{ type: 'Member', member: '0999', name: 'x' }])).rejects.toThrow('takes no submissions');
  await expect(market.exportDay('2014-02-04', file)).rejects.toThrow('already exists');
  await day.close();
  expect(readFileSync(file).equals(bytes)).toBe(true);
});

describe('an export is covered whole', () => {
  const DAY = '2021-01-26';
  const [log, original, changed] = [path(), path(), path()];
  const kept = {};
  beforeAll(async () => {
    const house = await House.open(log);
    const met = [house.trade('2021-01-25', '0101', '0202', 5), deposit('0202', 9, { id: 'met' })];
    await house.given({ type: 'Provenance', kind: 'simulated', note: 'sealed' }, met, wholeDay('2021-01-25'));
    await house.given(met, house.trade(DAY, '0303', '0202', 2), wholeDay(DAY));
    await house.given({ type: 'Provenance', kind: 'hypothetical', note: 'made after the close' });
    const { seal, digest } = await house.novate.exportDay(DAY, original);
    Object.assign(kept, { seal, digest });
    await house.novate.close();
  });

  async function ask(change, question) {
    writeFileSync(changed, readFileSync(original));
    change(changed);
    const day = await Novate.open(changed);
    return question(day).finally(() => day.close());
  }
  const inSql = (work) => (file) => tamper(file, work);
  const inOpening = (change, asFirstRelease = false) =>
    inSql((db) => {
      const opening = decodeOpening(db.prepare('SELECT books FROM opening').pluck().get(), 1);
      db.prepare('UPDATE opening SET books = ?').run(encodeOpening({ ...opening, ...change(opening) }));
      if (asFirstRelease) db.exec('ALTER TABLE opening DROP COLUMN digest');
    });
  const withoutLateMark = ({ markings }) => ({ markings: markings.slice(0, 1) });
  function withLaterEvents(file) {
    const later = tamper(log, (db) => db.prepare('SELECT * FROM events ORDER BY position DESC LIMIT 2').raw().all());
    tamper(file, (db) => later.map((row) => db.prepare('INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)').run(...row)));
  }

  test.each([
    ['events after the seal', withLaterEvents, 'goes on after the seal'],
    [
      'no seal',
      inSql((db) => db.exec('DELETE FROM events WHERE position = (SELECT max(position) FROM events)')),
      'cut off',
    ],
    [
      'a sealed mark taken out',
      inOpening(() => ({ markings: [] }), true),
      'marked as simulated, but the export is not',
    ],
    ['a later mark taken out', inOpening(withoutLateMark), 'do not match its digest'],
    [
      'an earlier id taken out',
      inOpening(({ earlierSubmissions }) => ({ earlierSubmissions: earlierSubmissions.slice(1) })),
      'its digest',
    ],
  ])('with %s it fails the audit, and gives no report', async (_, change, problem) => {
    for (const fromStart of [false, true])
      expect((await ask(change, (day) => day.replay(DAY, { fromStart }))).failure.problem).toMatch(problem);
    expect((await ask(change, (day) => day.verify())).failure.problem).toMatch(problem);
    await expect(ask(change, (day) => day.report('money'))).rejects.toThrow(problem);
  });

  test('a forger who also takes the digest out is exposed by the digest that was kept', async () => {
    const forged = inOpening(withoutLateMark, true);
    expect(await ask(forged, (day) => day.replay(DAY))).toMatchObject({
      verified: true,
      export: { statesDigest: false },
    });
    expect((await ask(forged, (day) => day.replay(DAY, kept))).failure.problem).toMatch(
      'not the file that was exported',
    );
  });

  const WAYS = Number(process.env.NOVATE_DAMAGES ?? 80);
  test(
    `each of ${WAYS} changes is caught, or changes no answer`,
    async () => {
      const QUESTIONS = [
        (day) => day.replay(DAY).then((result) => (result.verified ? result : 'caught')),
        (day) => day.report('money'),
        (day) => day.report('activity', { date: DAY }),
        (day) => collect(day.events()),
      ];
      const caught = (error) => (error instanceof NovateError ? 'caught' : Promise.reject(error));
      const answers = (change) => ask(change, (day) => Promise.all(QUESTIONS.map((each) => each(day).catch(caught))));
      const expected = await answers(() => {});
      expect(expected[0]).toMatchObject({ seal: kept.seal, export: { digest: kept.digest, statesDigest: true } });

      const bytes = readFileSync(original);
      const used = [...bytes.keys()].filter((at) => bytes[at] !== 0);
      const flip = (buffer, at, random) =>
        Buffer.from(buffer).fill(buffer[at] ^ (1 << random.integer(0, 7)), at, at + 1);
      const anyRow = (db, random) => random.pick(db.prepare('SELECT position FROM events').pluck().all());
      const CHANGES = [
        (random) => (file) => writeFileSync(file, flip(bytes, random.pick(used), random)),
        (random) => inSql((db) => db.prepare('DELETE FROM events WHERE position = ?').run(anyRow(db, random))),
        (random) => (file) => {
          const page = 16_384 * random.integer(0, bytes.length / 16_384 - 1);
          writeFileSync(file, Buffer.from(bytes).fill(0, page, page + 16_384));
        },
        (random) =>
          inSql((db) => {
            const books = inflateSync(db.prepare('SELECT books FROM opening').pluck().get());
            db.prepare('UPDATE opening SET books = ?').run(
              deflateSync(flip(books, random.integer(0, books.length - 1), random)),
            );
          }),
      ];
      let catches = 0;
      for (let way = 0; way < WAYS; way++) {
        const seed = `${process.env.NOVATE_SEED ?? 'export'}/${way}`;
        const given = await answers(CHANGES[way % 2 === 0 ? 0 : 1 + (way % 3)](new Random(seed))).catch(caught);
        if (given.includes('caught')) catches++;
        if (given === 'caught') continue;
        expect({ seed, given }).toEqual({
          seed,
          given: expected.map((each, index) => (given[index] === 'caught' ? 'caught' : each)),
        });
      }
      expect(catches).toBeGreaterThan(WAYS / 2);
    },
    120_000 + 500 * WAYS,
  );
});
