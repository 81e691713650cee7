import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { Novate, reconcile } from '../../src/index.ts';
import { runHistory } from '../model/economics/history.ts';
import { diceFor } from '../model/simulation/dice.ts';
import { historyOf } from '../model/simulation/history.ts';
import { command } from '../support/command.ts';
import { collect } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { activity, file, summary, trade } from './records.ts';

const { path } = scratch();
const RUNS = Number(process.env.NOVATE_RUNS || 1);
const CASES = process.env.NOVATE_RUNS ? 200 : 40;
const seeds = Array.from({ length: RUNS }, (_, place) => place + 1);

describe("DTCC's two-day example", () => {
  // The guide gives the totals and the first security. The others are ours, chosen to give those totals.
  const [A, B, C, D, E, F, G] = [...'ABCDEFG'].map((letter) => `90000${letter}100`);
  const [EVE, FIRST, SECOND] = ['2021-04-27', '2021-04-28', '2021-04-29'];
  const fills = [
    ...[
      [A, -167, 2.01],
      [B, -8, 766.575],
      [C, 750, 47.854],
      [D, 250, 12.1],
    ].map((each) => [...each, '2021-04-26', FIRST]),
    ...[
      [E, -900, 26.7495],
      [F, 200, 38.22],
      [G, 500, 61.3],
    ].map((each) => [...each, EVE, SECOND]),
  ].map(([cusip, quantity, price, traded, due]) => ({ cusip, quantity, price, traded, due }));
  const first = summary(
    FIRST,
    [
      [A, -167, 67, -100, 2.05],
      [B, -8, 8, 0, 779.29],
      [C, 750, -750, 0, 49.67],
      [D, 250, 0, 250, 12.29],
    ],
    { trades: 32_447.23 },
  );
  const second = (money) =>
    summary(
      SECOND,
      [
        [A, 0, 100, 0, 2.1],
        [D, 0, -250, 0, 12.43],
        [E, -900, 900, 0, 29],
        [F, 200, -200, 0, 39],
        [G, 500, -500, 0, 63.03],
      ],
      { lastBalance: 32_447.23, lastSettlement: -29_579.73, trades: 14_219.45, ...money },
    );
  const moves = [
    ...activity(FIRST, [
      [B, 8, 779.29],
      [C, -750, 49.67],
    ]),
    ...activity(FIRST, [[A, 67, 2.05]]),
    ...activity(SECOND, [
      [E, 900, 29],
      [D, -250, 12.43],
      [F, -200, 39],
    ]),
    ...activity(SECOND, [
      [A, 100, 2.1],
      [G, -500, 63.03],
    ]),
  ];
  const statements = (summaries = [summary(EVE, []), first, second()]) => [
    file('summaries', summaries.flat()),
    file('activity', moves),
  ];
  const blotter = (rows = fills) =>
    file('blotter.csv', [
      'Trade Date,Symbol,Quantity,Price',
      ...rows.map((each) => [each.traded, `S${each.cusip[5]}`, each.quantity, each.price].join()),
    ]);
  const master = file('master.csv', ['cusip,symbol', ...fills.map(({ cusip }) => `${cusip},S${cusip[5]}`)]);
  const settled = ({ days }) => days.slice(-2).map(({ theirs, ours }) => [theirs, ours]);
  const RIGHT = [
    ['29579.73', '29579.73'],
    ['17086.95', '17086.95'],
  ];

  test.each([
    ["NSCC's trade file", [...statements(), file('trades', fills.map(trade))]],
    ['a blotter by symbol, with a master after it', [...statements(), blotter(), master]],
    ['the first day opening the books', [...statements([first, second()]), file('trades', fills.map(trade))]],
    ['no activity files', [statements()[0], file('trades', fills.map(trade))]],
  ])('reconciles from %s', async (_, files) => {
    const result = await reconcile(files);
    expect([settled(result), result.breaks]).toEqual([RIGHT, []]);
  });

  test.each([
    ['missing', fills.slice(1), 'trades', -167, 0, 'a missing trade'],
    ['doubled', [fills[0], ...fills], 'trades', -167, -334, 'a doubled trade'],
    ['on the wrong side', [{ ...fills[0], quantity: 167 }, ...fills.slice(1)], 'trades', -167, 167, 'a reversed side'],
    [
      'at a wrong price',
      [{ ...fills[0], price: 2.31 }, ...fills.slice(1)],
      'tradesMoney',
      '32447.23',
      '32397.13',
      'a price: NSCC may have 2.01',
    ],
  ])('names a trade that is %s, on its day alone', async (_, rows, field, theirs, ours, cause) => {
    const { breaks } = await reconcile([...statements(), master, blotter(rows)]);
    expect(breaks[0]).toMatchObject({ member: '2199', field, theirs, ours, cause: expect.stringContaining(cause) });
    expect(new Set(breaks.map(({ date, cusip }) => `${date} ${cusip}`))).toEqual(new Set([`${FIRST} ${A}`]));
  });

  test('names a dividend that no file gives, and works it out once it is announced', async () => {
    const files = [
      ...statements([summary(EVE, []), first, second({ dividends: -62.5 })]),
      file('trades', fills.map(trade)),
    ];
    expect((await reconcile(files)).breaks[0]).toMatchObject({
      date: SECOND,
      cusip: D,
      field: 'dividends',
      cause: expect.stringContaining('0.25 a share on 250'),
    });
    const dividend = file('dividends.csv', ['cusip,recordDate,payableDate,rate', `${D},${FIRST},${SECOND},0.25`]);
    expect((await reconcile([...files, dividend])).breaks).toEqual([]);
  });

  test.each([
    ['a missing day', [summary(EVE, []), second()], /summaries, line 5, field date: .*that of 2021-04-28 is missing/],
    ['a short record', [first.with(1, first[1].slice(0, 60) + first[1].slice(61))], /line 2, field length: .*99 bytes/],
    ['a lost record', [first.toSpliced(1, 1)], /line 7, field count: .*says 8, but the records give 7/],
    ['a wrong total', [first.with(1, first[1].replace('000000167-', '000000168-'))], /line 8, field trades/],
    ['no trailer', [first.slice(0, -1)], /line 7, field type: .*cut off/],
  ])('refuses %s', async (_, summaries, message) => {
    await expect(reconcile(statements(summaries))).rejects.toThrow(message);
  });

  test('exits with 1 on a break, and keeps a log that replays', async () => {
    const paths = [...statements(), file('trades', fills.slice(1).map(trade))].map(({ name, content }) => {
      const saved = path(name);
      writeFileSync(saved, content[0]);
      return saved;
    });
    const log = path();
    expect(await command(['reconcile', ...paths, '--out', log])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('a missing trade'),
    });
    expect((await command(['replay', SECOND, '--from-start', '--log', log])).status).toBe(0);
    const written = await command([
      'report',
      'accounting-summary',
      '--member',
      '2199',
      '--format',
      'dtcc',
      '--log',
      log,
    ]);
    expect(written.stdout).toContain('0000000001708695+        2199A');
    expect(readFileSync(paths[0], 'utf8')).toContain('0000000001708695+        2199A');
  });
});

