// The service, all on loopback: its rate, its subscribers, and writers beside each other.
// Flags: --server <esdb://... URL> measures that store too; --only <rate|subscribers|settle|services|follower>;
// --runs <n>.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Agent, get, request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { EventStoreDBClient } from '@eventstore/db-client';
import { Novate } from '../dist/src/index.js';
import { streamOn } from './stores.mjs';
import { BIN, command, hardware, median, number, printTable, scratch } from './support.mjs';

const { values: flags } = parseArgs({
  options: { server: { type: 'string' }, only: { type: 'string' }, runs: { type: 'string', default: '3' } },
});
const [CONNECTIONS, SUBSCRIBERS, SECONDS, ROUNDS] = [64, 100, 4, Number(flags.runs)];
const path = scratch();
process.env.NOVATE_CACHE_DIR = path('cache');
const agent = new Agent({ keepAlive: true });
const tokens = ['--tokens', path('tokens')];
const token = (await command(['token', 'create', 'bench', '--role', 'operator', ...tokens])).stdout.trim();
const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };

const onServer = (stream) => streamOn(flags.server, stream);
/** Each gives the location of a new log. */
const STORES = Object.entries({
  SQLite: () => path(`${randomUUID()}.db`),
  ...(flags.server && { EventStoreDB: () => onServer(`novate-bench-${randomUUID()}`) }),
});

const children = [];
function stopAll() {
  for (const child of children.splice(0)) child.kill('SIGKILL');
}
process.on('exit', stopAll);

async function start(...args) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  children.push(child);
  return /http:\S+/.exec(await once(child.stdout, 'data'))[0];
}

const serve = (log) => start(BIN, 'serve', '--port', '0', '--log', log, ...tokens);

async function simulated(log, ...flags) {
  await command(['simulate', '--days', '1', ...flags, '--log', log]);
  return log;
}

function post(url, submission) {
  return new Promise((resolve, reject) => {
    const posted = request(`${url}/v1/submissions`, { method: 'POST', agent, headers }, (response) => {
      let text = '';
      response.on('data', (chunk) => {
        text += chunk;
      });
      response.on('end', () =>
        response.statusCode === 200 && !JSON.parse(text).refused ? resolve(JSON.parse(text)) : reject(new Error(text)),
      );
    });
    posted.on('error', reject).end(JSON.stringify(submission));
  });
}

let serial = 0;
const TERMS = {
  tradeDate: '2014-02-04',
  cusip: '990000101',
  buyer: '0101',
  seller: '0102',
  quantity: 100,
  price: '10.25',
};
const trade = () => ({ type: 'Trade', tradeId: `B${++serial}`, ...TERMS });
const deposit = () => ({ type: 'FundDeposit', member: '0101', amount: '1.00' });

/** How many submissions are recorded until `isOver`, by so many connections that each send one after another. */
async function load(url, submission, connections, isOver) {
  let count = 0;
  const connection = async () => {
    for (; !isOver(); count++) await post(url, submission());
  };
  await Promise.all(Array.from({ length: connections }, connection));
  return count;
}

function forSeconds(seconds) {
  const end = performance.now() + 1000 * seconds;
  return () => performance.now() > end;
}

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

async function rate() {
  const bare = await start(fileURLToPath(new URL('./bare-server.mjs', import.meta.url)), path('bare.db'));
  const servers = [['Bare Fastify and SQLite', bare, []]];
  for (const [store, newLog] of STORES)
    servers.push([`Novate on ${store}`, await serve(await simulated(newLog())), []]);
  for (let round = 0; round <= ROUNDS; round++)
    for (const [, url, rates] of servers)
      rates.push((await load(url, trade, CONNECTIONS, forSeconds(SECONDS))) / SECONDS);
  const rates = servers.map(([, , each]) => median(each.slice(1)));
  printTable(
    [`${CONNECTIONS} connections`, 'Trades a second', 'Against the row above'],
    servers.map(([name], row) => [name, number(rates[row]), row > 0 ? number(rates[row] / rates[row - 1], 2) : '']),
  );
}

