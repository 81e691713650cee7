// Parts of market.mjs: the command's start, small questions of a large day, and a run of days.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { pack } from '../dist/events/batching.js';
import { TradeColumns } from '../dist/events/trade-columns.js';
import { Writer } from '../dist/src/engine/writing/writer.js';
import { Novate } from '../dist/src/index.js';
import { calendarOf } from '../dist/src/rules/calendar/calendar.js';
import { Random } from '../dist/src/simulation/random.js';
import { BIN, command, median, medianSeconds, number, printTable, timed } from './support.mjs';
import { cusips, members, SETTLEMENT_DATE, TRADE_DATE, writeReference } from './workload.mjs';

export async function timeStart(path) {
  await command(['simulate', '--log', path('sample.db')]);
  const { NODE_EXTRA_CA_CERTS, ...withoutCertificates } = process.env;
  // Node reads those at every start, which makes a bare one much slower.
  const settings = {
    'As this shell is': process.env,
    ...(NODE_EXTRA_CA_CERTS && { 'Without NODE_EXTRA_CA_CERTS': withoutCertificates }),
  };
  const rows = [];
  for (const [name, env] of Object.entries(settings)) {
    const node = async (...args) =>
      (await timed(() => execFileSync(process.execPath, args, { env, stdio: 'ignore' }))).seconds;
    const runs = [];
    while (runs.length < 21)
      runs.push([await node('-e', '0'), await node(BIN, 'report', 'days', '--log', path('sample.db'))]);
    const [bare, report] = [0, 1].map((column) => median(runs.map((run) => run[column])));
    rows.push([name, number(bare, 3), number(report, 3), number(report / bare, 1)]);
  }
  printTable(['Start', 'Bare Node, s', 'report days, s', 'In bare starts'], rows);
}

export async function timeQuestions(path, log, submitSeconds) {
  const seconds = (runs, words) =>
    medianSeconds(runs, () => command([...words.split(' '), '--log', log], {}, 'ignore'));
  const [day, one] = [`--date ${SETTLEMENT_DATE}`, `--member 0101 --cusip ${cusips[100]}`];
  const least = await seconds(5, 'report days');
  const rows = [];
  for (const question of [
    'explain allocation',
    'report activity',
    'report positions',
    'report accounting-summary',
    'report trades',
  ])
    rows.push([question, await seconds(3, `${question} ${day} ${one}`)]);
  rows.push(['events --rows', await seconds(3, `events --rows ${one}`)]);
  printTable(
    ['For one member and security', 'Seconds', `Against the ${number(least, 2)} s of report days`],
    rows.map(([question, taken]) => [question, number(taken, 2), number(taken / least, 1)]),
  );
  const all = await seconds(1, 'events --rows');
  console.log(`All of events --rows takes ${number(all, 1)} s: ${number(all / submitSeconds, 1)} times submit.`);

  const ids = Array.from(
    { length: 100_000 },
    (_, at) => `${'ABCDEFGH'[at % 8]}${String(1 + 5 * Math.floor(at / 8)).padStart(8, '0')}`,
  );
  writeFileSync(path('reversals.csv'), `tradeId,tradeDate\n${ids.map((id) => `${id},${TRADE_DATE}\n`).join('')}`);
  console.log(`100,000 reversals take ${number(await seconds(1, `submit ${path('reversals.csv')}`), 1)} s.\n`);
}

/** A million trades a day. Every short delivers, so that each day starts alike. */
export async function timeDays(path) {
  writeReference(path);
  const novate = await Novate.open(path('days.db'));
  for (const name of ['members', 'securities', 'closes']) await novate.submitFile(path(`${name}.csv`));
  const held = cusips.slice(0, 1000);
  await novate.submit(
    held.flatMap((cusip) => members.map((member) => ({ type: 'DepositoryMovement', member, cusip, quantity: 1e9 }))),
  );
  const [calendar, random] = [calendarOf(await novate.books()), new Random('days')];
  const trades = Array.from({ length: 1e6 }, (_, serial) => ({
    ...{ tradeId: `T${serial}`, cusip: random.pick(held), buyer: random.pick(members), seller: random.pick(members) },
    ...{ quantity: random.integer(1, 999), priceMicros: 1e7, special: false },
  }));
  const costs = [];
  for (let day = 0; day < 20; day++) {
    const tradeDate = calendar.settlementDay(SETTLEMENT_DATE, day);
    const batches = Array.from({ length: 20 }, (_, part) =>
      pack({
        type: 'TradeBatch',
        rows: TradeColumns.of(trades.slice(5e4 * part, 5e4 * (part + 1)).map((trade) => ({ ...trade, tradeDate }))),
      }),
    );
    const { seconds } = await timed(async () => {
      await new Writer(novate.log).work(async (session) => {
        for (const batch of batches) await session.submit(batch);
      });
      await command(['settle', calendar.settlementDay(tradeDate, 2), '--seed', 'bench', '--log', path('days.db')]);
    });
    costs.push(seconds);
  }
  console.log(
    `Of twenty days, the second takes ${number(costs[1], 2)} s, and the twentieth ${number(costs[19] / costs[1], 2)} times that.\n`,
  );
  await novate.close();
}
