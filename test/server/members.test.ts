// One member cannot hurt another, or learn of it.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { createSigningKey, Novate } from '../../src/index.ts';
import { Tokens } from '../../src/server/tokens.ts';
import { command } from '../support/command.ts';
import { collect, deposit, House, wholeDay, XYZ } from '../support/house.ts';
import { scratch, start, until } from '../support/places.ts';
import { servers } from '../support/server.ts';

const { path } = scratch();
const serve = servers();
const [log, key, attestations] = [path(), path('house.key'), path('seals.txt')];
const publicKey = createSigningKey(key, 'house');
const FLAGS = [
  '--streams',
  '8',
  '--job-seconds',
  '999999999',
  '--log-level',
  'warn',
  '--sign-key',
  key,
  '--attestations',
  attestations,
];
const store = new Tokens(`${log}.tokens`);
const memberToken = (name, member) => store.create({ name, role: 'member', member });
const [ops, a, b, c] = [
  store.create({ name: 'ops', role: 'operator' }),
  memberToken('a', '0101'),
  memberToken('b', '0202'),
  memberToken('c', '0303'),
];

let server;
beforeAll(async () => {
  const house = await House.open(log);
  const trades = [house.trade('2021-01-25', '0101', '0202', 70), house.trade('2021-01-25', '0404', '0202', 9000)];
  await house.given(
    { type: 'Provenance', kind: 'simulated', note: 'a test' },
    deposit('0202', 4321),
    trades,
    wholeDay('2021-01-25', 'known'),
  );
  await house.novate.close();
  server = await serve(log, ...FLAGS);
});

const get = async (token, route) => (await server.call(route, { token })).json;
const send = (token, body, key, route = '/v1/submissions') =>
  server.call(route, { token, body, headers: key && { 'idempotency-key': key } });
const post = async (...request) => (await send(...request)).json;
const upload = (token, body, query, key) => post(token, body, key, `/v1/files?${query}`);
const priority = (member, id) => ({ type: 'StandingPriorityRequest', member, cycle: 'both', level: 'high', id });
const item = (submitter, receiver, id, quantity) => ({
  ...{ type: 'Obligation', id, submitter, deliverer: submitter, receiver, cusip: XYZ },
  ...{ quantity, money: '10.00', settlementDate: '2021-03-01' },
});
const cancel = (member, obligation) => ({ type: 'WarehouseInstruction', member, obligation, instruction: 'cancel' });

describe('ids and files', () => {
  test("are each sender's own", async () => {
    const sent = [
      [a, priority('0101', '1')],
      [b, priority('0202', '1')],
      [ops, deposit('0202', 1, { id: '1' })],
    ];
    for (const verdict of ['accepted', 'repeated'])
      for (const [token, body] of sent) expect(await post(token, body)).toMatchObject({ [verdict]: 1 });
    expect((await post(memberToken('a2', '0101'), priority('0101', '1'))).repeated).toBe(1);
  });

  test('name two items where two members chose the same, and each can quote its own', async () => {
    expect(await post(a, item('0101', '0505', 'OB-1', 11))).toMatchObject({ accepted: 1, warnings: [] });
    expect(await post(b, item('0202', '0505', 'OB-1', 22))).toMatchObject({
      accepted: 1,
      warnings: [expect.stringContaining('OW-RELABELED-')],
    });
    expect((await post(b, cancel('0202', 'OB-1'))).accepted).toBe(1);
    const { rows } = await get(ops, '/v1/reports/obligations?member=0505&sort=quantity');
    expect(rows).toMatchObject([
      { id: 'OB-1', quantity: 11, status: 'uncompared' },
      { quantity: 22, status: 'cancelled' },
    ]);
  });

  test('a file is a repeat only for its sender, and only as the same type', async () => {
    const both = `member,cusip,date,cycle,level\n0202,${XYZ},2021-01-26,both,high\n`;
    for (const [token, type] of [
      [b, 'StandingPriorityRequest'],
      [b, 'PriorityOverride'],
      [ops, 'PriorityOverride'],
    ])
      expect(await upload(token, both, `as=${type}`)).toMatchObject({ accepted: 1, alreadyRecorded: 0 });
    expect(await upload(b, both, 'as=StandingPriorityRequest')).toMatchObject({ accepted: 0, alreadyRecorded: 1 });
  });
});

