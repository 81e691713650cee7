import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { stringify } from 'csv-stringify/sync';
import { zipSync } from 'fflate';
import { submissionSchema } from '../../events/vocabulary.ts';
import { FIELDS } from '../../src/files/fields.ts';
import { Novate } from '../../src/index.ts';
import { collect } from '../support/house.ts';
import { read, submissionsIn } from './read.ts';
import { sampleOf } from './shapes.ts';
import { workbook } from './workbook.ts';

const common = { type: 'Trade', cusip: '037833100', buyer: '0101', seller: '0022' };
const TRADES = [
  { ...common, tradeId: 'é1', tradeDate: '2021-01-05', quantity: 1200, price: '1234.50', special: true },
  {
    ...common,
    tradeId: 'T2',
    tradeDate: '2021-01-25',
    quantity: 5,
    price: '63.875',
    special: false,
    cusip: '36467W109',
  },
];
const HEADER = 'tradeId,tradeDate,cusip,buyer,seller,quantity,price,special';
const CLEAN = `${HEADER}\né1,2021-01-05,037833100,0101,0022,1200,1234.50,true\nT2,2021-01-25,36467W109,0101,0022,5,63.875,false\n`;
const swap = (...pairs) => pairs.reduce((text, [from, to]) => text.replaceAll(from, to), CLEAN);
const dates = (first, second) => swap(['2021-01-05', first], ['2021-01-25', second]);
const zipped = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, new Uint8Array(Buffer.from(text))])));

test.each([
  { how: 'clean', content: CLEAN },
  { how: 'with a byte-order mark', content: `\ufeff${CLEAN}` },
  { how: 'in UTF-16', content: Buffer.from(`\ufeff${CLEAN}`, 'utf16le') },
  { how: 'in big-endian UTF-16 with no mark', content: Buffer.from(CLEAN, 'utf16le').swap16() },
  { how: 'in Windows-1252', content: Buffer.from(CLEAN, 'latin1') },
  { how: 'with Windows line endings', content: swap(['\n', '\r\n']) },
  { how: 'with old Mac line endings and no last one', content: swap(['\n', '\r']).trimEnd() },
  { how: 'with tabs', content: swap([',', '\t']) },
  { how: 'with pipes', content: swap([',', '|']) },
  {
    how: 'with semicolons and decimal commas',
    content: swap([',', ';'], ['1234.50', '1.234,50'], ['63.875', '63,875'], ['1200', '1.200']),
  },
  {
    how: 'with other headers',
    content: swap([HEADER, 'TRADE_ID, Trade Date ,ISIN,Buyer,SELLER,Qty,Price ($),Special?']),
  },
  { how: 'reordered, with an extra column', content: CLEAN.replace(/^([^,]*),(.*)$/gm, 'desk,$2,$1') },
  { how: 'under a title, with blank rows', content: `Trade blotter, "final\n\n${swap(['true\n', 'true\n,,,\n\n'])}\n` },
  { how: 'with dollars and thousands', content: swap(['1234.50', '"$1,234.50"'], ['1200', '"1,200"']) },
  { how: 'with American dates', content: dates('1/5/2021', '1/25/2021') },
  { how: 'with day-first dates', content: dates('05.01.2021', '25.01.2021') },
  { how: 'with compact and named dates', content: dates('20210105', '25-Jan-2021') },
  { how: 'with spreadsheet dates', content: dates('44201', '2021-01-25 00:00:00') },
  { how: 'with Y and No', content: swap(['true', 'Y'], ['false', 'No']) },
  { how: 'with ISINs and lower case', content: swap(['037833100', 'US0378331005'], ['36467W109', '36467w109']) },
  { how: 'without leading zeros', content: swap(['037833100', '37833100'], [',0101,0022', ',101,22']) },
  { how: 'with a CUSIP saved as a float', content: swap(['037833100', '37833100.0']) },
  { how: 'as JSON Lines', content: TRADES.map((trade) => JSON.stringify(trade)).join('\r\n') },
  {
    how: 'as a JSON array with numbers',
    content: JSON.stringify(
      TRADES.map((trade) => ({ ...trade, price: Number(trade.price), buyer: 101 })),
      null,
      2,
    ),
  },
  { how: 'gzipped', content: gzipSync(CLEAN) },
  { how: 'zipped on a Mac', content: zipped({ 'a/trades.csv': CLEAN, '__MACOSX/a/._trades.csv': '\0\0' }) },
  {
    how: 'as a workbook',
    content: workbook(
      [['Trades'], [], HEADER.split(','), ['é1', { date: 44201 }, 37833100, 101, 22, 1200, 1234.5, true]],
      [HEADER.split(','), ['T2', 44221, '36467W109', '0101', 22, 5, { digits: '63.874999999999993' }, 'no']],
    ),
  },
])('trades $how', async ({ content }) => {
  expect(await submissionsIn(content)).toEqual(TRADES);
});

test('an amount in brackets is negative', async () => {
  expect(await submissionsIn('member,amount\n0101,"($1,234.50)"\n0101,(100)')).toMatchObject([
    { amount: '-1234.50' },
    { amount: '-100.00' },
  ]);
});

