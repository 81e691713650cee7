// A market that is fitted to the SEC's fails, and trades the volumes of a price history.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { randomWalk, tradingDays } from '../fund/market.ts';
import { scratch } from '../support/places.ts';

const { path, file } = scratch();
// They take in Veterans Day, on which the market trades and nothing settles.
const TRADED = tradingDays('2020-11-17', 80);
const SETTLED = TRADED.slice(-9).filter((date) => date !== '2020-11-11');
const SPLIT_ON = '2020-11-09';

/** `adjustment` is the price as it traded over the download's. */
const STOCKS = {
  PLAIN: { adjustment: () => 1 },
  LATER: { adjustment: () => 4 },
  SPLITS: { adjustment: (date) => (date < SPLIT_ON ? 3 : 1) },
  MERGES: { adjustment: (date) => (date < SPLIT_ON ? 0.2 : 1) },
  SELDOM: { adjustment: () => 1, failsOn: (day) => day < 2 },
  FRESH: { adjustment: () => 1, placeholderOn: 0 },
  DEAR: { adjustment: () => 1, placeholderOn: 2, placeholder: '10000.00' },
  REUSED: { adjustment: () => 1, isAnother: true },
};
const stocks = Object.entries(STOCKS).map(([symbol, stock], index) => ({
  ...{ symbol, cusip: inventedCusip(index), failsOn: () => true, ...stock },
  closes: randomWalk(symbol, TRADED.length, () => 0.03),
  volumeOn: (day) => 1_000_000 * (3 + ((day + index) % 5)),
}));

const fails = SETTLED.flatMap((date, day) =>
  stocks.flatMap(
    ({ cusip, symbol, closes, adjustment, failsOn, placeholderOn, placeholder = '0.01', isAnother }, index) => {
      const before = TRADED.indexOf(date) - 1;
      const traded =
        (isAnother ? randomWalk('another', 80, () => 0.03)[before] * 1.7 : closes[before]) * adjustment(TRADED[before]);
      const price = day === placeholderOn ? placeholder : traded.toFixed(2);
      return failsOn(day) ? { date, cusip, symbol, price, quantity: 1000 * (1 + ((7 * day + 3 * index) % 40)) } : [];
    },
  ),
);
const failsFile = () =>
  file(
    'fails.txt',
    [
      'SETTLEMENT DATE|CUSIP|SYMBOL|QUANTITY (FAILS)|DESCRIPTION|PRICE',
      ...fails.map(({ date, cusip, symbol, quantity, price }) =>
        [date.replaceAll('-', ''), cusip, symbol, quantity, 'INC', price].join('|'),
      ),
    ].join('\n'),
  );
const rowsOf = ({ closes, volumeOn }) =>
  TRADED.map((date, day) => `${date},${closes[day]},${day === 3 ? 'N/A' : volumeOn(day)}`);

describe('with a table of closes and volumes', () => {
  let novate;
  let result;
  const table = () =>
    file(
      'prices.csv',
      [
        'Symbol,Date,Close,Volume',
        ...stocks.flatMap((stock) => rowsOf(stock).map((row) => `${stock.symbol},${row}`)),
      ].join('\n'),
    );
  beforeAll(async () => {
    novate = await Novate.open(':memory:');
    result = await novate.simulate({ fails: [failsFile()], prices: [table()] });
  });

  test("the fails are the SEC's, through splits too, among 125 members", async () => {
    const ours = (await novate.report('fails', { from: SETTLED[0] })).rows;
    const shown = (rows) => rows.map(({ date, cusip, quantity }) => [date, cusip, quantity].join()).sort();
    expect([result.refusals, result.members, shown(ours)]).toEqual([[], 125, shown(fails)]);
  });

  test('each security trades its real value each day, failing or not', async () => {
    const trades = (await novate.report('trades', { from: SETTLED[0] })).rows.filter(({ kind }) => kind === 'trade');
    for (const { cusip, closes, volumeOn } of stocks.filter(({ isAnother }) => !isAnother)) {
      for (const date of TRADED.slice(-10, -2)) {
        const value = trades.reduce(
          (sum, row) => sum + (row.cusip === cusip && row.tradeDate === date ? Number(row.money) : 0),
          0,
        );
        expect(value / (closes[TRADED.indexOf(date)] * volumeOn(TRADED.indexOf(date)))).toBeCloseTo(1, 1);
      }
    }
  });

  test('splits are recorded and said, a placeholder is no price, and a symbol of another company is not joined', async () => {
    const said = result.warnings.join('\n');
    expect(said).toContain(`SPLITS 3-for-1 by ${SPLIT_ON}, MERGES 1-for-5 by ${SPLIT_ON}`);
    expect(said).toMatch(
      /0.01 for no price in 1 row, of FRESH.*10000.00 for no price in 1 row, of DEAR.*1 security \(REUSED \w+\), which do not move/s,
    );
    expect((await novate.stress()).suspectMoves).toEqual([]);
    expect((await novate.replay(SETTLED.at(-1), { fromStart: true })).verified).toBe(true);
  });

  test('a volume that cannot be right is refused, and a history without volumes is named', async () => {
    const simulate = async (volumeOn) => {
      const rows = stocks
        .slice(0, 2)
        .flatMap((stock, index) =>
          rowsOf(index ? stock : { ...stock, volumeOn }).map((row) => `${stock.symbol},${row}`),
        );
      const prices = [file('prices.csv', ['Symbol,Date,Close,Volume', ...rows].join('\n'))];
      return (await Novate.open(':memory:')).simulate({ fails: [failsFile()], prices, members: 4 });
    };
    await expect(simulate(() => '999999999999')).rejects.toThrow('over 100,000,000,000 shares');
    expect((await simulate(() => 'N/A')).warnings).toContainEqual(expect.stringMatching(/\(PLAIN\) have no volume/));
  });

  test('a folder of downloads gives the same market', async () => {
    const folder = path('downloads');
    mkdirSync(folder);
    for (const [index, stock] of stocks.entries())
      writeFileSync(join(folder, `${index}_${stock.symbol}.csv`), ['Date,Close,Volume', ...rowsOf(stock)].join('\n'));
    const other = await Novate.open(':memory:');
    await other.simulate({ fails: [failsFile()], prices: [folder] });
    expect((await other.report('days')).rows).toEqual((await novate.report('days')).rows);
  });
});
