// How the daily close grows with the number of warehouse items.
import { Novate } from '../dist/src/index.js';
import { Random } from '../dist/src/simulation/random.js';
import { hardware, median, number, printTable, timed } from './support.mjs';
import { cusips, members } from './workload.mjs';

const DUE = ['2021-01-11', '2021-01-12', '2021-01-13', '2021-01-14', '2021-01-15'];

/** Special Trades are open items that never go to CNS, so every one reaches Pair Off. Prices vary, so limits bite. */
async function warehouseOf(items, crowded) {
  const random = new Random('warehouse');
  const novate = await Novate.open(':memory:');
  const dealers = members.slice(0, 12);
  const listed = cusips.slice(0, items / 500);
  await novate.submit([
    ...dealers.flatMap((member) => [
      { type: 'Member', member, name: member },
      { type: 'PairOffDesignation', member, eligible: true },
    ]),
    ...listed.map((cusip) => ({ type: 'Security', cusip })),
  ]);
  const lines = ['tradeId,tradeDate,settlementDate,cusip,buyer,seller,quantity,price,special'];
  for (let item = 0; item < items; item++) {
    const first = item < crowded ? item % 2 : random.integer(0, 11);
    const second = item < crowded ? 1 - first : (first + random.integer(1, 11)) % 12;
    const terms = [
      item < crowded ? listed[0] : random.pick(listed),
      dealers[first],
      dealers[second],
      random.integer(1, 5000),
      random.integer(5, 15),
    ];
    lines.push(`T${item},2021-01-08,${random.pick(DUE)},${terms},Y`);
  }
  await novate.submitFile({ name: 'items', content: [Buffer.from(lines.join('\n'))] });
  return novate;
}

async function closeSeconds(novate, date) {
  await novate.submit([{ type: 'OpenDay', date }, ...['night', 'day'].map((cycle) => ({ type: 'RunCycle', cycle }))]);
  return (await timed(() => novate.submit([{ type: 'CloseDay' }]))).seconds;
}

console.log(`The close, with the review and Pair Off, on ${hardware()}.\n`);
await closeSeconds(await warehouseOf(20_000, 0), '2021-01-19'); // warms the compiler
const rows = [];
let first;
for (const [items, crowded] of [
  [1e5, 0],
  [3e5, 0],
  [1e6, 0],
  [1e5, 1e5],
  [1e6, 1e5],
]) {
  const seconds = await closeSeconds(await warehouseOf(items, crowded), '2021-01-19');
  first ??= seconds / items;
  rows.push([number(items), number(crowded), number(seconds, 2), number(seconds / items / first, 2)]);
}
printTable(['Items', 'Between one pair in one security', 'Seconds', 'Time an item, against the first row'], rows);

// Equal and opposite items all close on the first day, and leave the same thousand open.
async function laterDays(closed) {
  const novate = await warehouseOf(1000, 0);
  const pair = (item) =>
    `C${item},2021-01-08,2021-01-11,${cusips[1]},${item % 2 ? '0101,0102' : '0102,0101'},7777,10,Y`;
  const lines = [
    'tradeId,tradeDate,settlementDate,cusip,buyer,seller,quantity,price,special',
    ...Array.from({ length: closed }, (_, item) => pair(item)),
  ];
  await novate.submitFile({ name: 'closed', content: [Buffer.from(lines.join('\n'))] });
  const seconds = [];
  for (const day of [19, 20, 21, 22, 25, 26, 27, 28, 29]) seconds.push(await closeSeconds(novate, `2021-01-${day}`));
  return median(seconds.slice(2));
}
const [without, withClosed] = [await laterDays(0), await laterDays(5e5)];
console.log(
  `A later close takes ${number(1000 * withClosed, 1)} ms after 500,000 items have closed, and ${number(1000 * without, 1)} ms with none.`,
);
