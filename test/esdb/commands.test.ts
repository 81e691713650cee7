import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { command } from '../support/command.ts';
import { collect } from '../support/house.ts';
import { scratch, start } from '../support/places.ts';
import { StandIn } from './stand-in.ts';

const { path, file } = scratch();
const cache = path('cache');
const cluster = await StandIn.start();
afterAll(() => cluster.stop());

const withPassword = (url) => url.replace('://', '://ann:hunter2@');
const url = withPassword(cluster.url());
const CASE = 'test/cases/stock-borrow.jsonl';
const DATE = '2013-10-07';

/** Only a process of its own shows that no connection keeps the command from ending. */
const built = (args, { env }) => start(args, { env: { ...process.env, ...env } }).ended;

async function run(args, log = url, { env, by = command } = {}) {
  const result = await by([...args, '--log', log], { env: { NOVATE_CACHE_DIR: cache, ...env } });
  expect(result.stdout + result.stderr).not.toContain('hunter2');
  return result;
}

async function json(args, log, options) {
  const { status, stdout, stderr } = await run([...args, '--format', 'json'], log, options);
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return args[0] === 'events'
    ? stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
    : JSON.parse(stdout);
}

/** The same history in a file. */
const twin = await Novate.open(path());
afterAll(() => twin.close());
let seal;
beforeAll(async () => {
  await twin.submitFile(CASE);
  await twin.settle(DATE, { seed: 'test' });
  ({ seal } = await twin.replay(DATE));
  await json(['submit', CASE], url, { by: built });
  await json(['settle', DATE, '--seed', 'test']);
});

test('submit and settle give the seal, events and reports that a file does', async () => {
  expect(await json(['replay', DATE, '--from-start'], url, { by: built })).toMatchObject({ verified: true, seal });
  expect(await json(['events'])).toEqual(await collect(twin.events()));
  expect(await json(['report', 'positions'])).toEqual((await twin.report('positions')).rows);
  expect(readdirSync(cache)).toEqual([expect.stringMatching(/^[0-9a-f]{32}\.cache$/)]);
});

test('export and what-if read it and write nothing to it', async () => {
  const appends = cluster.appends.length;
  expect(await json(['export', DATE, '--out', path()])).toMatchObject({ seal });
  const scenario = {
    from: '2013-10-04',
    through: DATE,
    changes: [{ change: 'amendRulebook', set: { 'stockBorrow.inForce': false } }],
  };
  const expected = JSON.parse(JSON.stringify((await twin.whatIf(scenario)).result));
  expect(await json(['what-if', file('scenario.json', JSON.stringify(scenario))])).toEqual(expected);
  expect(cluster.appends).toHaveLength(appends);
});

test('copy there and back keeps the seals', async () => {
  const [local, back] = [path(), withPassword(cluster.url('&stream=back'))];
  expect(await json(['copy', local])).toMatchObject({ to: local, copied: await twin.position() });
  expect(await run(['copy', back], local)).toMatchObject({ status: 0, stdout: expect.stringContaining('Copied') });
  const contentOf = (stream) => cluster.streams.get(stream).map(({ id: _, created: __, ...event }) => event);
  expect(contentOf('back')).toEqual(contentOf('novate'));
  expect(await json(['replay', DATE, '--from-start', '--seal', seal], back)).toMatchObject({ verified: true });
});

test('simulate names the log without its password, and works with no cache folder', async () => {
  const args = ['simulate', '--days', '1', '--trades', '10'];
  const env = { NOVATE_CACHE_DIR: `${file('plain', '')}/below` };
  expect(await run(args, `${url}&stream=simulated`, { env })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('?stream=simulated'),
  });
});

test('a server that is down is a failure of the store', async () => {
  const gone = await StandIn.start();
  gone.stop();
  expect(await run(['report', 'positions'], withPassword(gone.url()), { by: built })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^novate: cannot read the log esdb:.*nothing listens there.*after 4 attempts/m),
  });
});

test('a copy of large batches outlives a restart of the server', async () => {
  const local = path();
  const novate = await Novate.open(local);
  await novate.simulate({ from: '2014-02-03', days: 1, trades: 30_000 });
  const large = await novate.replay('2014-02-03');
  await novate.close();
  const [node] = cluster.nodes;
  function restart() {
    node.stop();
    setTimeout(() => node.start(), 300);
  }
  cluster.appendFaults.push({ meanwhile: restart });
  const target = cluster.url('&stream=large');
  expect(await run(['copy', target], local, { by: built })).toMatchObject({ status: 0, stderr: '' });
  expect(await json(['replay', '2014-02-03'], target)).toMatchObject({ verified: true, seal: large.seal });
});

test('a log in a file never loads the client', async () => {
  const { stderr } = await start(['submit', CASE, '--log', path()], { env: { ...process.env, NODE_DEBUG: 'module' } })
    .ended;
  expect([stderr.includes('sqlite'), /db-client|grpc-js/.test(stderr)]).toEqual([true, false]);
});