/** The clock starts as the request is sent, a little before the commit, so these are upper bounds. */
async function subscribers() {
  const url = await serve(await simulated(path('subscribed.db')));
  const { position } = await post(url, trade());
  const delays = [];
  let sentAt;
  const subscribe = () =>
    new Promise((resolve) =>
      get(`${url}/v1/events/stream?after=${position}&type=TradesAccepted`, { headers, agent: false }, (stream) =>
        resolve(
          stream
            .on('error', () => {})
            .on('data', (chunk) => chunk.includes('data:') && delays.push(performance.now() - sentAt)),
        ),
      ),
    );
  await Promise.all(Array.from({ length: SUBSCRIBERS }, subscribe));
  for (let sent = 1; sent <= 200; sent++) {
    sentAt = performance.now();
    await post(url, trade());
    for (let waits = 0; delays.length < sent * SUBSCRIBERS && waits < 2000; waits++) await setTimeout(5);
  }
  printTable(
    ['Request to subscriber, ms', 'Median', '99th percentile'],
    [[`${SUBSCRIBERS} subscribers`, ...[0.5, 0.99].map((share) => number(percentile(delays, share), 1))]],
  );
}

async function settle() {
  const market = await simulated(path('market.db'), '--days', '2', '--members', '150', '--trades', '20000');
  const rows = [];
  for (const [store, newLog] of STORES) {
    const runs = [];
    for (let round = 0; round < ROUNDS; round++) {
      const logs = [newLog(), newLog()];
      for (const log of logs) {
        await command(['copy', log, '--log', market]);
        await command(['report', 'days', '--log', log]); // builds the cache
      }
      const settled = async (log) => (await command(['settle', '2014-02-14', '--seed', 'bench', '--log', log])).seconds;
      const alone = await settled(logs[0]);
      const url = await serve(logs[1]);
      await load(url, deposit, 4, forSeconds(1));
      let beside;
      const depositing = load(url, deposit, 4, () => beside !== undefined);
      beside = await settled(logs[1]);
      runs.push({ alone, beside, deposits: await depositing });
      stopAll();
    }
    const [alone, beside, deposits] = ['alone', 'beside', 'deposits'].map((key) => median(runs.map((run) => run[key])));
    rows.push([store, number(alone, 2), number(beside, 2), number(beside / alone, 2), number(deposits)]);
  }
  printTable(['settle', 'Alone, s', 'Beside a busy service, s', 'Ratio', 'Deposits meanwhile'], rows);
}

async function services() {
  const rows = [];
  for (const [store, newLog] of STORES) {
    const log = await simulated(newLog());
    const urls = [await serve(log), await serve(log)];
    const isOver = forSeconds(ROUNDS * SECONDS);
    const counts = await Promise.all(urls.map((url) => load(url, deposit, CONNECTIONS / 4, isOver)));
    rows.push([
      store,
      ...counts.map((count) => number(count)),
      number(Math.min(...counts) / (counts[0] + counts[1]), 2),
    ]);
    stopAll();
  }
  printTable([`Two busy services, ${ROUNDS * SECONDS} s`, 'One recorded', 'The other', 'The smaller share'], rows);
}

/** Both listen at once, to the same submissions. */
async function follower() {
  if (!flags.server) return;
  const stream = `novate-bench-${randomUUID()}`;
  const url = await serve(await simulated(onServer(stream)));
  const { position: after } = await post(url, deposit());
  const [plain, ours] = [[], []];
  let sentAt;
  EventStoreDBClient.connectionString(flags.server)
    .subscribeToStream(stream, { fromRevision: BigInt(after - 1) })
    .on('data', ({ event }) => event.type === 'FundDepositChanged' && plain.push(performance.now() - sentAt));
  const novate = await Novate.open(onServer(stream));
  (async () => {
    for await (const _ of novate.events({ after, types: ['FundDepositChanged'], follow: true }))
      ours.push(performance.now() - sentAt);
  })();
  for (let sent = 1; sent <= 200; sent++) {
    await setTimeout(30);
    sentAt = performance.now();
    await post(url, deposit());
    for (let waits = 0; Math.min(plain.length, ours.length) < sent && waits < 2000; waits++) await setTimeout(5);
  }
  printTable(
    ['Submission to follower, median ms', 'Novate', 'A plain subscription', 'Ratio'],
    [['EventStoreDB', number(median(ours), 1), number(median(plain), 1), number(median(ours) / median(plain), 2)]],
  );
}

console.log(`On ${hardware()}, shared with the load. Novate checks a token and logs each request.\n`);
for (const part of [rate, subscribers, settle, services, follower]) {
  if (flags.only === undefined || flags.only === part.name) await part();
  stopAll();
}
process.exit(0);