test('a resend under an Idempotency-Key gets the first answer, also after a restart without the cache', async () => {
  const moves = [deposit('0303', -1_000_000), deposit('0303', 500_000), deposit('0303', 500_000)];
  const table = `member,cusip,quantity\n0505,${XYZ},-7\n0505,${XYZ},9\n`;
  const trade = (tradeId, buyer) => ({
    type: 'Trade',
    tradeId,
    tradeDate: '2021-01-26',
    cusip: XYZ,
    buyer,
    seller: '0202',
    quantity: 1,
    price: '10',
  });
  const all = () =>
    Promise.all([
      post(ops, moves, 'moves'),
      post(ops, moves, 'moves'),
      upload(ops, table, 'again=true', 'table'),
      post(a, priority('0101'), 'moves'),
      ...['0101', '0909', '0303'].map((buyer) => post(ops, trade(`K${buyer}`, buyer), buyer)),
    ]);
  const first = await all();
  expect(first).toMatchObject([
    { accepted: 2, refusals: [{ index: 0, code: 'insufficient-inventory' }] },
    first[0],
    { accepted: 1, refusals: [{ line: 2 }] },
    ...[1, 1, 0, 1].map((accepted) => ({ accepted })),
  ]);
  const { position } = await get(ops, '/v1/session');
  expect(await all()).toEqual(first);

  server.child.kill('SIGKILL');
  await server.ended;
  for (const suffix of ['', '-wal', '-shm']) rmSync(`${log}.cache${suffix}`, { force: true });
  server = await serve(log, ...FLAGS);
  expect(await all()).toEqual(first);
  const others = [
    send(ops, moves.slice(1), 'moves'),
    send(ops, `${table}\n`, 'table', '/v1/files?again=true'),
    send(ops, moves, 'table'),
  ];
  expect((await Promise.all(others)).map(({ status }) => status)).toEqual([422, 422, 422]);
  expect((await get(ops, '/v1/session')).position).toBe(position);
});

test.each([
  ['an upload', () => upload(a, `member,level\n${'0101,0\n'.repeat(4000)}`, 'as=Exemption')],
  ['a long array', () => post(a, Array(4000).fill(priority('0101')))],
])("another member's submission is recorded in the midst of %s", async (_, long) => {
  const before = (await get(ops, '/v1/session')).position;
  const longer = long();
  const positions = [];
  for (let isOver = false; !isOver; isOver = await Promise.race([longer, false]))
    positions.push((await post(b, priority('0202'))).position);
  const { accepted, position } = await longer;
  expect([accepted, positions.some((each) => each > before + 200 && each < position)]).toEqual([4000, true]);
});

describe('a token', () => {
  const stream = (token) =>
    fetch(`${server.url}/v1/events/stream?type=LogMarked`, { headers: { authorization: `Bearer ${token}` } });

  test('has a share of the streams, and its revocation ends them and its uploads', async () => {
    const token = memberToken('leaving', '0404');
    const streams = [await stream(token), await stream(token), await stream(token), await stream(ops)];
    expect(streams.map(({ status }) => status)).toEqual([200, 200, 429, 200]);
    const uploading = request(`${server.url}/v1/files`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
    });
    const answer = new Promise((resolve, reject) => uploading.on('response', resolve).on('error', reject));
    uploading.write(`${JSON.stringify(priority('0404'))}\n`);
    await setTimeout(100);
    const { position } = await get(ops, '/v1/session');
    store.revoke('leaving');
    await Promise.all([streams[0].text(), streams[1].text(), streams[3].body.cancel()]);
    expect([(await answer).statusCode, (await get(ops, '/v1/session')).position]).toEqual([401, position]);
    uploading.destroy();
  });

  test('stays revoked, however many are revoked at once', async () => {
    const many = new Tokens(path('tokens'));
    const names = ['t1', 't2', 't3', 't4'];
    for (const name of names) many.create({ name, role: 'analyst' });
    await Promise.all(names.map((name) => start(['token', 'revoke', name, '--tokens', many.path]).ended));
    expect(many.list()).toEqual([]);
  });

  test('is not taken for the operator by a server that has no tokens', async () => {
    const bare = await serve(path());
    expect([(await bare.call('/v1/session', { token: a })).status, (await bare.call('/v1/session')).status]).toEqual([
      401, 200,
    ]);
  });
});

