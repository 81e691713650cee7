// Margin, branches and stress on a market of 150 members and 12,000 securities with a full window of closes.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { pack } from '../dist/events/batching.js';
import { addDays } from '../dist/events/dates.js';
import { Writer } from '../dist/src/engine/writing/writer.js';
import { Novate } from '../dist/src/index.js';
import { calendarOf } from '../dist/src/rules/calendar/calendar.js';
import { requirementsOn } from '../dist/src/rules/clearing-fund/margin.js';
import { Random } from '../dist/src/simulation/random.js';
import { hardware, median, medianSeconds, number, printTable, scratch, timed } from './support.mjs';
import { cusips, priceCents, SETTLEMENT_DATE, writeReference, writeTrades } from './workload.mjs';

const path = scratch();
const LAST_DAY = '2021-02-04';

writeReference(path);
writeTrades(path('trades.csv'), 1e7);

/** The edition that the first release began its logs with. */
function firstEdition() {
  const [line] = gunzipSync(readFileSync('test/release/format-1/events.jsonl.gz')).toString().split('\n');
  return { type: 'RulebookEdition', ...JSON.parse(line).data };
}

async function largeMarket(name, ...first) {
  const novate = await Novate.open(path(name));
  await novate.submit(first);
  for (const name of ['members', 'securities', 'trades']) await novate.submitFile(path(`${name}.csv`));
  const calendar = calendarOf(await novate.books());
  const random = new Random('closes');
  const prices = priceCents().map((cents) => Math.max(cents, 2000));
  await new Writer(novate.log).work(async (session) => {
    for (let date = addDays(SETTLEMENT_DATE, -380); date <= LAST_DAY; date = addDays(date, 1)) {
      if (!calendar.isTradingDay(date)) continue;
      const rows = cusips.map((cusip, index) => ({
        cusip,
        date,
        priceMicros: 10_000 * Math.round(prices[index] * (1 + 0.015 * random.normal())),
      }));
      await session.submit(pack({ type: 'ClosingPriceBatch', rows }));
    }
  });
  await novate.settle('2021-02-03', { seed: 'bench' });
  await novate.submit([
    { type: 'OpenDay', date: LAST_DAY, seed: 'bench' },
    ...['night', 'day'].map((cycle) => ({ type: 'RunCycle', cycle })),
  ]);
  return novate;
}

/** The sixth close, by when revision 2 both judges old portfolios and keeps new ones. Each is made on a branch. */
async function closeSeconds(novate) {
  const books = await novate.books();
  const writer = new Writer(novate.log.branch(books.position), books);
  return (await timed(() => writer.work((session) => session.submit(pack({ type: 'CloseDay' }))))).seconds;
}

console.log(
  `On ${hardware()}. With no inventory, all 1.76 million positions stay open, and all are under value at risk.\n`,
);
const [old, novate] = [await largeMarket('old.db', firstEdition()), await largeMarket('risk.db')];
const closes = [];
while (closes.length < 7) closes.push([await closeSeconds(old), await closeSeconds(novate)]);
const [was, is] = [0, 1].map((revision) => median(closes.map((pair) => pair[revision])));
console.log(
  `A close takes ${number(is, 2)} s: ${number(is / was, 2)} times the ${number(was, 2)} s under revision 1.\n`,
);
await old.close();
const books = await novate.books({ date: SETTLEMENT_DATE });
const everybody = await medianSeconds(3, () => requirementsOn(books, SETTLEMENT_DATE));
const one = await medianSeconds(15, () => requirementsOn(books, SETTLEMENT_DATE, { member: '0101' }));
printTable(
  ['Margin, on open books', 'Milliseconds'],
  [
    ['150 members', number(1000 * everybody)],
    ['the largest member', number(1000 * one, 1)],
  ],
);

function branchTouching(count) {
  const branch = books.fork();
  const rows = cusips.slice(0, count).map((cusip) => ({ cusip, member: '0101', subAccount: 'A', quantity: 1 }));
  branch.apply({ position: branch.position + 1, event: { type: 'CloseDay' } });
  branch.apply({ position: branch.position + 1, event: { type: 'PositionsJournalled', reason: 'acats', rows } });
}
const touched = [];
for (const count of [0, 1, 120, 12_000])
  touched.push([number(count), number(1000 * (await medianSeconds(9, () => branchTouching(count))), 2)]);
printTable(['A branch that touches so many securities', 'Milliseconds'], touched);

const stress = await timed(() => novate.stress({ date: '2021-01-29', worst: 10 }));
const replay = await timed(() => novate.replay('2021-01-29'));
console.log(
  `Stress under 10 shocks takes ${number(stress.seconds, 2)} s: ${number(stress.seconds / replay.seconds, 2)} times ` +
    `the ${number(replay.seconds, 2)} s of replaying that day, which has no trades.\n`,
);
await novate.close();

const long = await Novate.open(path('long.db'));
await long.simulate({ days: 400, trades: 2000 });
const dates = (await long.report('days')).rows.map(({ date }) => date);
const costs = [];
for (const day of [20, 20, 100, 380]) {
  const scenario = { from: dates[day], through: dates[day + 2], changes: [{ change: 'shockPrice', percent: '10' }] };
  costs.push([day, await medianSeconds(7, () => long.whatIf(scenario))]);
}
printTable(
  ['A three-day what-if after so many days', 'Milliseconds', 'Against the first'],
  costs.slice(1).map(([day, seconds]) => [day, number(1000 * seconds), number(seconds / costs[1][1], 2)]),
);
await long.close();
