// Each exit code, standard input, a signal and a pipe go through the built command. The rest runs in this process.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { buildProgram } from '../../src/cli/program.ts';
import { REPORTS } from '../../src/reports/reports.ts';
import { caseLog, command } from '../support/command.ts';
import { XYZ } from '../support/house.ts';
import { BIN, novate, scratch, start, until } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';

const { path, file } = scratch();
const CASE = 'test/cases/stock-borrow.jsonl';

let log;
beforeAll(async () => {
  log = await caseLog(path());
});

describe('exit codes', () => {
  test('0: a file that is already recorded says so, but standard input is never a repeat', async () => {
    expect(novate(['submit', CASE, '--log', log])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('already recorded'),
    });
    const other = await caseLog(path());
    const input = 'member,amount\n0101,5';
    for (const _ of [1, 2]) novate(['submit', '-'], { input, env: { ...process.env, NOVATE_LOG: other } });
    expect(
      (await command(['--log', other, 'report', 'clearing-fund', '--member', '101', '--format', 'json'])).json(),
    ).toMatchObject([{ deposit: '10.00' }]);
  });

  test('1: a failed audit', async () => {
    const damaged = await caseLog(path());
    tamper(damaged, (db) => db.exec('DELETE FROM events WHERE position = 20'));
    const result = novate(['replay', '2013-10-04', '--log', damaged, '--format', 'json']);
    expect([result.status, result.json()]).toMatchObject([
      1,
      { date: '2013-10-04', verified: false, failure: { position: 20 } },
    ]);
  });

  test('2: a file with a bad row records nothing, and names file, line, field and cause', () => {
    const fresh = path();
    const bad = file('members.csv', 'member,name,creditRating\n0101,A,1\n0202,B,9\n');
    expect(novate(['submit', bad, '--log', fresh])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: `novate: ${bad}, line 3, field creditRating: expected 1 to 7, but found "9"\n`,
    });
    expect(existsSync(fresh)).toBe(false);
  });

  test.each([
    { args: ['report', 'nonsense'], cause: 'the reports are positions' },
    { args: ['report', 'money', '--date', '2013-10-05'], cause: 'closed days run from 2013-10-04 to 2013-10-08' },
    { args: ['report', 'money', '--cusip', XYZ], cause: 'cannot be filtered by cusip' },
    { args: ['report', 'money', '--at', '9999'], cause: 'past the end of the log' },
    { args: ['replay', '10/04/2013'], cause: 'expected a date as YYYY-MM-DD' },
    { args: ['rulebook', '--date', '2100-01-01'], cause: 'outside the calendar' },
    { args: ['events', '--type', 'Nope'], cause: 'no event type "Nope"' },
    { args: ['settle'], cause: 'missing required argument' },
  ])('2: $args', async ({ args, cause }) => {
    expect(await command([...args, '--log', log])).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  });

  test('3: refusals are recorded, and listed with line and code', async () => {
    const other = await caseLog(path());
    const result = novate([
      'submit',
      file('moves.csv', `member,cusip,quantity\n0101,${XYZ},1\n0909,${XYZ},1\n`),
      '--log',
      other,
    ]);
    expect(result).toMatchObject({
      status: 3,
      stdout: expect.stringContaining('line 3: DepositoryMovement refused (unknown-member)'),
    });
    expect((await command(['report', 'refusals', '--log', other, '--format', 'json'])).json()).toMatchObject([
      { type: 'DepositoryMovement', row: 1 },
    ]);
  });
});

test('a report comes as JSON, CSV or a table, with amounts as decimal strings', async () => {
  const money = (format) =>
    command(['report', 'money', '--date', '2013-10-04', '--member', '0202', '--log', log, '--format', format]);
  expect((await money('json')).json()).toEqual([
    { member: '0202', cns: '-3700.00', warehouse: '0.00', fees: '0.00', total: '-3700.00', segregated: '0.00' },
  ]);
  expect((await money('csv')).stdout).toBe(
    'member,cns,warehouse,fees,total,segregated\n0202,-3700.00,0.00,0.00,-3700.00,0.00\n',
  );
  expect((await money('table')).stdout).toMatch(/^0202 +-3,700\.00 /m);
});

test("the tutorial's steps, taken out of order, say what went wrong", async () => {
  const other = ['--log', path()];
  const submit = (...names) => command(['submit', ...names.map((name) => `examples/tutorial/${name}`), ...other]);
  await submit('setup.jsonl', 'trades.csv', 'closes.csv');
  expect((await submit('notice.jsonl')).stderr).toContain('trades that were due on 2024-06-04');
  expect((await command(['settle', '2024-06-04', ...other])).stderr).toContain('the log has reached 2024-06-05');
  expect((await submit('buy-in.jsonl')).stdout).toContain('ran on the day that was open');
});

test('every table fits 120 columns, and folding loses no cell', async () => {
  for (const name of Object.keys(REPORTS)) {
    const report = (...more) => command(['report', name, '--log', log, ...more]);
    const [table, json] = [await report(), await report('--format', 'json')];
    const lines = table.stdout.split('\n');
    expect([name, lines.filter((line) => line.length > 120)]).toEqual([name, []]);
    for (const column of json.status === 0 ? Object.keys(json.json()[0] ?? {}) : [])
      expect(table.stdout).toContain(column);
  }
});

test("users' text stays text in a spreadsheet and on a terminal", async () => {
  const other = path();
  const names = ['=HYPERLINK("x")', '-2+3', '@x', '\x1b[2J\x9b\u202e'];
  await command(['submit', '-', '--log', other], {
    input: JSON.stringify(names.map((name, index) => ({ type: 'Member', member: `${index + 1}`, name }))),
  });
  const members = (format) => command(['report', 'members', '--log', other, '--format', format]);
  const [table, csv, json] = [await members('table'), await members('csv'), await members('json')];
  expect(csv.stdout).toMatch(/"'=HYPERLINK\(""x""\)".*\n.*,'-2\+3,.*\n.*,'@x,/);
  const printed = [table, csv, json, await command(['events', '--log', other])].map(({ stdout }) => stdout).join('');
  expect(printed.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(json.json().map(({ name }) => name)).toEqual(names);
});

test('events are gapless from 1, and a follower sees what another process writes', async () => {
  const other = await caseLog(path());
  const follower = start(['events', '--follow', '--log', other]);
  await until(() => follower.output.stdout.split('DaySealed').length === 4);
  expect(
    novate(['settle', '2013-10-10', '--log', other, '--format', 'json'])
      .json()
      .map(({ date }) => date),
  ).toEqual(['2013-10-09', '2013-10-10']);
  await until(() => follower.output.stdout.split('DaySealed').length === 6);
  follower.child.kill('SIGINT');
  const { status, stdout } = await follower.ended;
  const positions = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).position);
  expect([status, positions]).toEqual([0, positions.map((_, index) => index + 1)]);
  expect(stdout).toBe((await command(['events', '--log', other])).stdout);
});

test('| head causes no stack trace', async () => {
  const other = path();
  await command(['simulate', '--days', '1', '--log', other]);
  const { stdout, stderr } = spawnSync(
    'sh',
    ['-c', `"${process.execPath}" "${BIN}" events --rows --log "${other}" | head -n 1`],
    { encoding: 'utf8' },
  );
  expect([JSON.parse(stdout).position, stderr]).toEqual([1, expect.stringMatching(/^SIMULATED DATA.*\n$/)]);
});

test('every help has an example', async () => {
  const all = (command) => [command, ...command.commands.flatMap(all)];
  for (const command of all(await buildProgram())) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(/Examples:\n {2}novate /);
  }
});
