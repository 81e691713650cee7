import { get } from 'node:http';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { caseLog, command } from '../support/command.ts';
import { XYZ } from '../support/house.ts';
import { novate, scratch } from '../support/places.ts';
import { servers } from '../support/server.ts';

const { path, file } = scratch();
const serve = servers();
const fund = (amount) => ({ type: 'FundDeposit', member: '0101', amount });

let log;
let server;
beforeAll(async () => {
  log = await caseLog(path());
  server = await serve(log);
});
const deposited = async () => Number((await server.call('/v1/reports/clearing-fund?member=0101')).json.rows[0].deposit);

describe('submissions', () => {
  test('come singly, in batches and many at once, and a refusal is a result', async () => {
    const before = await deposited();
    const answers = await Promise.all(
      Array.from({ length: 50 }, () => server.call('/v1/submissions', { body: fund('1') })),
    );
    expect(new Set(answers.map(({ json }) => json.position)).size).toBe(50);
    const batch = await server.call('/v1/submissions', { body: [fund('2'), { ...fund('3'), member: '0909' }] });
    expect([batch.status, batch.json]).toMatchObject([
      200,
      { accepted: 1, refusals: [{ index: 1, code: 'unknown-member' }] },
    ]);
    expect(await deposited()).toBe(before + 52);
  });

  test('come as files through the one reader, and double nothing', async () => {
    const body = gzipSync(Buffer.from('\ufeffMember;Amount\r\n101;1.234,50\r\n', 'utf16le'));
    const upload = async (query = '') =>
      (await server.call(`/v1/files${query}`, { body, headers: { 'content-type': 'application/gzip' } })).json;
    const before = await deposited();
    expect([await upload('?dryRun=true'), await upload(), await upload()]).toMatchObject([
      { accepted: 1 },
      { accepted: 1 },
      { alreadyRecorded: 1 },
    ]);
    expect(await deposited()).toBeCloseTo(before + 1234.5);
  });
});

test('reports agree with the command, and are sorted, paged and exported by the server', async () => {
  const cli = (format) => command(['report', 'positions', '--date', '2013-10-07', '--log', log, '--format', format]);
  const page = async (query) => server.call(`/v1/reports/positions?date=2013-10-07${query}`);
  expect((await page('')).json.rows).toEqual((await cli('json')).json());
  expect((await page('&format=csv')).text).toBe((await cli('csv')).stdout);
  const { total, rows } = (await page('&sort=-value&offset=1&limit=2')).json;
  expect([total, rows.map(({ value }) => value)]).toEqual([4, ['2200.00', '1100.00']]);
});

test("a day's download replays, to the seal that the server gives", async () => {
  const { seal } = (await server.call('/v1/replays', { body: { date: '2013-10-07' } })).json;
  const day = file('day.db', (await server.call('/v1/exports/2013-10-07')).bytes);
  expect((await command(['replay', '2013-10-07', '--log', day, '--seal', seal])).status).toBe(0);
});

test('a what-if can bring a report as it would have been', async () => {
  const body = { from: '2013-10-04', through: '2013-10-04', changes: [{ change: 'omit', type: 'BorrowAvailability' }] };
  const { json } = await server.call('/v1/what-ifs?report=positions', { body });
  expect(json.report.rows.map(({ quantity }) => quantity)).toEqual([600, -600]);
  expect(json.markings[0].kind).toBe('hypothetical');
});

