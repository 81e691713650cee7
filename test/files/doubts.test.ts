// The step of doubt between reading a file and recording it, and the columns that change what a row means.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { DoubtfulFileError } from '../../src/index.ts';
import { ABC, House, wholeDay, XYZ } from '../support/house.ts';
import { describeWithData, SHARED_DATA } from '../support/places.ts';

const submit = (house, content, options) =>
  house.novate.submitFile({ name: 'input', content: [Buffer.from(content)] }, options);

async function doubtsOf(content, ...before) {
  const house = await House.open();
  await house.given(...before);
  return (await submit(house, content)).doubts.map(({ code, lines }) => `${code} ${lines}`);
}

const closes = (...prices) =>
  [
    'symbol,date,close',
    ...prices.map((price, day) => `XYZ,2024-06-${10 + day + 2 * Math.floor(day / 5) + Number(day > 6)},${price}`),
  ].join('\n');
const close = (date, price) => ({ type: 'ClosingPrice', cusip: XYZ, date, price });
const split = (effective, newShares, oldShares) => ({
  type: 'StockSplit',
  cusip: XYZ,
  effective,
  newShares,
  oldShares,
});
const TRADES = 'tradeId,tradeDate,cusip,buyer,seller,quantity,price';
const trade = (id, more = '') => `${id},2024-06-10,${XYZ},0101,0202,100,400${more}`;
const traded = {
  type: 'Trade',
  tradeId: 'T',
  tradeDate: '2024-06-10',
  cusip: XYZ,
  buyer: '0101',
  seller: '0202',
  quantity: 9,
  price: '400',
};
const counts = (...rows) => ['symbol,date,shares outstanding', ...rows.map((row) => `XYZ,${row}`)].join('\n');
const SPLITS = 'cusip,effective,newShares,oldShares';

describe('a doubt names its lines', () => {
  test.each([
    [
      'two closes of one day',
      'symbol,date,close\nXYZ,2024-06-10,40\nABC,2024-06-10,7\nXYZ,2024-06-10,41',
      [],
      'conflicting-rows 2,4',
    ],
    ['a title that gives a scale', `Quantities in thousands\n${TRADES}\n${trade('A')}`, [], 'ignored-title 1'],
    ['two counts of one day', counts('2024-06-10,5000000', '2024-06-10,6000000'), [], 'conflicting-rows 2,3'],
    ['two splits of one day', `${SPLITS}\n${XYZ},2024-06-10,1,15\n${XYZ},2024-06-10,1,2`, [], 'conflicting-rows 2,3'],
    ['two names of one member', 'member,name\n0909,A\n0909,B', [], 'conflicting-rows 2,3'],
    [
      'a trade that a later row cancels',
      `${TRADES},status\n${trade('A', ',filled')}\n${trade('A', ',cancelled')}`,
      [],
      'conflicting-rows 2,3',
    ],
    [
      'closes on a Sunday and on Juneteenth',
      'symbol,date,close\nXYZ,2024-06-16,9\nXYZ,2024-06-17,9\nXYZ,2024-06-19,9',
      [],
      'close-without-trading 2,4',
    ],
    ['a close at a quarter of its trades', closes(100), [traded], 'close-far-from-trades 2'],
    [
      'a trade at four times its close',
      `${TRADES}\n${trade('A')}`,
      [close('2024-06-10', '100')],
      'close-far-from-trades 2',
    ],
    ['a split that is not recorded', closes(100, 101, 99, 50, 51, 50), [], 'close-far-from-last 5'],
    ['a slip of one day', closes(100, 101, 99, 1000, 101, 100, 99), [], 'close-far-from-last 5,6'],
    ["a close far from the log's last", closes(25), [close('2024-06-07', '100')], 'close-far-from-last 2'],
    [
      'closes that do not show their split',
      closes(25, 25, 26, 25),
      [split('2024-06-12', 4, 1)],
      'close-far-from-last 4',
    ],
    ['a split given twice', `${SPLITS}\n${XYZ},2024-06-10,1,50\n${XYZ},2024-06-11,1,50`, [], 'repeated-split 2,3'],
    [
      "a split that repeats the log's",
      `${SPLITS}\n${XYZ},2024-06-10,2,100`,
      [split('2024-06-14', 1, 50)],
      'repeated-split 2',
    ],
    ['a placeholder for a count', counts('2024-06-10,100'), [], 'unlikely-count 2'],
    ['a count in thousands', counts('2024-03-01,50000000', '2024-06-10,50000'), [], 'unlikely-count 3'],
    ['a count that is years old', counts('2010-04-30,1000000'), wholeDay('2024-06-10'), 'stale-count 2'],
    [
      'a column that may turn a row round',
      `member,cusip,quantity,direction\n0101,${XYZ},5,out`,
      [],
      'ignored-column 1',
    ],
  ])('%s', async (_, content, before, expected) => {
    expect(await doubtsOf(content, ...before)).toEqual([expected]);
  });
});

