import { randomBytes } from 'node:crypto';
import grpc from '@grpc/grpc-js';
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { DamagedLogError, InputError, Novate, StoreError } from '../../src/index.ts';
import { parseAddress } from '../../src/log/stores/esdb/address.ts';
import { EsdbStore } from '../../src/log/stores/esdb/esdb-store.ts';
import { PositionConflict } from '../../src/log/stores/store.ts';
import { comparable, record } from '../log/store-contract.ts';
import { collect, deposit, House } from '../support/house.ts';
import { scratch, until } from '../support/places.ts';
import { StandIn } from './stand-in.ts';

process.env.NOVATE_CACHE_DIR = scratch().folder;
const { UNAVAILABLE, CANCELLED, ABORTED, PERMISSION_DENIED } = grpc.status;
const HASTY = '&defaultDeadline=400';

let cluster;
const opened = [];
const kept = (each) => opened[opened.push(each) - 1];
beforeEach(async () => {
  cluster = await StandIn.start(2);
  cluster.behind = 1;
});
afterEach(async () => {
  await Promise.all(opened.splice(0).map((each) => each.close()));
  cluster.stop();
});

const open = async (url = cluster.url(), attempts) =>
  kept(await EsdbStore.open(parseAddress(attempts ? `${url}&maxDiscoverAttempts=${attempts}` : url)));
const records = (from, count, more) => Array.from({ length: count }, (_, index) => record(from + index, more));
const all = async (store) => comparable(await collect(store.read({ after: 0, through: 1e6 })));
const elect = (index) => Object.assign(cluster, { leader: cluster.nodes[index] });

describe('an append', () => {
  test.each([
    { what: 'is written, and never answered', fault: {} },
    { what: 'is written, and answered Unavailable', fault: { code: UNAVAILABLE } },
    { what: 'is written, and answered Cancelled', fault: { code: CANCELLED } },
    { what: 'is cut off, and written in part', fault: { code: CANCELLED, cutAfter: 2 } },
    { what: 'times out in the server, unwritten', fault: { code: ABORTED, written: false } },
  ])('that $what is recorded once', async ({ fault }) => {
    const store = await open(cluster.url(HASTY));
    const written = records(1, 6);
    for (const part of [written.slice(0, 3), written.slice(3)]) {
      cluster.appendFaults.push(fault);
      await store.append(part);
    }
    expect(await all(store)).toEqual(comparable(written));
    expect(cluster.appends[1].ids).toEqual(cluster.appends[0].ids);
    expect(Number(cluster.appends[0].deadline)).toBeLessThan(Date.now() + 1000);
  });

  test('that is cut off, and overtaken by another writer, doubles and loses no deposit', async () => {
    const house = await House.open(cluster.url());
    const rival = kept(await Novate.open(cluster.url()));
    kept(house.novate);
    const cash = (amount) => ({ type: 'FundDeposit', member: '0101', amount });
    // The cut falls inside the second commit, which the rival finishes before it adds its own.
    cluster.appendFaults.push({ code: CANCELLED, cutAfter: 3, meanwhile: () => rival.submit([cash('1000')]) });
    await house.given(cash('1'), cash('10'), cash('100'));
    const deposits = await house.events({ types: ['FundDeposit'] });
    expect(deposits.map(({ data }) => data.amount)).toEqual(['1.00', '10.00', '1000.00', '100.00']);
  });

  test('is given up after a bounded number of tries, as of unknown outcome', async () => {
    const store = await open(cluster.url(), 3);
    cluster.appendFaults.push(...Array(9).fill({ code: UNAVAILABLE, written: false }));
    await expect(store.append(records(1, 1))).rejects.toThrow(/after 3 attempts.*may or may not/);
    expect(cluster.appends).toHaveLength(3);
  });

  test('that is denied is not sent again', async () => {
    const store = await open();
    cluster.appendFaults.push({ code: PERMISSION_DENIED, written: false });
    await expect(store.append(records(1, 1))).rejects.toBeInstanceOf(StoreError);
    expect(cluster.appends).toHaveLength(1);
  });

  test("of the very same records as another writer's conflicts, since they are two submissions", async () => {
    const [one, other] = [await open(), await open()];
    const written = records(1, 2);
    await one.append(written);
    await expect(other.append(written)).rejects.toBeInstanceOf(PositionConflict);
    expect(await all(one)).toEqual(comparable(written));
  });

  test('waits for a server that is down to come back', async () => {
    const [node] = cluster.nodes;
    const store = await open(cluster.url('', [node]));
    node.stop();
    const written = records(1, 100, { body: randomBytes(8000) });
    await Promise.all([store.append(written), new Promise((done) => setTimeout(done, 200)).then(() => node.start())]);
    expect(await all(store)).toEqual(comparable(written));
  });
});