test('every type can come as a table', async () => {
  const novate = await Novate.open(':memory:');
  await novate.simulate({ trades: 150 });
  await novate.submit([{ type: 'RulebookAmendment', effective: '2014-03-03', set: { settlementCycle: 2 } }]);
  const events = await collect(novate.events({ rows: true }));
  const simulated = new Map(events.map(({ type, data }) => [type, data]));
  for (const type of FIELDS.keys()) {
    const data = simulated.get(type) ?? sampleOf(type, simulated.get('RulebookEdition'));
    const table = stringify([{ type, ...data }], { header: true, cast: { boolean: String } });
    expect(await submissionsIn(table)).toEqual([submissionSchema.parse({ type, ...data })]);
  }
});

describe('what cannot be read names the line, the field and the cause', () => {
  test.each([
    { content: swap([',5,', ',12x,']), error: 'line 3, field quantity: expected a number, but found "12x"' },
    { content: swap([',5,', ',5.5,']), error: 'line 3, field quantity: expected a whole number' },
    { content: swap([',5,', ',,']), error: 'line 3, field quantity: a value is required' },
    { content: swap([',5,', ',0,']), error: 'line 3, field quantity: expected a quantity above zero' },
    { content: swap([',5,', ',1.23E+09,']), error: 'field quantity: "1.23E+09" is in scientific notation' },
    { content: swap(['63.875', '63.1234567']), error: 'field price: expected a price with at most 6 decimals' },
    { content: swap(['1234.50', '1,234.50']), error: 'line 2: the row has 9 cells, but the header has 8' },
    {
      content: swap(['36467W109', '9.23E+106']),
      error: 'field cusip: a spreadsheet turned this CUSIP into the number',
    },
    { content: swap(['037833100', '37833101']), error: 'the check digit does not confirm 037833101' },
    { content: swap(['037833100', 'US0378331006']), error: 'fails its check digit' },
    { content: swap(['false', 'maybe']), error: 'field special: expected yes or no' },
    { content: swap(['T2', '"T2']), error: 'line 3: a quotation mark is never closed' },
    {
      content: swap(['buyer', 'client']),
      error: 'line 1, field buyer: the header has no such column, which a Trade needs',
    },
    { content: swap(['special', 'Price']), error: 'the column "Price" repeats "price"' },
    {
      content: dates('2021-02-30', '2021-01-25'),
      error: 'line 2, field tradeDate: "2021-02-30" is no day of the calendar',
    },
    {
      content: dates('1/5/2021', '1/6/2021'),
      error:
        'line 2, field tradeDate: "1/5/2021" does not show whether the day or the month comes first, nor does the rest of the file. Pass --date-order',
    },
    {
      content: dates('25/1/2021', '1/25/2021'),
      error: 'line 3, field tradeDate: "1/25/2021" disagrees with earlier values',
    },
    { content: 'member;amount\n0101;1,200', error: 'Pass --decimal-mark point or --decimal-mark comma' },
    { content: 'id,member,cusip,quantity\nx,0101,037833100,5', error: 'pass --as <type>' },
    { content: 'Date,Close\n2021-01-25,10', error: 'pass --cusip' },
    { content: 'Date,AAPL,TWICE\n2021-01-25,10,11', error: 'field TWICE: the symbol is shared by' },
    { content: '{"type":"CloseDay"}\n{"type":"OpenDay","date":"2021-01-25",}', error: 'line 2: it is not valid JSON' },
    { content: '{"type":"Member","member":"0101","nme":"x"}', error: 'field "nme": a Member has no such field' },
    { content: '\n{"type":"Swap"}', error: 'line 2, field type: "Swap" is no type of submission' },
    { content: '[{"type":"CloseDay"},', error: 'the file may be cut off' },
    { content: gzipSync(CLEAN).subarray(0, 60), error: 'the archive is damaged' },
    { content: Buffer.from([137, 80, 78, 71, 0, 0, 0, 13, 1, 2, 3, 4, 5, 6, 7, 8]), error: 'it is not text' },
  ])('$error', async ({ content, error }) => {
    await expect(read(content)).rejects.toThrow(error);
  });

  test('an option settles what the file leaves open', async () => {
    expect((await submissionsIn(dates('1/5/2021', '1/6/2021'), { dateOrder: 'dmy' }))[0].tradeDate).toBe('2021-05-01');
    expect((await submissionsIn('member;amount\n0101;1,200', { decimalMark: 'comma' }))[0].amount).toBe('1.20');
  });

  test.each([
    {
      limit: 'a line',
      content: `member,name\n0101,${'x'.repeat(1_100_000)}`,
      error: 'line 2: the line is longer than 1000000',
    },
    { limit: 'a JSON submission', content: `{"name":"${'x'.repeat(1_100_000)}"}`, error: '1000000 bytes' },
    { limit: 'nesting', content: `{"set":${'['.repeat(100_000)}`, error: 'nested more than 16 deep' },
    {
      limit: 'a gzip file',
      content: gzipSync(Buffer.alloc(40 * 2 ** 20, 10)),
      error: 'unpacks to more than 16777216 bytes',
    },
    {
      limit: 'a zip file',
      content: zipSync({ 'a.csv': new Uint8Array(17 * 2 ** 20) }, { level: 1 }),
      error: 'unpacks to more than',
    },
    { limit: 'archives in archives', content: gzipSync(gzipSync(CLEAN)), error: 'an archive inside an archive' },
  ])('the limit on $limit', async ({ content, error }) => {
    await expect(read(content)).rejects.toThrow(error);
  });
});
