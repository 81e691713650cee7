// Durable single submissions from 64 connections, and the delay to 100 subscribers. All on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get, request } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { BIN, command, hardware, median, number, printTable, scratch } from './support.mjs';

const [CONNECTIONS, SUBSCRIBERS, SECONDS, ROUNDS] = [64, 100, 4, 3];
const path = scratch();
const agent = new Agent({ keepAlive: true });

async function start(...args) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  process.on('exit', () => child.kill('SIGKILL'));
  return /http:\S+/.exec(await once(child.stdout, 'data'))[0];
}

const log = path('service.db');
await command(['simulate', '--days', '1', '--log', log]);
const token = (await command(['token', 'create', 'bench', '--role', 'operator', '--log', log])).stdout.trim();
const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
const novate = await start(BIN, 'serve', '--port', '0', '--log', log);
const bare = await start(fileURLToPath(new URL('./bare-server.mjs', import.meta.url)), path('bare.db'));

let serial = 0;
function submitTrade(url) {
  const trade = {
    type: 'Trade',
    tradeId: `B${++serial}`,
    tradeDate: '2014-02-04',
    cusip: '990000101',
    buyer: '0101',
    seller: '0102',
    quantity: 100,
    price: '10.25',
  };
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
    posted.on('error', reject).end(JSON.stringify(trade));
  });
}

async function rate(url) {
  const [started, first] = [performance.now(), serial];
  const connection = async () => {
    while (performance.now() - started < 1000 * SECONDS) await submitTrade(url);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  return (1000 * (serial - first)) / (performance.now() - started);
}

console.log(`On ${hardware()}, shared with the load. Novate checks a token and logs each request.\n`);
const rounds = [];
for (let round = 0; round <= ROUNDS; round++) rounds.push({ bare: await rate(bare), novate: await rate(novate) });
const [ours, theirs] = ['novate', 'bare'].map((server) => median(rounds.slice(1).map((round) => round[server])));
printTable(
  ['Trades a second', 'Novate', 'Bare Fastify and SQLite', 'Ratio'],
  [[`${CONNECTIONS} connections`, number(ours), number(theirs), number(ours / theirs, 2)]],
);

// The clock starts as the request is sent, a little before the commit, so these are upper bounds.
const { position } = await submitTrade(novate);
const delays = [];
let sentAt;
const subscribe = () =>
  new Promise((resolve) =>
    get(`${novate}/v1/events/stream?after=${position}&type=TradesAccepted`, { headers, agent: false }, (stream) =>
      resolve(stream.on('data', (chunk) => chunk.includes('data:') && delays.push(performance.now() - sentAt))),
    ),
  );
await Promise.all(Array.from({ length: SUBSCRIBERS }, subscribe));
for (let sent = 1; sent <= 200; sent++) {
  sentAt = performance.now();
  await submitTrade(novate);
  for (let waits = 0; delays.length < sent * SUBSCRIBERS && waits < 2000; waits++) await setTimeout(5);
}
delays.sort((a, b) => a - b);
const percentile = (share) => number(delays[Math.ceil(share * delays.length) - 1], 1);
printTable(
  ['Request to subscriber, ms', 'Median', '99th percentile'],
  [[`${SUBSCRIBERS} subscribers`, percentile(0.5), percentile(0.99)]],
);
process.exit(0);