test.each([
  { path: '/v1/nothing', status: 404, detail: 'no such route' },
  { path: '/v1/reports/money?date=2013-10-05', status: 404, detail: 'no close of 2013-10-05' },
  { path: '/v1/reports/money?data=2013-10-04', status: 400, detail: 'data' },
  { path: '/v1/reports/money?sort=nothing', status: 400, detail: 'no column "nothing"' },
  { path: '/v1/reports/%zz', status: 400, detail: 'not a valid url' },
  { path: `/v1/explanations/allocation?cusip=${XYZ}`, status: 400, detail: 'date' },
  { path: '/v1/events/stream?after=99999', status: 404, detail: 'past the end' },
  { path: '/v1/submissions', body: [fund('1'), fund('12x')], status: 400, detail: 'submission 2, field amount' },
  { path: '/v1/submissions', body: '{"type":', status: 400, detail: 'never closed' },
  { path: '/v1/submissions', body: `{"a":${'['.repeat(9999)}`, status: 400, detail: 'nested more than' },
  { path: '/v1/submissions', body: '{}', headers: { 'content-type': 'text/plain' }, status: 415, detail: 'Media Type' },
  { path: '/v1/files?name=a.csv', body: 'member,amount\n0101,x', status: 400, detail: 'a.csv, line 2, field amount' },
  {
    path: '/v1/what-ifs',
    body: { from: '2013-10-04', changes: [{ change: 'default', member: '0909' }] },
    status: 400,
    detail: '0909',
  },
  {
    path: '/v1/submissions',
    body: fund('1'),
    headers: { origin: 'http://other.example' },
    status: 403,
    detail: 'another origin',
  },
])('a problem: $status $detail', async ({ path, body, headers, status, detail }) => {
  const answer = await server.call(path, { body, headers });
  expect([answer.type, answer.json]).toMatchObject([
    expect.stringContaining('application/problem+json'),
    { status, detail: expect.stringContaining(detail) },
  ]);
});

test('a foreign host name is refused', async () => {
  const status = await new Promise((done) =>
    get(`${server.url}/v1/session`, { headers: { host: 'rebound.example' } }, (answer) =>
      done(answer.resume().statusCode),
    ),
  );
  expect(status).toBe(403);
});

test('any address but loopback is refused without tokens', () => {
  expect(novate(['serve', '--log', log, '--host', '0.0.0.0'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('needs tokens'),
  });
});

test('it describes itself, and reports its health and its work', async () => {
  expect((await server.call('/openapi.json')).text).toContain('"affiliatedIssuers"');
  expect([(await server.call('/health')).status, (await server.call('/ready')).status]).toEqual([200, 200]);
  expect((await server.call('/metrics')).text).toMatch(/^novate_log_position \d\d/m);
  expect(
    server.output.stderr
      .split('\n')
      .slice(0, 3)
      .map((line) => JSON.parse(line).level),
  ).toEqual([30, 30, 30]);
});

test('past each limit there is a clear refusal', async () => {
  const limits = {
    'body-bytes': 300,
    'upload-bytes': 300,
    streams: 1,
    jobs: 1,
    'job-seconds': 1,
    'requests-a-minute': 12,
  };
  const small = await serve(
    await caseLog(path()),
    ...Object.entries(limits).map(([name, limit]) => `--${name}=${limit}`),
  );
  for (const route of ['/v1/submissions', '/v1/files'])
    expect((await small.call(route, { body: ' '.repeat(301) })).status).toBe(413);
  const stream = await fetch(`${small.url}/v1/events/stream`);
  expect((await small.call('/v1/events/stream')).status).toBe(429);
  await stream.body.cancel();

  const endless = Array.from({ length: 5 }, () =>
    small.call('/v1/what-ifs', { body: { from: '2013-10-08', through: '2099-01-01', changes: [] } }),
  );
  expect((await Promise.race(endless)).json.detail).toContain('running or waiting');
  expect((await small.call('/v1/submissions', { body: fund('1') })).json.accepted).toBe(1);
  expect((await Promise.all(endless)).filter(({ json }) => json.detail.includes('after 1 seconds'))).toHaveLength(4);
  const statuses = [];
  for (const _ of [1, 2, 3]) statuses.push((await small.call('/health')).status);
  expect(statuses).toEqual([200, 200, 429]);
});

test('a read-only server follows the writer, and both stop gracefully', async () => {
  const shared = await caseLog(path());
  const [writer, reader] = await Promise.all([serve(shared), serve(shared, '--read-only')]);
  expect((await reader.call('/v1/submissions', { body: fund('1') })).status).toBe(403);
  await writer.call('/v1/settlements', { body: { date: '2013-10-09' } });
  expect((await reader.call('/v1/reports/days')).json.total).toBe(4);
  const stream = await fetch(`${writer.url}/v1/events/stream`);
  for (const { child } of [writer, reader]) child.kill('SIGTERM');
  expect((await stream.text()).match(/DaySealed/g)).toHaveLength(4);
  expect([(await writer.ended).status, (await reader.ended).status]).toEqual([0, 0]);
});
