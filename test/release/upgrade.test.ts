import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { calendarOf } from '../../src/rules/calendar/calendar.ts';
import { caseLines, houseOf } from '../support/cases.ts';
import { command } from '../support/command.ts';
import { FIRST_EDITION, firstReleaseLogs } from '../support/editions.ts';
import { House, openDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { releasedCases } from '../support/released.ts';

const { file } = scratch();
const logs = firstReleaseLogs();
const stored = (name) => file('log.db', logs.find((kept) => kept.name === name).log);
const valueIn = ({ parameters }, name) => parameters.find((each) => each.name === name)?.value;

test('an old log says that it is one, upgrades once, and replays across the change', async () => {
  const log = ['--log', stored('liability')];
  const member = file('member.jsonl', '{"type":"Member","member":"9","name":"N"}');
  expect((await command(['submit', member, member, '--again', ...log])).stderr.match(/under revision 1/g)).toHaveLength(
    1,
  );
  expect((await command(['upgrade', '--format', 'json', ...log])).json()).toEqual({
    previousRevision: 1,
    revision: 3,
    firstDate: '2023-03-09',
  });
  expect(await command(['upgrade', ...log])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Nothing was changed'),
  });
  expect((await command(['rulebook', ...log])).stdout).toContain('2023-03-09: revision 3');
  expect((await command(['settle', '2023-03-10', ...log])).stderr).not.toContain('revision');
  expect((await command(['replay', '2023-03-10', '--from-start', ...log])).stdout).toMatch(
    /verified.*on this one revision 3/s,
  );
});

test.each(logs)('$name goes on under revision 3, and each day keeps its own', async (kept) => {
  const house = await Novate.open(file('log.db', kept.log));
  const [date, seal] = Object.entries(kept.seals).at(-1);
  if ((await house.books()).day.open) {
    await expect(house.upgrade()).rejects.toThrow('Close it first');
  } else {
    await house.upgrade();
    if (kept.further.length > 0) await house.submit(kept.further);
    const { closed } = await house.settle(kept.through);
    expect(await house.replay(closed.at(-1), { fromStart: true })).toMatchObject({ verified: true, revision: 3 });
  }
  expect(await house.replay(date, { seal })).toMatchObject({ verified: true, revision: 1 });
  expect((await house.rulebook(date)).revision).toBe(1);
  await house.close();
});

test("an upgrade keeps the log's amendments, closures and parameters of its own making", async () => {
  const parameters = FIRST_EDITION.parameters.map((each) =>
    each.name === 'buyIn.noticeDays' ? { ...each, value: 4 } : each,
  );
  const house = await houseOf([
    { ...FIRST_EDITION, parameters },
    { type: 'RulebookAmendment', effective: '2021-03-01', set: { 'fees.shortCover': '0.35' } },
    { type: 'ExchangeClosure', date: '2021-03-02' },
  ]);
  const amendment = { type: 'RulebookAmendment', effective: '2021-03-01', set: { 'buyIn.priceFactor': 3 } };
  expect(await house.refusalOf(amendment)).toBe('unknown-parameter');
  await house.novate.upgrade();
  await house.given(amendment);
  const rulebook = await house.novate.rulebook('2021-03-03');
  expect(['buyIn.noticeDays', 'fees.shortCover', 'buyIn.priceFactor'].map((name) => valueIn(rulebook, name))).toEqual([
    4,
    '0.35',
    3,
  ]);
  expect(await house.refusalOf({ type: 'ExchangeClosure', date: '2021-03-02' })).toBe('not-a-trading-day');
});

test.each([
  ['no parameters', { parameters: [] }, 'invalid-parameter'],
  ['a revision that is not known', { revision: 99 }, 'unknown-revision'],
])('a first edition with %s is refused, and the log gets the built-in one', async (_, change, code) => {
  const house = await houseOf();
  expect(await house.refusalOf({ ...FIRST_EDITION, ...change })).toBe(code);
  await house.given(caseLines('liability'));
  expect(await house.novate.replay('2023-03-08')).toMatchObject({ verified: true, revision: 3 });
});

describe('the scenario change adoptRevision', () => {
  const scenario = { from: '2023-03-08', changes: [{ change: 'adoptRevision' }] };

  test('shows who would have paid for a buy-in', async () => {
    const house = new House(await Novate.open(stored('liability')));
    const { branch } = await house.novate.whatIf(scenario);
    expect(await house.money()).toEqual({ '0101': '-200.00', '0303': '200.00' });
    expect(await new House(branch).money()).toEqual({ '0101': '-200.00', '0202': '200.00' });
    await house.novate.close();
  });

  test('says so where there is nothing to adopt', async () => {
    const { result } = await (await houseOf('liability', [openDay('2023-03-09')])).novate.whatIf(scenario);
    expect(result.warnings).toEqual([expect.stringContaining('under revision 3 already')]);
  });
});

test.each([
  ['0.1.0', 1, gunzipSync(readFileSync('test/release/format-1/log.db.gz')), '2014-01-14', '2014-01-16'],
  [
    '0.2.0',
    2,
    releasedCases('format-2-revision-2').find(({ name }) => name === 'simulated').log,
    '2014-02-05',
    '2014-02-21',
  ],
])("the manual's steps upgrade a log of %s that has a day open", async (_, revision, bytes, past, next) => {
  const log = ['--log', file('log.db', bytes)];
  const run = async (...args) => (await command([...args, ...log, '--format', 'json'])).json();
  const { seal } = await run('replay', past);
  const novate = await Novate.open(log[1]);
  const open = calendarOf(await novate.books()).settlementDay((await novate.books()).day.latest.date, 1);
  await novate.submit([openDay(open)]);
  await novate.close();
  expect((await command(['upgrade', ...log])).stderr).toContain('Close it first');

  await run('settle', open);
  const [, steps] = /## Upgrading.*?```sh\n(.*?)\n```/s.exec(readFileSync('docs/operations.md', 'utf8'));
  for (const step of steps.split('\n')) expect((await command([...step.split(' ').slice(1), ...log])).status).toBe(0);
  await run('settle', next);
  expect(await run('replay', past)).toMatchObject({ verified: true, revision, seal });
  expect(await run('replay', next, '--from-start')).toMatchObject({ verified: true, revision: 3 });
});
