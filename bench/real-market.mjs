// A month of the whole market at its real volumes: its memory, and what its last day costs against its fifth.
// Takes the price history, and then the SEC's files.
import { Novate } from '../dist/src/index.js';
import { hardware, median, number, printTable, scratch } from './support.mjs';

const DATA = '../shared/data';
const given = process.argv.slice(2);
const [prices, ...fails] =
  given.length > 0
    ? given
    : [
        `${DATA}/prices/adjusted-closes-and-volumes-2020-2021.csv.gz`,
        ...['a', 'b'].map((half) => `${DATA}/fails/cnsfails202012${half}.zip`),
      ];

const novate = await Novate.open(scratch()('market.db'));
const times = [performance.now()];
const { days, accepted } = await novate.simulate({
  fails,
  prices: [prices],
  onProgress: () => times.push(performance.now()),
});
await novate.close();
const [reading, ...seconds] = times.slice(1).map((time, index) => (time - times[index]) / 1000);

console.log(`On ${hardware()}: ${days} days, of ${seconds.map((each) => number(each, 1)).join(', ')} s.\n`);
printTable(
  ['Submissions', 'Before the first day, s', 'A usual day, s', 'In all, s', 'Last day against the fifth', 'Peak MiB'],
  [
    [
      number(accepted),
      number(reading, 1),
      number(median(seconds), 1),
      number((times.at(-1) - times[0]) / 1000),
      number(seconds.at(-1) / seconds[4], 2),
      number(process.resourceUsage().maxRSS / 1024),
    ],
  ],
);