describe('a change of leader', () => {
  test('is followed by appends and by reads, even from one host', async () => {
    const store = await open(cluster.url('', [cluster.nodes[0]]));
    const written = records(1, 4);
    await store.append(written.slice(0, 2));
    elect(1);
    await store.append(written.slice(2));
    elect(0);
    expect(await all(store)).toEqual(comparable(written));
    elect(1);
    expect(await (await open(cluster.url('', [cluster.nodes[0]]))).head()).toEqual({ written: 4, committed: 4 });
  });

  test('is found through esdb+discover://', async () => {
    elect(1);
    const store = await open(cluster.url('', [cluster.nodes[0]]).replace('esdb', 'esdb+discover'));
    await store.append(records(1, 2));
    expect((await store.head()).written).toBe(2);
  });

  test('between the write and its answer doubles no deposit', async () => {
    const house = await House.open(cluster.url());
    kept(house.novate);
    function crash() {
      cluster.leader.stop();
      elect(1);
    }
    cluster.appendFaults.push({ meanwhile: crash });
    await house.given(deposit('0101', 7));
    await house.given(deposit('0101', 8));
    const rows = await house.events({ types: ['DepositoryMovement'], rows: true });
    expect(rows.map((row) => JSON.stringify(row).match(/"quantity":(\d+)/)[1])).toEqual(['7', '8']);
    expect(cluster.nodes[0].server).toBeUndefined();
  });

  test('is found after discovery has once failed', async () => {
    const store = await open(cluster.url('&discoveryInterval=1'), 3);
    cluster.stop();
    await expect(store.head()).rejects.toThrow('nothing listens there');
    await elect(1).leader.start();
    await until(() => store.head().catch(() => false));
  });
});

describe('a read', () => {
  test.each([
    { what: 'fails', fault: { after: 5, code: UNAVAILABLE } },
    { what: 'ends unasked', fault: { after: 5 } },
    { what: 'ends before its first event', fault: { after: 0 } },
    { what: 'goes quiet', fault: { after: 5, hang: true } },
    { what: 'is never answered', fault: { after: 0, hang: true } },
  ])('that $what goes on from the last event, and leaves no call open', async ({ fault }) => {
    const store = await open(cluster.url(HASTY));
    const written = records(1, 20);
    await store.append(written);
    cluster.readFaults.push(fault, fault);
    expect(await all(store)).toEqual(comparable(written));
    expect(cluster.readFaults).toEqual([]);
    await until(() => cluster.reads.every((read) => !read.open));
  });

  test('and a subscription dropped under a live follower skip and repeat nothing', async () => {
    const house = await House.open(cluster.url());
    kept(house.novate);
    const follower = kept(await Novate.open(cluster.url()));
    const seen = [];
    const stop = new AbortController();
    const following = (async () => {
      for await (const event of follower.events({ follow: true, signal: stop.signal })) seen.push(event);
    })();
    const caughtUp = async () => {
      const end = await house.novate.position();
      await until(() => seen.at(-1)?.position === end);
    };
    await caughtUp();
    function crash() {
      cluster.leader.stop();
      elect(1);
    }
    crash();
    cluster.readFaults.push({ after: 2, code: UNAVAILABLE }, { after: 1 });
    await house.given(
      Array.from({ length: 10 }, (_, index) => [
        deposit('0101', 1),
        { type: 'Member', member: `07${10 + index}`, name: 'N' },
      ]).flat(),
    );
    await caughtUp();
    stop.abort();
    await following;
    expect(seen).toEqual(await house.events());
    expect(cluster.readFaults).toEqual([]);
    await until(() => cluster.subscriptions.size === 0);
  });

  test('is not needed by a follower, which has its events from the subscription', async () => {
    const house = await House.open(cluster.url());
    kept(house.novate);
    const follower = kept(await Novate.open(cluster.url()));
    const events = follower.events({ follow: true, types: ['LogMarked'] });
    const mark = async (note) =>
      (await Promise.all([events.next(), house.given({ type: 'Provenance', kind: 'simulated', note })]))[0];
    await mark('first');
    await until(() => cluster.subscriptions.size === 1);
    cluster.reads.length = 0;
    expect((await mark('second')).value.data.note).toBe('second');
    expect(cluster.reads.filter(({ sent }) => sent > 0)).toEqual([]);
  });

  test('of large events takes a few at a time, and is cancelled when left', async () => {
    const store = await open();
    await store.append([record(1, { body: randomBytes(1_000_000) })]);
    cluster.streams.set('novate', Array(60).fill(cluster.streams.get('novate')[0]));
    for await (const { position } of store.read({ after: 0, through: 60 })) if (position === 7) break;
    await until(() => cluster.reads.every((read) => !read.open));
    expect(cluster.reads.reduce((sum, { sent }) => sum + sent, 0)).toBeLessThan(25);
  });

  test('of the head of a quiet log is one call that carries no event', async () => {
    await (await open()).append(records(1, 3));
    const store = await open();
    await store.head();
    cluster.reads.length = 0;
    expect(await store.head()).toEqual({ written: 3, committed: 3 });
    expect(cluster.reads).toMatchObject([{ sent: 0 }]);
  });
});

describe('a stream', () => {
  test.each([
    { metadata: { order: 1 }, message: 'is not a Novate log. It was left untouched' },
    { metadata: { novateFormat: 4 }, message: 'is in format 4' },
  ])('that $message', async ({ metadata, message }) => {
    cluster.plant('novate', metadata);
    const error = await Novate.open(cluster.url()).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringContaining(message)]);
    expect(cluster.appends).toEqual([]);
  });

  test.each([
    { what: 'a newer release', metadata: { novateFormat: 4 }, kind: InputError },
    { what: 'another program', metadata: {}, kind: DamagedLogError },
  ])('to which $what has added takes no more', async ({ metadata, kind }) => {
    const house = await House.open(cluster.url());
    kept(house.novate);
    cluster.plant('novate', metadata);
    await expect(house.given(deposit('0101', 1))).rejects.toBeInstanceOf(kind);
    expect(cluster.streams.get('novate').at(-1).type).toBe('Other');
  });

  test('whose events are all gone is not taken for a new log', async () => {
    cluster.streams.set('novate', [undefined, undefined]);
    await expect((await open()).append(records(1, 1))).rejects.toThrow('have been deleted');
  });
});