describe('a clean file draws none', () => {
  const jsonLines = (...rows) =>
    rows
      .flat()
      .map((row) => JSON.stringify(row))
      .join('\n');

  test.each([
    ['a row given twice alike', 'symbol,date,close\nXYZ,2024-06-10,40\nXYZ,2024-06-10,40.00', []],
    ['a split that is recorded', closes(100, 101, 25, 26), [split('2024-06-12', 4, 1)]],
    ['a squeeze', closes(39, 43, 65, 77, 148, 347, 194, 325, 225), []],
    [
      'a close that is corrected after its day',
      jsonLines(close('2024-06-10', '40'), wholeDay('2024-06-10'), close('2024-06-10', '41')),
      [],
    ],
    [
      'a trade that is rebooked under its id',
      `${TRADES},status\n${trade('A', ',cancelled')}\n${trade('A', ',filled')}`,
      [],
    ],
    ['deposits that add up', 'member,amount\n0101,5\n0101,6', []],
    ['the example of a first day', readFileSync('examples/first-day.jsonl'), []],
  ])('%s', async (_, content, before) => {
    expect(await doubtsOf(content, ...before)).toEqual([]);
  });
});

describeWithData('real downloads draw no doubt', () => {
  test.each(['yahoo-GME', 'yahoo-AMC', 'as-traded-GME', 'nasdaq-AAPL'])('%s', async (name) => {
    const { doubts, accepted } = await submit(await House.open(), readFileSync(`${SHARED_DATA}/prices/${name}.csv`), {
      cusip: XYZ,
    });
    expect([doubts, accepted > 200]).toEqual([[], true]);
  });
});

describe('strict', () => {
  test.each([
    ['a doubt', closes(100, 25), /close-far-from-last/],
    ["the engine's own warning", `cusip,description\n${ABC},Renamed`, /resets symbol/],
  ])('refuses a file that would draw %s, and records nothing', async (_, content, warning) => {
    const house = await House.open();
    const position = await house.novate.position();
    const error = await submit(house, content, { strict: true }).catch((thrown) => thrown);
    expect([error instanceof DoubtfulFileError, await house.novate.position()]).toEqual([true, position]);
    expect(error.warnings).toEqual((await submit(house, content)).warnings);
    expect(error.message).toMatch(warning);
  });

  test('records a clean file', async () => {
    expect(await submit(await House.open(), 'member,amount\n0101,5\n', { strict: true })).toMatchObject({
      accepted: 1,
    });
  });
});

describe('a status or a currency is never ignored', () => {
  const many = (column, ...cells) =>
    [
      `${TRADES},${column}`,
      ...Array.from({ length: 300 }, (_, row) => trade(`T${row}`, `,${cells[row % cells.length]}`)),
    ].join('\n');

  test.each([
    ['Status', 'Filled', 'Cancelled', 'BUSTED'],
    ['Trade State', '', 'reversed', 'canceled'],
    ['Cancelled', 'N', 'Y', 'true'],
  ])('%s leaves rows out, and counts them', async (column, ...cells) => {
    const { accepted, notes } = await submit(await House.open(), many(column, ...cells));
    expect([accepted, notes.at(-1)]).toEqual([100, expect.stringContaining('left out 200 rows whose status')]);
  });

  test.each([
    [many('Status', 'Filled', 'Partially filled'), 'line 3, field Status: the status "Partially filled" is not known'],
    [many('Status', 'Filled', '取消'), 'is not known'],
    [many('Ccy', 'USD', '', 'CAD'), 'line 4, field Ccy: the currency is "CAD"'],
    ['symbol,date,close,currency\nXYZ,2024-06-10,5,€', 'the currency is "€"'],
    ['Currency in CAD\nsymbol,date,close\nXYZ,2024-06-10,5', 'the currency is "CAD"'],
  ])('refuses the file: %#', async (content, error) => {
    await expect(submit(await House.open(), content)).rejects.toThrow(error);
  });

  test("a member's state is no status", async () => {
    expect(await submit(await House.open(), 'member,name,state\n0909,Firm,NY\n')).toMatchObject({ accepted: 1 });
  });
});
