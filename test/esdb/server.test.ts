// What a cluster does, and Novate on it: against the stand-in, or by `npm run test:cluster` against a real server.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { EventStoreDBClient, jsonEvent } from '@eventstore/db-client';
import { afterAll, afterEach, describe, expect, jest, test } from '@jest/globals';
import { Novate, StoreError } from '../../src/index.ts';
import { parseAddress } from '../../src/log/stores/esdb/address.ts';
import { EsdbStore } from '../../src/log/stores/esdb/esdb-store.ts';
import { PositionConflict } from '../../src/log/stores/store.ts';
import { record, storeContract } from '../log/store-contract.ts';
import { command } from '../support/command.ts';
import { collect, House, wholeDay } from '../support/house.ts';
import { scratch, start, until } from '../support/places.ts';
import { unless } from '../support/skips.ts';
import { certificatesIn } from './certificates.ts';
import { RealCluster } from './real-cluster.ts';
import { StandIn } from './stand-in.ts';

// Before the folder that the nodes write to is removed.
afterAll(() => cluster.stop());
const { folder, path } = scratch();
process.env.NOVATE_CACHE_DIR = folder;
const program = process.env.NOVATE_TEST_ESDB_SERVER;
const certificates = certificatesIn(folder);
const cluster = await (program ? RealCluster.start(program, folder, certificates) : StandIn.start(3, certificates));
jest.setTimeout(300_000);

/** The stand-in needs no time for an election. */
const PACE = program ? '' : '&discoveryInterval=5&maxDiscoverAttempts=5';
/** Only where a node may be silent: elsewhere, a busy machine would miss these and try again and again. */
const IMPATIENCE = program ? '' : '&defaultDeadline=1500&gossipTimeout=1500';
const server = (user = 'admin:changeit@') => `esdb://${user}${cluster.hosts}?tlsCAFile=${certificates.authority}`;
const urlOf = (stream, user) => `${server(user)}&stream=${stream}${PACE}`;

const closers = [];
afterEach(async () => {
  await cluster.heal();
  for (const close of closers.splice(0).reverse()) await close();
});
const kept = (opened) => closers.push(() => opened.close()) && opened;

async function open(url, notices = []) {
  return kept(await Novate.open(url, { onNotice: (notice) => notices.push(notice) }));
}

function officialClient() {
  const client = EventStoreDBClient.connectionString(server());
  closers.push(() => client.dispose());
  return client;
}

const eventsIn = async (stream) => (await collect(officialClient().readStream(stream))).map(({ event }) => event);

async function newHouse(options = '') {
  const stream = randomUUID();
  const url = urlOf(stream) + options;
  const house = await House.open(url);
  return { house, novate: kept(house.novate), stream, url };
}

const fund = (id) => ({ type: 'FundDeposit', id, member: '0101', amount: '1.00' });

storeContract(program ? 'EventStoreDB' : 'stand-in EventStoreDB', () => {
  const address = parseAddress(urlOf(randomUUID()));
  return () => EsdbStore.open(address);
});