async function writtenFor(novate, member) {
  const records = (name) => collect(novate.dtccRecords(name, { member, from: '2002-01-02' }));
  return {
    summaries: await records('accounting-summary'),
    activity: await records('activity'),
    trades: await records('trades'),
  };
}
const reconciled = (written) =>
  reconcile(Object.entries(written).flatMap(([name, lines]) => (lines.length > 0 ? file(name, lines) : [])));

async function expectNoBreaks(novate) {
  const money = (await novate.report('money', { from: '2002-01-02' })).rows;
  const members = (await novate.report('members')).rows
    .map(({ member }) => member)
    .filter((member) => /^\d{4}$/.test(member));
  for (const member of members) {
    const { breaks, days } = await reconciled(await writtenFor(novate, member));
    expect(breaks).toEqual([]);
    const own = money.filter((row) => row.member === member);
    expect(days.slice(-own.length).map(({ ours }) => ours)).toEqual(own.map(({ cns }) => cns));
  }
  expect(members.length).toBeGreaterThan(2);
}

describe("every member's written files reconcile, to its money in the whole market,", () => {
  test.each(seeds)('in simulated market %i', async (seed) => {
    const novate = await Novate.open(':memory:');
    await novate.simulate({ seed: String(seed), members: 4, days: 7, trades: 60 });
    await expectNoBreaks(novate);
  });

  test.each(seeds)('in history %i of every kind of business', async (seed) => {
    const novate = await Novate.open(':memory:');
    await novate.submit(historyOf(seed).map(({ submission }) => submission));
    await expectNoBreaks(novate);
  });

  test.each(seeds)('in history %i of corporate actions and corrections', async (seed) => {
    await expectNoBreaks((await runHistory(seed)).world.novate);
  });
});

