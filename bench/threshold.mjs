// Holds the threshold list against Nasdaq's own. Takes a log from `simulate --fails` on September 2020 to 12 February
// 2021, to which it adds share counts, and a folder with Nasdaq's lists, screener downloads and counts.
import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { Novate } from '../dist/src/index.js';
import { command, medianSeconds, number, printTable } from './support.mjs';

const [log, folder = '../shared/data/threshold'] = process.argv.slice(2);
const [FROM, THROUGH] = ['2020-12-15', '2021-02-11'];
const GME = { type: 'SharesOutstanding', id: 'GME', cusip: '36467W109', date: '2020-09-01', quantity: 69_746_960 };
const files = (start) => readdirSync(folder).flatMap((name) => (name.startsWith(start) ? `${folder}/${name}` : []));
const rowsOf = (start) => files(start).flatMap((file) => parse(readFileSync(file), { columns: true }));

const novate = await Novate.open(log);
await novate.submit([GME]);
for (const file of files('nasdaq_screener')) await novate.submitFile(file, { date: /\d{4}-\d\d-\d\d/.exec(file)[0] });
for (const file of files('nasdaq-shares')) await novate.submitFile(file, { as: 'SharesOutstanding' });

const spells = (await novate.report('threshold-spells', { cusip: GME.cusip })).rows;
console.log(`GME: ${spells.map(({ standing, from, through }) => `${standing} ${from} to ${through}`).join('; ')}.\n`);

const dates = (await novate.report('days')).rows.map(({ date }) => date);
const ours = new Set();
for (const date of dates.slice(dates.indexOf(FROM) - 1))
  for (const { symbol } of (await novate.report('threshold', { date })).rows) ours.add(`${date} ${symbol}`);
await novate.close();

const published = rowsOf('nasdaq-lists');
const theirs = new Set(published.map(({ Date: date, Symbol: symbol }) => `${date} ${symbol}`));
const stocks = new Set(
  rowsOf('nasdaq_screener').flatMap((row) =>
    /Common Stock/.test(row.Name) && Number(row['Market Cap']) > 0 ? row.Symbol : [],
  ),
);
const symbols = [...new Set(published.map((row) => row.Symbol))].filter((symbol) => stocks.has(symbol));
const changes = (list, isEntry) =>
  dates.flatMap((date, day) =>
    date < FROM || date > THROUGH
      ? []
      : symbols.flatMap((symbol) =>
          list.has(`${date} ${symbol}`) === isEntry && list.has(`${dates[day - 1]} ${symbol}`) !== isEntry
            ? `${date} ${symbol}`
            : [],
        ),
  );
printTable(
  [`Nasdaq's common stocks, ${FROM} to ${THROUGH}`, "Nasdaq's", 'Ours', 'On the exact day'],
  [true, false].map((isEntry) => {
    const [expected, found] = [changes(theirs, isEntry), changes(ours, isEntry)];
    return [
      isEntry ? 'Entries' : 'Exits',
      expected.length,
      found.length,
      expected.filter((each) => found.includes(each)).length,
    ];
  }),
);

const list = (day) => medianSeconds(5, () => command(['report', 'threshold', '--date', dates[day - 1], '--log', log]));
const [sixth, last] = [await list(6), await list(dates.length)];
console.log(
  `The list of day 6 takes ${number(sixth, 2)} s, and that of day ${dates.length} ${number(last / sixth, 2)} times as long.`,
);