describe('each acknowledged deposit is credited once, followed once and published once, with two writers and two publishers', () => {
  const faults = {
    'the leader is killed': () => cluster.kill('leader'),
    'the leader is frozen': () => cluster.freeze('leader'),
    'the quorum is lost': () => cluster.kill('followers'),
    'all nodes are killed': () => cluster.kill('all'),
  };

  test.each(Object.keys(faults))('when %s', async (fault) => {
    const { novate, url } = await newHouse(IMPATIENCE);
    const [target, stop, notices] = [randomUUID(), new AbortController(), []];
    const selection = { types: ['FundDepositChanged'], follow: true, signal: stop.signal };
    const followed = [];
    const caughtUp = [0, 0];
    const background = [
      (async () => {
        for await (const event of (await open(url, notices)).events(selection)) followed.push(event);
      })(),
      ...[0, 1].map(async (index) =>
        (await open(url)).publish(urlOf(target) + IMPATIENCE, {
          ...selection,
          onCaughtUp: (position) => (caughtUp[index] = position),
        }),
      ),
    ];

    let acknowledged = 0;
    let isEnough = false;
    async function deposit(writer, name) {
      for (let serial = 0; !isEnough; serial++) {
        const sent = () =>
          writer
            .submit([fund(`${name}${serial}`)])
            .catch((error) => (error instanceof StoreError ? undefined : Promise.reject(error)));
        while (!(await sent())) await setTimeout(50);
        acknowledged++;
        await setTimeout(10);
      }
    }
    const writers = Promise.all([deposit(novate, 'a'), deposit(await open(url), 'b')]);
    const more = (count = acknowledged + (program ? 30 : 4)) =>
      Promise.race([writers, ...background, until(() => acknowledged >= count)]);
    try {
      await more();
      await until(() => followed.length > 0 && caughtUp.every(Boolean));
      await faults[fault]();
      const isOutage = !fault.includes('leader');
      await (isOutage ? until(() => notices.some((notice) => notice.includes('Waiting for the store'))) : more());
      await cluster.heal();
      await more();
      isEnough = true;
      await writers;
      const end = await novate.position();
      await until(() => followed.at(-1).position === end && caughtUp.includes(end));
      if (isOutage) expect(notices.at(-1)).toMatch('answers again');
    } finally {
      isEnough = true;
      stop.abort();
      await cluster.heal();
      await Promise.allSettled([writers, ...background]);
    }

    const [{ deposit: credited }] = (await novate.report('clearing-fund', { member: '0101' })).rows;
    expect([Number(credited), followed.length]).toEqual([acknowledged, acknowledged]);
    expect(followed).toEqual(await collect(novate.events({ types: selection.types })));
    expect((await eventsIn(target)).map(({ data }) => data)).toEqual(followed);
    expect((await novate.verify()).verified).toBe(true);
  });
});

test('a race that is lost while replication lags is a race', async () => {
  const address = parseAddress(urlOf(randomUUID()));
  const [one, other] = [kept(await EsdbStore.open(address)), kept(await EsdbStore.open(address))];
  await one.append([record(1)]);
  await other.append([record(2)]);
  await cluster.freeze('followers');
  const racing = Promise.allSettled([one.append([record(3)]), other.append([record(3)])]);
  await setTimeout(300);
  await cluster.heal();
  expect((await racing).flatMap(({ reason }) => reason ?? [])).toEqual([expect.any(PositionConflict)]);
  expect([await one.head(), await other.head()]).toMatchObject([{ written: 3 }, { written: 3 }]);
});

test('with the quorum lost, a reader that prefers a follower reads the node that is left, and says how far', async () => {
  const { house, novate, url } = await newHouse();
  await house.given(wholeDay('2021-01-25'));
  const end = await novate.position();
  await cluster.kill('followers');
  const hasty = `${server()}&stream=${parseAddress(url).stream}&maxDiscoverAttempts=1`;
  await until(() =>
    open(hasty).then(
      () => false,
      (error) => /no leader.*nodePreference=follower/.test(error.message),
    ),
  );
  const notices = [];
  const reader = await open(`${url}&nodePreference=follower`, notices);
  expect((await reader.replay('2021-01-25')).verified).toBe(true);
  await reader.close();
  expect(notices).toEqual([expect.stringContaining(`read up to position ${end} from 127.0.0.1`)]);
});

test('a writer that prefers a follower still decides on the leader', async () => {
  const { url } = await newHouse();
  const notices = [];
  const writer = await open(`${url}&nodePreference=follower`, notices);
  expect((await writer.submit([fund('a')])).accepted).toBe(1);
  await writer.close();
  expect(notices).toEqual([]);
});