describe('a member', () => {
  test("cannot tell another's item from none, by an answer, a dry run, a report or the stream", async () => {
    await post(a, item('0101', '0505', 'X1', 1));
    const probes = [cancel('0303', 'X1'), cancel('0303', 'X2')];
    const told = [
      (await upload(c, probes, 'dryRun=true')).refusals,
      (await post(c, probes)).refusals,
      (await get(c, '/v1/reports/refusals')).rows.slice(-2),
      (await get(c, '/v1/events?type=SubmissionRefused')).events.slice(-2).map(({ data }) => data),
    ];
    const expected = ['X1', 'X2'].map((id) => ({
      code: 'unknown-obligation',
      message: `you are party to no live item ${id}`,
    }));
    expect(told).toMatchObject(Array(4).fill(expected));
    expect((await get(ops, '/v1/reports/refusals')).rows.at(-2).code).toBe('not-a-party');
  });

  test("learns none of others' totals from an explanation", async () => {
    const route = `/v1/explanations/allocation?date=2021-01-25&cusip=${XYZ}`;
    expect(JSON.stringify(await get(ops, route))).toMatch(/4,321/);
    for (const token of [a, c])
      expect(JSON.stringify(await get(token, route))).not.toMatch(/4,?321|4,?251|9,?000\b| of 2\b/);
    expect((await get(a, route)).answer).toMatch('its 70 shares');
  });
});

test('every reading says that the data is simulated', async () => {
  for (const route of [
    '/v1/reports/money?format=csv',
    '/v1/events?type=DayClosed',
    '/v1/events/stream',
    '/v1/exports/2021-01-25',
  ]) {
    const { headers, body } = await fetch(server.url + route, { headers: { authorization: `Bearer ${ops}` } });
    await body.cancel();
    expect([route, headers.get('novate-marking')]).toEqual([route, 'simulated']);
    if (route.endsWith('csv')) expect(headers.get('content-disposition')).toContain('simulated-money.csv');
  }
  expect((await command(['events', '--type', 'DayClosed', '--log', log])).stderr).toMatch('SIMULATED DATA');
});

test('a published seed is warned of, each close is signed, and all of the above replays, also as an export', async () => {
  expect((await post(ops, { date: '2021-01-26', seed: 'known' }, undefined, '/v1/settlements')).warnings).toEqual([
    expect.stringContaining('published at the close of 2021-01-25'),
  ]);
  await post(a, priority('0101', '1'));
  await post(c, [priority('0303', '1'), item('0303', '0505', 'OB-1', 33)]);
  await post(ops, { date: '2021-01-27' }, undefined, '/v1/settlements');
  await until(() => existsSync(attestations) && /2021-01-27[^—]*— house/.test(readFileSync(attestations, 'utf8')));

  const [novate, file] = [await Novate.open(log), path()];
  const evidence = { attestations, publicKey };
  expect(await novate.replay('2021-01-27', { ...evidence, fromStart: true })).toMatchObject({
    verified: true,
    attested: { unsigned: [] },
  });
  const { origin } = (await collect(novate.events({ types: ['Obligation'] }))).at(-1);
  expect(origin).toEqual({ by: 'c', sender: '0303', received: expect.stringMatching(/^\d{4}-.*Z$/) });
  await novate.exportDay('2021-01-27', file);
  const day = await Novate.open(file);
  expect((await day.replay('2021-01-27', evidence)).failure).toBeUndefined();
  await Promise.all([novate.close(), day.close()]);
});
