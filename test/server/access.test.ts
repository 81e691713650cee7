import { readFileSync, rmSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { REPORTS } from '../../src/reports/reports.ts';
import { Tokens } from '../../src/server/tokens.ts';
import { command } from '../support/command.ts';
import { scratch } from '../support/places.ts';
import { servers } from '../support/server.ts';

const { path } = scratch();
const serve = servers();
const MEMBERS = ['0101', '0102', '0103', '0104', '0105'];
const DATES = ['2014-02-03', '2014-02-04', '2014-02-05', '2014-02-06'];
const [DATE, OPEN_DATE, STOCK] = [DATES[1], '2014-02-07', '990000101'];

const tokens = {};
let log;
let server;
let end;
beforeAll(async () => {
  log = path();
  await command(['simulate', '--log', log, '--members', '5', '--days', '4', '--trades', '150']);
  tokens.operator = (await command(['token', 'create', 'olga', '--role', 'operator', '--log', log])).stdout.trim();
  const store = new Tokens(`${log}.tokens`);
  for (const role of ['regulator', 'analyst']) tokens[role] = store.create({ name: role, role });
  for (const member of MEMBERS) tokens[member] = store.create({ name: `firm-${member}`, role: 'member', member });
  server = await serve(log);
  const refused = MEMBERS.map((member) => ({ type: 'DepositoryMovement', member, cusip: STOCK, quantity: -1e9 }));
  const thirdParty = {
    type: 'Obligation',
    id: 'x',
    submitter: '0103',
    deliverer: '0101',
    receiver: '0102',
    cusip: STOCK,
    quantity: 1,
    money: '1',
    settlementDate: DATE,
  };
  const body = [
    { type: 'OpenDay', date: OPEN_DATE, seed: 'top secret' },
    { type: 'RunCycle', cycle: 'night' },
    ...refused,
    thirdParty,
  ];
  end = (await server.call('/v1/submissions', { token: tokens.operator, body })).json.position;
});

const EVERYONE = 'operator regulator analyst 0101';
const own = { type: 'PairOffDesignation', member: '0101', eligible: true };
const ROUTES = {
  'GET /health': { roles: `${EVERYONE} nobody` },
  'GET /ready': { roles: `${EVERYONE} nobody` },
  'GET /openapi.json': { roles: `${EVERYONE} nobody` },
  'GET /metrics': { roles: 'operator regulator analyst' },
  'GET /v1/session': { roles: EVERYONE },
  'GET /v1/attestations': { roles: EVERYONE },
  'GET /v1/reports': { roles: EVERYONE },
  'GET /v1/reports/{name}': { roles: EVERYONE, path: '/v1/reports/money' },
  'GET /v1/rulebook': { roles: EVERYONE },
  'GET /v1/explanations/allocation': { roles: EVERYONE, query: `?date=${DATE}&cusip=${STOCK}` },
  'GET /v1/explanations/margin': { roles: EVERYONE, query: '?member=0101' },
  'GET /v1/explanations/obligation': { roles: EVERYONE, query: '?id=ours' },
  'GET /v1/explanations/threshold': { roles: 'operator regulator analyst', query: `?cusip=${STOCK}` },
  'GET /v1/events': { roles: EVERYONE, query: '?limit=1' },
  'GET /v1/events/stream': { roles: EVERYONE },
  'GET /v1/exports/{date}': { roles: 'operator regulator analyst', path: `/v1/exports/${DATE}` },
  'POST /v1/submissions': { roles: 'operator 0101', body: own },
  'POST /v1/files': { roles: 'operator 0101', body: own },
  'POST /v1/settlements': { roles: 'operator', body: { date: DATE } },
  // An empty form gets past the roles, and no further.
  'POST /v1/margins': { roles: EVERYONE, body: {}, status: 400 },
  'POST /v1/reconciliations': { roles: EVERYONE, body: {}, status: 400 },
  'POST /v1/upgrades': { roles: 'operator' },
  'POST /v1/sweeps': {
    roles: 'operator analyst',
    body: {
      scenario: {
        from: DATE,
        through: DATE,
        changes: [{ change: 'amendRulebook', set: { 'stockBorrow.inForce': true } }],
      },
      field: 'stockBorrow.inForce',
      values: [false],
    },
  },
  'POST /v1/replays': { roles: 'operator regulator analyst', body: { date: DATE } },
  'POST /v1/what-ifs': { roles: 'operator analyst', body: { from: DATE, through: DATE, changes: [] } },
  'POST /v1/stress-tests': { roles: 'operator analyst', body: {} },
  'POST /v1/backtests': { roles: 'operator analyst', body: {} },
};

test('every route answers every role as it should', async () => {
  const { paths } = (await server.call('/openapi.json')).json;
  const described = Object.entries(paths).flatMap(([route, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${route}`),
  );
  expect(described.sort()).toEqual(Object.keys(ROUTES).sort());
  const ours = {
    type: 'Obligation',
    id: 'ours',
    submitter: '0101',
    deliverer: '0101',
    receiver: '0102',
    cusip: STOCK,
    quantity: 1,
    money: '1',
    settlementDate: DATE,
  };
  await server.call('/v1/submissions', { token: tokens['0101'], body: ours });

  for (const [route, { roles, query = '', body, ...rest }] of Object.entries(ROUTES)) {
    const [method, path] = route.split(' ');
    for (const role of [...EVERYONE.split(' '), 'nobody']) {
      const headers = {
        authorization: `Bearer ${tokens[role] ?? 'novate_wrong'}`,
        ...(body && { 'content-type': 'application/json' }),
      };
      const answer = await fetch(server.url + (rest.path ?? path) + query, {
        method,
        headers,
        body: JSON.stringify(body),
      });
      await answer.body.cancel();
      expect([route, role, answer.status]).toEqual([
        route,
        role,
        roles.split(' ').includes(role) ? (rest.status ?? 200) : role === 'nobody' ? 401 : 403,
      ]);
    }
  }
});

test.each([
  { what: "another's instruction", body: [own, { ...own, member: '0102' }] },
  {
    what: 'its own deposit of shares',
    body: { type: 'DepositoryMovement', member: '0101', cusip: STOCK, quantity: 1 },
  },
  { what: 'a step of the day', body: { type: 'CloseDay' } },
  { what: 'an execution that names no member', body: { type: 'BuyInExecution', notice: 'n', quantity: 1, price: '1' } },
  {
    what: 'the other side of its own item',
    body: {
      type: 'Obligation',
      id: 'o',
      submitter: '0102',
      deliverer: '0101',
      receiver: '0102',
      cusip: STOCK,
      quantity: 1,
      money: '1',
      settlementDate: DATE,
    },
  },
])('a member cannot submit $what, and nothing of it is recorded', async ({ body }) => {
  const position = async () => (await server.call('/v1/session', { token: tokens.operator })).json.position;
  const before = await position();
  for (const route of ['/v1/submissions', '/v1/files'])
    expect((await server.call(route, { token: tokens['0101'], body })).status).toBe(403);
  expect(await position()).toBe(before);
});

test('the log records who submitted what, and the token file holds no token', async () => {
  const { position } = (await server.call('/v1/submissions', { token: tokens['0101'], body: own })).json;
  const { events } = (await server.call(`/v1/events?after=${position - 2}`, { token: tokens.regulator })).json;
  expect(events[0]).toMatchObject({ type: 'PairOffDesignation', origin: { by: 'firm-0101' } });
  expect(readFileSync(`${log}.tokens`, 'utf8')).not.toContain(tokens.operator.slice(7));
});

/** Another member may appear only as the other party to the member's own trade or item. */
function leaks(value, member, counterparties = []) {
  if (typeof value === 'string')
    return MEMBERS.some(
      (other) =>
        other !== member && !counterparties.includes(other) && new RegExp(`(?<![\\w.,-])${other}\\b`).test(value),
    )
      ? [value]
      : [];
  if (typeof value !== 'object' || value === null) return [];
  const parties = [value.buyer, value.seller, value.deliverer, value.receiver, value.submitter];
  return Object.values(value).flatMap((each) =>
    leaks(each, member, parties.includes(member) ? parties : counterparties),
  );
}

test("nothing that a member receives holds another member's data, or the open day's seed", async () => {
  const { rows: securities } = (await server.call('/v1/reports/securities', { token: tokens.operator })).json;
  const { rows: items } = (await server.call('/v1/reports/obligations', { token: tokens.operator })).json;
  const cusip = fc.constantFrom(...securities.slice(0, 8).map((row) => row.cusip));
  const point = fc.oneof(
    fc.constantFrom('', ...DATES.map((date) => `date=${date}`)),
    fc.nat(end).map((at) => `at=${at}`),
  );
  const request = fc.oneof(
    {
      weight: 4,
      arbitrary: fc
        .tuple(fc.constantFrom(...Object.keys(REPORTS)), point, fc.option(cusip, { freq: 2 }))
        .map(([name, at, one]) => `/v1/reports/${name}?${at}${one ? `&cusip=${one}` : ''}`),
    },
    fc
      .tuple(fc.constantFrom(...DATES, OPEN_DATE), cusip)
      .map(([date, one]) => `/v1/explanations/allocation?date=${date}&cusip=${one}`),
    point.map((at) => `/v1/explanations/margin?${at}`),
    fc.constantFrom(...items).map(({ id }) => `/v1/explanations/obligation?id=${id}`),
    fc.tuple(fc.nat(end), fc.boolean()).map(([after, rows]) => `/v1/events?after=${after}&rows=${rows}&limit=60`),
  );
  const wholeLog = MEMBERS.flatMap((member) => [
    [member, '/v1/events?limit=100000'],
    [member, '/v1/reports/refusals'],
  ]);
  let answered = 0;
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...MEMBERS), request, async (member, route) => {
      const { status, json, text } = await server.call(route, { token: tokens[member] });
      if (status === 200 && text.includes(member)) answered++;
      expect([status < 500, leaks(json, member), text.includes('top secret')]).toEqual([true, [], false]);
    }),
    { seed: 5, numRuns: 250, examples: wholeLog },
  );
  expect(answered).toBeGreaterThan(80);
  expect(leaks((await server.call('/v1/reports/money', { token: tokens.regulator })).json, '0101')).not.toEqual([]);
  expect((await server.call('/v1/reports/money?member=0102', { token: tokens['0101'] })).status).toBe(403);
  const seeds = (await server.call('/v1/events?type=DayOpened', { token: tokens['0101'] })).json.events.map(
    ({ data }) => data.seed,
  );
  expect(seeds).toEqual([...DATES.map((date) => `1/${date}`), undefined]);
});

test('a revoked token stops at once, on an open stream too, and a lost file lets nobody in', async () => {
  const stream = await fetch(`${server.url}/v1/events/stream?type=Provenance`, {
    headers: { authorization: `Bearer ${tokens.analyst}` },
  });
  await command(['token', 'revoke', 'analyst', '--log', log]);
  expect((await server.call('/v1/session', { token: tokens.analyst })).status).toBe(401);
  await new Promise((done) => setTimeout(done, 300));
  await server.call('/v1/submissions', {
    token: tokens.operator,
    body: { type: 'Provenance', kind: 'simulated', note: 'afterwards' },
  });
  expect(await stream.text()).not.toContain('afterwards');
  rmSync(`${log}.tokens`);
  expect((await server.call('/v1/session')).status).toBe(401);
});
