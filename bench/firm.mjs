// `novate margin` on a million fills and a year of closes of 5,000 securities, against submitting the same two files.
// Flags: --runs <n>, --days <the trading days that the fills cover, with commas>.
import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Calendar } from '../dist/src/rules/calendar/calendar.js';
import { builtInCalendar } from '../dist/src/rules/calendar/holidays.js';
import { Random } from '../dist/src/simulation/random.js';
import { command, hardware, median, number, printTable, scratch } from './support.mjs';

const { values: flags } = parseArgs({
  options: { runs: { type: 'string', default: '3' }, days: { type: 'string', default: '1,3,21,253' } },
});
const [SECURITIES, FILLS] = [5000, 1_000_000];
const path = scratch();
const random = new Random('firm');
const calendar = new Calendar(builtInCalendar());
const dates = Array.from({ length: 253 }, (_, back) => calendar.tradingDay('2024-05-16', back - 253));
const symbols = Array.from({ length: SECURITIES }, (_, index) =>
  [...index.toString(26).padStart(4, '0')]
    .map((digit) => String.fromCharCode(65 + Number.parseInt(digit, 26)))
    .join(''),
);

function write(name, header, chunks) {
  const file = openSync(path(name), 'w');
  for (const lines of [[header], ...chunks]) writeSync(file, `${lines.join('\n')}\n`);
  closeSync(file);
  return path(name);
}

let prices = symbols.map(() => random.magnitude(8, 400));
const closesOn = dates.map(() => {
  prices = prices.map((price) => price * Math.exp(0.02 * random.normal()));
  return prices;
});
const closes = write(
  'closes.csv',
  'Date,Symbol,Close',
  dates.map((date, day) => symbols.map((symbol, index) => `${date},${symbol},${closesOn[day][index].toFixed(2)}`)),
);

function fill(day) {
  const index = random.integer(0, SECURITIES - 1);
  const price = closesOn[day][index] * (1 + 0.004 * random.normal());
  return `${dates[day]},${symbols[index]},${random.pick(['BOT', 'SLD'])},${random.integer(1, 2000)},${price.toFixed(2)}`;
}

console.log(`${hardware()}\n`);
const rows = [];
for (const days of flags.days.split(',').map(Number)) {
  const fills = [...dates.keys()]
    .slice(-days)
    .map((day) => Array.from({ length: Math.ceil(FILLS / days) }, () => fill(day)));
  const blotter = write('blotter.csv', 'Trade Date,Symbol,B/S,Quantity,Price', fills);
  const runs = [];
  while (runs.length < Number(flags.runs)) {
    for (const suffix of ['', '.cache']) rmSync(path('firm.db') + suffix, { force: true });
    const submit = await command(['submit', blotter, closes, '--member', '0101', '--log', path('firm.db')]);
    runs.push({ submit, margin: await command(['margin', blotter, '--prices', closes]) });
  }
  const [submit, margin] = ['submit', 'margin'].map((step) => median(runs.map((each) => each[step].seconds)));
  rows.push([
    days,
    number(submit, 2),
    number(margin, 2),
    number(margin / submit, 2),
    number(Math.max(...runs.map((each) => each.margin.peakMiB))),
  ]);
}
printTable(['Days of fills', '`submit`, s', '`margin`, s', 'Times `submit`', 'Peak MiB'], rows);