describe('a stream', () => {
  test.each([
    [{ maxCount: 5000 }, '$maxCount 5000'],
    [{ maxAge: 3600 }, '$maxAge 3600'],
    [{ truncateBefore: 2 }, '$tb 2'],
  ])('with %j takes nothing from a running writer, until that is lifted', async (metadata, named) => {
    const { novate, stream } = await newHouse();
    const client = officialClient();
    await client.setStreamMetadata(stream, metadata);
    await setTimeout(1050);
    const end = await novate.position();
    await expect(novate.submit([fund('a')])).rejects.toThrow(
      `has ${named}, so the server removes its oldest events. Write`,
    );
    expect(await novate.position()).toBe(end);
    await client.setStreamMetadata(stream, {});
    const later = await open(urlOf(stream));
    expect([(await later.submit([fund('a')])).accepted, (await later.verify()).verified]).toEqual([1, true]);
  });

  test.each([
    ['deleteStream', 'has been soft-deleted'],
    ['tombstoneStream', 'deleted for good'],
  ])('after %s is named as such, and takes nothing', async (deletion, message) => {
    const { novate, stream, url } = await newHouse();
    await officialClient()[deletion](stream);
    await setTimeout(50);
    await expect(Novate.open(url)).rejects.toThrow(message);
    await expect(novate.submit([fund('a')])).rejects.toThrow(message);
    await expect(eventsIn(stream)).rejects.toThrow(/not found|deleted/);
  });

  test('that is misspelt is a missing log', async () => {
    const { status, stderr } = await command(['report', 'days', '--log', urlOf('misspelt')]);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^novate: there is no log at esdb:.*stream=misspelt\. /),
    ]);
  });

  test('with a stray event at its end still gives its closed days, with a warning, and can be copied up to one', async () => {
    const { house, stream, url } = await newHouse();
    await house.given(wholeDay('2021-01-25'), fund('a'));
    await officialClient().appendToStream(stream, jsonEvent({ type: 'Stray', data: {} }));
    const notices = [];
    const novate = await open(url, notices);
    for (const fromStart of [false, true])
      expect((await novate.replay('2021-01-25', { fromStart })).verified).toBe(true);
    expect((await novate.report('days', { date: '2021-01-25' })).rows).toHaveLength(1);
    expect((await novate.exportDay('2021-01-25', path())).seal).toHaveLength(64);
    expect((await novate.copyTo(path(), { through: '2021-01-25' })).copied).toBeGreaterThan(0);
    expect(notices).toEqual([expect.stringMatching(/^warning: .*the Stray there was not written by Novate/)]);
    await expect(novate.submit([fund('b')])).rejects.toThrow('novate copy <to> --through <date>');
    expect((await novate.verify()).failure.problem).toMatch('not written by Novate');
  });
});

describe('access', () => {
  test('an auditor with the rights that the manual gives can replay, and cannot write', async () => {
    const { house, stream } = await newHouse();
    await house.given(wholeDay('2021-01-25'));
    for (const user of ['auditor', 'clearing', 'other']) await cluster.addUser(user, 'secret');
    const [readers, admins] = [['clearing', 'auditor'], ['$admins']];
    const acl = {
      readRoles: readers,
      metaReadRoles: readers,
      writeRoles: ['clearing'],
      deleteRoles: admins,
      metaWriteRoles: admins,
    };
    await officialClient().setStreamMetadata(stream, { acl });
    const auditor = await open(urlOf(stream, 'auditor:secret@'));
    expect((await auditor.replay('2021-01-25')).verified).toBe(true);
    await expect(auditor.submit([fund('a')])).rejects.toThrow(/no right to write the stream.*\$w/);
    await expect(open(urlOf(stream, 'other:secret@'))).rejects.toThrow('no right to read');
    expect((await (await open(urlOf(stream, 'clearing:secret@'))).submit([fund('a')])).accepted).toBe(1);
  });

  const [host] = cluster.hosts;
  test.each([
    ['a wrong password', server('admin:wrong@'), 'refused the user name or password. Correct them'],
    ['no password', server(''), 'wants a user name and password. Put'],
    ['an unknown authority', `esdb://admin:changeit@${cluster.hosts}`, 'not known here. Name that authority'],
    [
      'another host name',
      `esdb://${host.replace('127.0.0.1', 'localhost')}?tlsCAFile=${certificates.authority}`,
      'for another host',
    ],
    ['no TLS', `esdb://${host}?tls=false&maxDiscoverAttempts=1`, 'the server uses TLS. Take'],
    ['a missing file', `esdb://${host}?tlsCAFile=absent.pem`, 'must be PEM files that can be read'],
  ])('with %s, the cause and the remedy are named', async (_, url, message) => {
    await expect(Novate.open(url)).rejects.toThrow(message);
  });

  test('tlsVerifyCert=false is honoured, and warned of', async () => {
    const notices = [];
    expect(await (await open(`esdb://admin:changeit@${cluster.hosts}?tlsVerifyCert=false`, notices)).position()).toBe(
      0,
    );
    expect(notices).toEqual([expect.stringContaining('can pose as the server')]);
  });

  // Only the commercial server knows users by their certificates, so these two always use stand-ins.
  test('a client certificate alone can write', async () => {
    const standIn = await StandIn.start(1, { ...certificates, wantsClient: true });
    closers.push(() => standIn.stop());
    const { authority, node } = certificates;
    const house = await House.open(
      `esdb://${standIn.hosts}?tlsCAFile=${authority}&userCertFile=${node.certificate}&userKeyFile=${node.key}`,
    );
    expect(await kept(house.novate).position()).toBeGreaterThan(0);
  });

  test('TLS to a server without it is named', async () => {
    const standIn = await StandIn.start();
    closers.push(() => standIn.stop());
    await expect(Novate.open(`esdb://${standIn.hosts}`)).rejects.toThrow(
      'does not use TLS. If that is meant, add tls=false',
    );
  });
});

