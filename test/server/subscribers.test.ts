import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { connect } from 'node:net';
import { expect, test } from '@jest/globals';
import { firstValueFrom, take, toArray } from 'rxjs';
import { follow } from '../../src/client/index.ts';
import { subscribe } from '../../src/index.ts';
import { caseLog, command } from '../support/command.ts';
import { ABC, deposit, House, wholeDay, XYZ } from '../support/house.ts';
import { scratch, until } from '../support/places.ts';
import { servers } from '../support/server.ts';

const { path } = scratch();
const serve = servers();
const fund = { type: 'FundDeposit', member: '0101', amount: '1' };
const from1 = (count) => Array.from({ length: count }, (_, index) => index + 1);

let shared;
/** One server for the tests that only read. */
const unchanging = () => (shared ??= caseLog(path()).then(serve));

async function taken(count, events, each = () => {}) {
  const all = [];
  for await (const event of events) {
    await each(all.push(event));
    if (all.length === count) break;
  }
  return all;
}

test('a subscription catches up and goes live with no gap and no repeat, from any position', async () => {
  const house = await House.open();
  const end = (await house.novate.position()) + 80;
  const received = [0, 1, 7, 16].map((after) =>
    firstValueFrom(subscribe(house.novate, { after }).pipe(take(end - after), toArray())),
  );
  for (let count = 0; count < 40; count++) await house.given(fund);
  for (const events of await Promise.all(received))
    expect(events.map(({ position }) => position)).toEqual(from1(end).slice(-events.length));
  await house.novate.close();
});

test('it is filtered by type, member or security, with batches unfolded on request, and ends when the log closes', async () => {
  const house = await House.open();
  const filtered = (options) => firstValueFrom(subscribe(house.novate, options).pipe(toArray()));
  const [rows, narrowed, verdicts] = [
    filtered({ types: ['Trade'], member: '303', rows: true }),
    filtered({ types: ['TradeBatch'], cusip: ABC }),
    filtered({ types: ['SubmissionRefused'], member: '0404' }),
  ];
  const date = '2021-01-25';
  await house.given(
    house.trade(date, '0101', '0202', 1),
    house.trade(date, '0101', '0303', 2, { cusip: ABC }),
    house.trade(date, '0303', '0202', 3),
  );
  await house.novate.submit([deposit('0101', -1), deposit('0404', -1), ...wholeDay(date)]);
  await new Promise((done) => setTimeout(done, 100));
  await house.novate.close();
  expect(await rows).toMatchObject([
    { type: 'Trade', row: 1, data: { quantity: 2, price: '10.00' } },
    { row: 2, data: { cusip: XYZ } },
  ]);
  expect(await narrowed).toMatchObject([{ type: 'TradeBatch', data: { rows: [{ row: 1, quantity: 2 }] } }]);
  expect(await verdicts).toMatchObject([{ data: { batchRows: [1] } }]);
});

/** Passes on one whole event of each stream and half of the next, and then cuts the connection. */
async function cuttingProxy(url) {
  const proxy = createServer((request, response) => {
    const lastId = request.headers['last-event-id'];
    const upstream = get(url + request.url, { headers: lastId ? { 'last-event-id': lastId } : {} }, (answer) => {
      let text = '';
      answer
        .setEncoding('utf8')
        .on('error', () => {})
        .on('data', (chunk) => {
          text += chunk;
          const whole = /id: .*\n.*\n\n/.exec(text);
          if (!whole || response.headersSent) return;
          response
            .writeHead(200, answer.headers)
            .write(text.slice(0, whole.index + whole[0].length + 20), () => response.socket.end());
          upstream.destroy();
        });
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return { proxy, url: `http://127.0.0.1:${proxy.address().port}` };
}

test.each([false, true])('cut at every position (unfolded: %s), each event arrives once and in order', async (rows) => {
  const server = await unchanging();
  const { events } = (await server.call(`/v1/events?rows=${rows}`)).json;
  const { proxy, url } = await cuttingProxy(server.url);
  let connections = 0;
  const onConnection = (connected) => (connections += Number(connected));
  expect(await taken(events.length, follow(url, { rows, onConnection }))).toEqual(events);
  expect(connections).toBe(events.length);
  proxy.close();
  proxy.closeAllConnections();
});

test('pages give the same events as one read', async () => {
  const server = await unchanging();
  const paged = [];
  for (let after = 0, page; page?.events.length !== 0; after = page.next) {
    page = (await server.call(`/v1/events?rows=true&member=0303&limit=2&after=${after}`)).json;
    paged.push(...page.events);
  }
  expect(paged.length).toBeGreaterThan(10);
  expect(paged).toEqual((await server.call('/v1/events?rows=true&member=0303')).json.events);
});

test('with writes during catch-up and the server killed mid-stream, each event arrives once and in order', async () => {
  const log = await caseLog(path());
  let server = await serve(log);
  const end = (await server.call('/v1/session')).json.position + 60;
  const events = await taken(end, follow(server.url), async (count) => {
    if (count <= 20) await server.call('/v1/submissions', { body: fund });
    if (count !== 30) return;
    server.child.kill('SIGKILL');
    await server.ended;
    await command(['submit', '-', '--log', log], { input: JSON.stringify(new Array(10).fill(fund)) });
    server = await serve(log, '--port', new URL(server.url).port);
  });
  expect(events.map(({ position }) => position)).toEqual(from1(end));
});

test('a stalled subscriber is not read ahead for, and holds nobody up', async () => {
  const log = path();
  await command(['simulate', '--log', log, '--days', '1', '--trades', '50000']);
  const server = await serve(log);
  const stalled = Array.from({ length: 3 }, () => connect(new URL(server.url).port, '127.0.0.1').pause());
  for (const socket of stalled) socket.write('GET /v1/events/stream?rows=true HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await until(async () => (await server.call('/metrics')).text.includes('novate_streams 3'));
  const { position } = (await server.call('/v1/submissions', { body: fund })).json;
  expect(await taken(1, follow(server.url, { after: position - 1 }))).toMatchObject([{ position }]);

  // Had the server read ahead, the whole log (some 60 MB of text) would be waiting for them as it stops.
  await new Promise((done) => setTimeout(done, 1500));
  server.child.kill('SIGTERM');
  expect((await server.ended).status).toBe(0);
  let bytes = 0;
  await once(stalled[0].on('data', ({ length }) => (bytes += length)).resume(), 'close');
  expect(bytes).toBeLessThan(20e6);
  for (const socket of stalled) socket.destroy();
});

test("the example subscriber, killed and started again, ends with the engine's books", async () => {
  const [log, checkpoint] = [path(), path('checkpoint.json')];
  await command(['simulate', '--log', log, '--days', '4']);
  const server = await serve(log);
  const args = ['examples/subscriber.mjs', server.url, checkpoint, '2014-02-10'];
  const first = spawn(process.execPath, args);
  await until(() => existsSync(checkpoint));
  first.kill('SIGKILL');
  await once(first, 'close');
  await server.call('/v1/settlements', { body: { date: '2014-02-10' } });
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const { total } = (await server.call('/v1/reports/fails')).json;
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(
      new RegExp(`^Starting after position [1-9][^]*2014-02-10: our books are the engine's, with fails in ${total} `),
    ),
  ]);
});