describe('a single seeded error', () => {
  let written;
  beforeAll(async () => {
    const novate = await Novate.open(':memory:');
    await novate.simulate({ seed: 'errors', members: 4, days: 4, trades: 30 });
    written = await writtenFor(novate, '0102');
  });

  const put = (line, at, text) => line.slice(0, at - 1) + text + line.slice(at - 1 + text.length);
  const number = (line, at, length) =>
    Number(line.slice(at - 1, at + length - 2)) * (line[at + length - 2] === '-' ? -1 : 1);
  const plus = (line, at, length, more) => {
    const value = number(line, at, length) + more;
    return put(line, at, String(Math.abs(value)).padStart(length - 1, '0') + (value < 0 ? '-' : '+'));
  };
  const repriced = (line, quantity, price) => {
    const principal = (quantity * price) / (/03|11/.test(line.slice(29, 31)) ? 100 : 1);
    return put(
      put(put(line, 34, String(quantity).padStart(11, '0')), 45, price.toFixed(6).padStart(13, '0')),
      355,
      principal.toFixed(2).padStart(17, '0'),
    );
  };
  const termsOf = (line) => [Number(line.slice(33, 44)), Number(line.slice(44, 57))];

  const OF_TRADES = {
    missing: () => [],
    doubled: (line) => [line, line],
    side: (line) => [put(line, 87, line[86] === '1' ? '2' : '1')],
    quantity: (line, dice) => [repriced(line, termsOf(line)[0] + dice.between(1, 500), termsOf(line)[1])],
    price: (line, dice) => [
      repriced(line, termsOf(line)[0], Math.ceil(termsOf(line)[1] * dice.between(108, 160)) / 100),
    ],
  };

  function inTrades(kind, dice) {
    const due = (line) => line.slice(78, 86).replace(/(....)(..)(..)/, '$1-$2-$3');
    const at = dice.pick(
      [...written.trades.keys()].filter(
        (each) => written.trades[each][347] === '6' && due(written.trades[each]) > '2014-02-03',
      ),
    );
    const line = written.trades[at];
    return {
      files: { trades: written.trades.toSpliced(at, 1, ...OF_TRADES[kind](line, dice)) },
      date: due(line),
      cusip: line.slice(19, 28),
    };
  }

  /** Changes a quantity and its trailer, so that the file still adds up. */
  function inStatement(name, isDetail, [cusipAt, at, totalAt, totalLength], dice) {
    const lines = written[name];
    const dateOf = (index) =>
      lines.findLast((line, each) => each < index && line[0] === 'H').replace(/.*(\d\d-\d\d)-(\d{4}).*/, '$2-$1');
    const index = dice.pick([...lines.keys()].filter((each) => isDetail(lines[each]) && dateOf(each) > '2014-02-03'));
    const [trailer, more] = [lines.findIndex((line, each) => each > index && line[0] === 'T'), dice.between(1, 900)];
    const changed = lines
      .with(index, plus(lines[index], at, 10, more))
      .with(trailer, plus(lines[trailer], totalAt, totalLength, more));
    return { files: { [name]: changed }, date: dateOf(index), cusip: lines[index].slice(cusipAt - 1, cusipAt + 8) };
  }

  const KINDS = [
    ...Object.keys(OF_TRADES).map((kind) => (dice) => inTrades(kind, dice)),
    (dice) => inStatement('activity', (line) => /^D.{22}USD/.test(line), [2, 14, 2, 10], dice),
    (dice) => inStatement('summaries', (line) => line.startsWith('S1'), [3, 42, 39, 12], dice),
    (dice) => inStatement('summaries', (line) => line.startsWith('S1'), [3, 12, 3, 12], dice),
  ];

  test(`is pinned to its day and its security, in each of ${CASES} cases`, async () => {
    const missed = [];
    for (let seed = 0; seed < CASES; seed++) {
      const { files, date, cusip } = KINDS[seed % KINDS.length](diceFor(`error ${seed}`));
      const { breaks } = await reconciled({ ...written, ...files });
      const found = [...new Set(breaks.map((each) => `${each.date} ${each.cusip}`))];
      if (found.join() !== `${date} ${cusip}`)
        missed.push({ seed, wanted: `${date} ${cusip}`, found, first: breaks[0] });
    }
    expect(missed).toEqual([]);
  });
});
