// Through the built command, since only that has threads.
import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import { beforeAll, expect, test } from '@jest/globals';
import { Relay } from '../../dist/src/audit/relay.js';
import { Books } from '../../projections/index.ts';
import { Novate } from '../../src/index.ts';
import { digestOf } from '../../src/log/chain.ts';
import { Database } from '../../src/log/sqlite.ts';
import { DATE, referenceLog, tradesCsv } from '../faults/day.ts';
import { command } from '../support/command.ts';
import { novate, scratch } from '../support/places.ts';
import { recomputeChain, rewriteEvent, tamper } from '../support/tamper.ts';

const place = scratch();
const NEXT = '2021-01-29';
let honest;

const query = (file, sql) => tamper(file, (db) => db.prepare(sql).get());

beforeAll(async () => {
  const log = await referenceLog(place);
  const trades = tradesCsv(250_000, 'r', (row) => `T${row}`);
  await command(['submit', place.file('trades.csv', trades), '--log', log]);
  await command(['settle', DATE, '--log', log]);
  // The first trade again, which a later leg knows for a repeat only by the earlier days.
  await command(['submit', place.file('again.csv', trades.split('\n', 2).join('\n')), '--log', log]);
  await command(['settle', NEXT, '--log', log]);
  honest = { log, waypoint: query(`${log}.cache`, 'SELECT * FROM waypoints'), result: replay(log, 1) };
});

function copy() {
  const log = place.path();
  for (const suffix of ['', '.cache']) copyFileSync(honest.log + suffix, log + suffix);
  return log;
}

function replay(log, threads) {
  const env = { ...process.env, NOVATE_THREADS: String(threads) };
  return novate(['replay', NEXT, '--from-start', '--format', 'json', '--log', log], { env }).json();
}

test('any number of threads finds the same', () => {
  expect(honest.result).toMatchObject({ verified: true, from: 1, submissions: 1 + 200 + 250_000 + 4 + 1 + 4 });
  expect([replay(honest.log, 2), replay(honest.log, 3)]).toEqual([honest.result, honest.result]);
});

test('a leg counts only after the same chain and the same books, and trusts no index', async () => {
  const log = copy();
  tamper(`${log}.cache`, (db) => db.exec('DELETE FROM buckets'));
  const { position, digest } = honest.waypoint;
  const { tip } = query(log, `SELECT lower(hex(hash)) AS tip FROM events WHERE position = ${position}`);
  const { through, seal, previousSeal } = honest.result;
  const leg = { location: log, date: NEXT, through, fromStart: true, waypoints: [honest.waypoint] };
  const handOver = (...arrivedAt) => new Relay(leg).handOver(...arrivedAt);

  expect(await handOver(tip, digest)).toMatchObject({ seal, previousSeal, through, submissions: 4 + 1 + 4 });
  expect([await handOver(tip, 'other books'), await handOver('another chain', digest)]).toEqual([undefined, undefined]);
});

test('threads start in a program that Node was given as text', () => {
  const script = `import { Thread } from './dist/src/threads/threads.js';
    const thread = new Thread('./dist/src/audit/worker.js');
    console.log(await thread.run({ location: ':memory:', waypoints: [{ digest: 'none' }] }));
    await thread.stop();`;
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, '']);
});

test('a command in the middle of a day opens it from its waypoint, unless that is damaged', async () => {
  const { position, digest } = honest.waypoint;
  async function openedAfter(sql) {
    const location = copy();
    const empty = Books.empty().snapshot();
    tamper(`${location}.cache`, (db) => {
      db.prepare('INSERT INTO snapshots VALUES (?, ?)').run(digestOf(empty), deflateSync(empty));
      db.exec(sql.replace('EMPTY', digestOf(empty)));
    });
    const opened = await Novate.open(location);
    const isBelieved = (await opened.log.waypointIn({ after: 0, through: position })) !== undefined;
    const books = await opened.books({ at: position });
    await opened.close();
    return [isBelieved, digestOf(books.snapshot())];
  }
  expect(await openedAfter('SELECT 1')).toEqual([true, digest]);
  for (const sql of [
    "UPDATE waypoints SET digest = 'EMPTY'",
    'UPDATE waypoints SET position = position - 2',
    `UPDATE snapshots SET bytes = (SELECT bytes FROM snapshots WHERE digest = 'EMPTY') WHERE digest = '${digest}'`,
  ])
    expect(await openedAfter(sql)).toEqual([false, digest]);
});

test('false books in the cache change nothing', () => {
  const log = copy();
  const snapshot = Books.empty().snapshot();
  const cache = new Database(`${log}.cache`);
  cache.prepare('INSERT INTO snapshots VALUES (?, ?)').run(digestOf(snapshot), deflateSync(snapshot));
  cache.prepare('UPDATE waypoints SET digest = ?').run(digestOf(snapshot));
  cache.close();
  expect(replay(log, 3)).toEqual(honest.result);
});

test('a forgery in a later leg is named as one thread would name it', () => {
  const log = copy();
  const { position } = query(log, "SELECT min(position) AS position FROM events WHERE type = 'TradesNetted'");
  tamper(log, (db) => {
    rewriteEvent(db, position, (event) => ({ ...event, rows: event.rows.slice(1) }));
    recomputeChain(db);
  });
  // The forger mends the cache too, so that it is still taken for this log's.
  const { hash } = query(log, 'SELECT lower(hex(hash)) AS hash FROM events ORDER BY position DESC LIMIT 1');
  tamper(`${log}.cache`, (db) => {
    const root = db.prepare('SELECT * FROM root').get();
    db.prepare('UPDATE root SET hash = ?, checksum = ?').run(hash, crc32(root.sums, crc32(`${root.position} ${hash}`)));
  });
  const found = replay(log, 3);
  expect(found).toMatchObject({ verified: false, failure: { position } });
  expect(found).toEqual(replay(log, 1));
});
