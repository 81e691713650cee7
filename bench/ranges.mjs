// Every report over a range of days, and over ten times as many. Takes the shorter range's days, and then report names.
import { Novate } from '../dist/src/index.js';
import { REPORTS } from '../dist/src/reports/reports.js';
import { hardware, medianSeconds, number, printTable, scratch } from './support.mjs';

const [days = 30, ...named] = process.argv.slice(2);
const novate = await Novate.open(scratch()('days.db'));
await novate.simulate({ days: 10 * days, trades: 20, members: 4 });
const dates = (await novate.report('days')).rows.map(({ date }) => date);
const [{ cusip }] = (await novate.report('securities')).rows;

async function time(name, count) {
  const options = {
    from: dates[0],
    through: dates[count - 1],
    ...(/^(fail|threshold)-(history|spells)/.test(name) && { cusip }),
  };
  let rows = 0;
  const seconds = await medianSeconds(3, async () => {
    rows = 0;
    for await (const _ of (await novate.iterateReport(name, options)).rows) rows++;
  });
  return { rows, seconds };
}

const rows = [];
for (const name of named.length > 0 ? named : Object.keys(REPORTS)) {
  // The longer range goes first, so that the shorter does not pay for compiling.
  const [long, short] = [await time(name, 10 * days), await time(name, days)];
  rows.push([
    name,
    ...[short, long].map((each) => `${number(each.seconds, 3)} for ${number(each.rows)} rows`),
    number(long.seconds / short.seconds, 1),
  ]);
}
await novate.close();
console.log(`On ${hardware()}, within one process; the median of 3 runs.\n`);
printTable(['Report', `${days} days, s`, `${10 * days} days, s`, 'Times as long'], rows);
