// Each writing command is stopped at a seeded random point, run again, and must leave what an unbroken run leaves.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { diceFor } from '../model/simulation/dice.ts';
import { command } from '../support/command.ts';
import { BIN, scratch, start, until } from '../support/places.ts';
import { copyOf, DATE, lastRecord, referenceLog, tradesCsv } from './day.ts';

const places = scratch();
const { path, file } = places;
/** Without this, the commands take one hindrance each, in turn. */
const ROUNDS = Math.ceil(Number(process.env.NOVATE_RUNS ?? 0) / 10);
const logs = {};
const trades = ['a', 'b'].map((seed) => file(`${seed}.csv`, tradesCsv(8000, seed)));
const scenario = file('scenario.json', JSON.stringify({ from: DATE, changes: [] }));

beforeAll(async () => {
  logs.reference = await referenceLog(places);
  logs.traded = copyOf(logs.reference, places);
  await command(['submit', ...trades, '--log', logs.traded]);
  logs.settled = copyOf(logs.traded, places);
  await command(['settle', DATE, '--seed', 's', '--log', logs.settled]);
});

/** Each gives its arguments for the file that it is to write. */
const COMMANDS = {
  submit: { from: 'reference', args: (out) => ['submit', ...trades, '--log', out] },
  settle: { from: 'traded', args: (out) => ['settle', '2021-02-03', '--seed', 's', '--log', out] },
  simulate: { args: (out) => ['simulate', '--days', '4', '--trades', '2000', '--members', '4', '--log', out] },
  copy: { args: (out) => ['copy', out, '--log', logs.settled] },
  export: { isNew: true, args: (out) => ['export', DATE, '--out', out, '--log', logs.settled] },
  'what-if': { isNew: true, args: (out) => ['what-if', scenario, '--out', out, '--log', logs.settled] },
  report: {
    isNew: true,
    args: (out) => ['report', 'trades', '--date', DATE, '--format', 'parquet', '--out', out, '--log', logs.settled],
    result: (out) => readFileSync(out).toString('base64'),
  },
};

/** Each runs the command, hinders it at a share of its time or size, and gives its exit code. */
const HINDRANCES = {
  async signal(args, share, { milliseconds }, { pick }) {
    const { child, ended } = start(args);
    const timer = setTimeout(() => child.kill(pick(['SIGINT', 'SIGTERM', 'SIGKILL'])), share * milliseconds);
    return (await ended.finally(() => clearTimeout(timer))).status;
  },
  async 'closed pipe'(args) {
    const { child, ended } = start(args);
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
    return (await ended).status;
  },
  async 'full disk'(args, share, { bytes }) {
    const limited = `ulimit -f ${Math.ceil((share * bytes) / 1024)}; exec "$@"`;
    return (
      await once(spawn('bash', ['-c', limited, '-', process.execPath, BIN, ...args], { stdio: 'ignore' }), 'close')
    )[0];
  },
};

test.each(Object.keys(COMMANDS))('%s, interrupted and run again, gives what an unbroken run gives', async (name) => {
  const { from, args, isNew, result = lastRecord } = COMMANDS[name];
  const fresh = () => (from ? copyOf(logs[from], places) : path());
  const [whole, began] = [fresh(), Date.now()];
  expect((await start(args(whole)).ended).status).toBe(0);
  const size = { milliseconds: Date.now() - began, bytes: readFileSync(whole).length };
  const dice = diceFor(`interruptions of ${name}`);
  const all = Object.entries(HINDRANCES);
  for (const [how, hindered] of ROUNDS
    ? Array(ROUNDS).fill(all).flat()
    : [all[(2 * Object.keys(COMMANDS).indexOf(name)) % all.length]]) {
    const [out, share] = [fresh(), dice.between(30, 95) / 100];
    const status = await hindered(args(out), share, size, dice);
    // A new file has its name only once it is whole.
    if (status !== 0 && !(isNew && existsSync(out))) await command(args(out));
    expect({ how, share, left: result(out) }).toEqual({ how, share, left: result(whole) });
  }
});

test('a closed pipe leaves the exit code as it would have been', async () => {
  const refused = file('refused.csv', `member,amount\n${'9999,1\n'.repeat(3000)}`);
  const args = ['submit', refused, '--log', copyOf(logs.reference, places)];
  expect(await HINDRANCES['closed pipe'](args)).toBe(3);
});

test('Ctrl-C records nothing of a pipe that has not been read whole', async () => {
  const log = copyOf(logs.reference, places);
  const { child, ended, output } = start(['submit', trades[0], '-', '--log', log]);
  child.stdin.write('member,amount\n1000,25');
  await until(() => output.stderr.includes('read as Trade'));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({
    status: 130,
    stderr: expect.stringContaining('Nothing of standard input was recorded'),
  });
  expect((await command(['events', '--type', 'FundDeposit', '--log', log])).stdout).toBe('');
});

test('a simulation does not go on in a log that another has begun, or that is finished', async () => {
  const log = path();
  const simulate = (seed) => command(['simulate', '--days', '2', '--trades', '10', '--seed', seed, '--log', log]);
  await simulate('1');
  const before = lastRecord(log);
  for (const seed of ['1', '2'])
    expect(await simulate(seed)).toMatchObject({ status: 2, stderr: expect.stringContaining('needs a new log') });
  expect(lastRecord(log)).toEqual(before);
});
