// The index and the intraday snapshots may cost time, and never change an answer.
import { copyFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { Books } from '../../projections/books.ts';
import { Novate } from '../../src/index.ts';
import { digestOf } from '../../src/log/chain/chain.ts';
import { House, wholeDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';

const { path } = scratch();

/** The buyer holds 100 of a security that splits two for one. */
async function expectStatement(novate) {
  const { rows } = await novate.report('accounting-summary', { date: '2021-01-26', member: '0101' });
  expect(rows[0]).toMatchObject({ cusip: '990000101', opening: 100, miscellaneous: 100, closing: 200 });
}

async function refusedOpen(log = path()) {
  const novate = await Novate.open(log);
  const { refusals } = await novate.submitFile('test/cases/refused-open.jsonl');
  expect(refusals).toMatchObject([{ type: 'OpenDay', code: 'amount-too-large', fault: { cusip: '990000505' } }]);
  return novate;
}

test('the outcomes of a step that was refused halfway are not indexed', async () => {
  const novate = await refusedOpen();
  await expectStatement(novate);
  await novate.close();
});

test.each([
  ['twice', (position) => position],
  ['in the place of another type', (position) => position - 1],
])('an index that has an outcome %s is rebuilt', async (_, placeOf) => {
  const novate = await refusedOpen();
  const [{ log }, end] = [novate, await novate.position()];
  const positions = () => log.ask(end, (catalog) => catalog.positionsOf(['PositionsJournalled'], 0, end));
  const right = await positions();
  log.catalog.index.add('type PositionsJournalled', placeOf(right[0]), 0);
  await expectStatement(novate);
  expect(await positions()).toEqual(right);
  await novate.close();
});

test('the cache of release 0.2.0, which may be wrong, is not used', async () => {
  const log = path();
  await (await refusedOpen(log)).close();
  tamper(`${log}.cache`, (db) => db.exec("PRAGMA user_version = 5; INSERT INTO snapshots VALUES ('of 0.2.0', x'00')"));
  const novate = await Novate.open(log);
  await expectStatement(novate);
  await novate.close();
  expect(tamper(`${log}.cache`, (db) => db.prepare("SELECT 1 FROM snapshots WHERE digest = 'of 0.2.0'").all())).toEqual(
    [],
  );
});

test('the books within a day open from their intraday snapshot, unless that is damaged', async () => {
  const honest = path();
  const house = await House.open(honest);
  await house.novate.close();
  house.novate = await Novate.open(honest, { tuning: { snapshotFromRows: 1 } });
  await house.given(house.trade('2021-01-25', '0101', '0202', 5), wholeDay('2021-01-25')[0]);
  await house.novate.close();
  const { position, digest } = tamper(`${honest}.cache`, (db) => db.prepare('SELECT * FROM intraday').get());

  async function openedAfter(sql) {
    const [log, empty, used] = [path(), Books.empty().snapshot(), []];
    for (const suffix of ['', '.cache']) copyFileSync(honest + suffix, log + suffix);
    tamper(`${log}.cache`, (db) => {
      db.prepare('INSERT INTO snapshots VALUES (?, ?)').run(digestOf(empty), deflateSync(empty));
      db.exec(sql.replace('EMPTY', digestOf(empty)));
    });
    const novate = await Novate.open(log, { tuning: { onUse: (name) => used.push(name) } });
    const books = await novate.books({ at: position });
    await novate.close();
    return [used, digestOf(books.snapshot())];
  }
  expect(await openedAfter('SELECT 1')).toEqual([['intraday snapshot'], digest]);
  for (const sql of [
    "UPDATE intraday SET digest = 'EMPTY'",
    'UPDATE intraday SET position = position - 2',
    `UPDATE snapshots SET bytes = (SELECT bytes FROM snapshots WHERE digest = 'EMPTY') WHERE digest = '${digest}'`,
  ])
    expect(await openedAfter(sql)).toEqual([[], digest]);
});