describe('publishing', () => {
  test('gives what events prints, splits a large batch by rows, and goes on after a kill', async () => {
    const [log, stream] = [path(), randomUUID()];
    const novate = await open(log);
    await novate.simulate({ days: 1, trades: 10_000 });
    const killed = start(['publish', urlOf(stream), '--follow', '--log', log]);
    const client = officialClient();
    await until(() => collect(client.readStream(stream, { maxCount: 1 })).catch(() => false));
    killed.child.kill('SIGKILL');
    await killed.ended;
    await novate.submit([fund('a')]);
    expect(await novate.publish(urlOf(stream))).toMatchObject({ through: await novate.position() });
    expect((await novate.publish(urlOf(stream))).published).toBe(0);

    const published = await eventsIn(stream);
    const joined = [];
    for (const { type, data, metadata } of published) {
      const { hash } = await novate.log.tipAt(data.position);
      expect([type, metadata]).toMatchObject([data.type, { position: data.position, hash, markings: ['simulated'] }]);
      if (metadata.piece === 0) joined.push(data);
      else joined.at(-1).data.rows.push(...data.data.rows);
    }
    expect(published.length).toBeGreaterThan(joined.length);
    expect(JSON.stringify(joined) === JSON.stringify(await collect(novate.events()))).toBe(true);
  });

  test("for a member gives that member's view, and refuses any other target", async () => {
    const { house, novate, url } = await newHouse();
    await house.given(
      house.trade('2021-01-25', '0101', '0202', 5),
      house.trade('2021-01-25', '0303', '0202', 5),
      wholeDay('2021-01-25'),
    );
    const [stream, options] = [randomUUID(), { viewer: '0101', rows: true }];
    await novate.publish(urlOf(stream), options);
    const held = async () => (await eventsIn(stream)).map(({ data }) => data);
    expect(await held()).toEqual(await house.events(options));

    const other = await newHouse();
    await other.house.given(wholeDay('2021-01-25'), wholeDay('2021-01-26'));
    await expect(novate.publish(urlOf(stream), { rows: true })).rejects.toThrow('another filter');
    await expect(other.novate.publish(urlOf(stream), options)).rejects.toThrow('another log');
    await expect(novate.publish(other.url)).rejects.toThrow('that novate publish did not write');
    await expect(novate.publish(url)).rejects.toThrow('is the log itself');
    expect(await held()).toEqual(await house.events(options));
  });

  unless(!program && 'the stand-in has no persistent subscriptions', test)(
    'feeds the example, through a persistent subscription',
    async () => {
      const { house, novate } = await newHouse();
      await house.given(wholeDay('2021-01-25'));
      const stream = randomUUID();
      await novate.publish(urlOf(stream));
      const { stdout } = await promisify(execFile)(process.execPath, [
        'examples/consumer.mjs',
        server(),
        stream,
        '2021-01-25',
      ]);
      expect(stdout).toContain(`2021-01-25 sealed as ${(await novate.replay('2021-01-25')).seal}`);
    },
  );
});
