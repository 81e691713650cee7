import { expect, test } from '@jest/globals';
import { readFailsFiles } from '../../src/files/sec-fails.ts';
import { scratch } from '../support/places.ts';
import { workbook } from './workbook.ts';

const { file } = scratch();
const HEADER = ['SETTLEMENT DATE', 'CUSIP', 'SYMBOL', 'QUANTITY (FAILS)', 'DESCRIPTION', 'PRICE'];
const TRAILERS = ['Trailer record count 2', 'Trailer total quantity of shares 899'];
const text = (delimiter, ...rows) => [HEADER.join(delimiter), ...rows].join('\n');
const read = (content) => readFailsFiles([file('fails', content)]);

test.each([
  {
    how: 'as they come',
    content: text('|', '20210104|037833100|TRUE|892|A "B", C|4.50', '20210104|36467W109|NA|7|D|.', ...TRAILERS),
  },
  {
    how: 'saved by pandas',
    content: text(
      '|',
      '20210104|037833100|TRUE|892.0|"A ""B"", C"|4.5',
      '20210104|36467W109|NA|7.0|D|',
      ...TRAILERS.map((trailer) => `${trailer}|||||`),
    ),
  },
  {
    how: 'with commas',
    content: text(',', '20210104,37833100,TRUE,892,"A ""B"", C",4.5', '20210104,36467W109,NA,7,D,.', ...TRAILERS),
  },
  {
    how: 'with semicolons and decimal commas',
    content: text(';', '20210104;37833100;TRUE;892;"A ""B"", C";4,5', '20210104;36467W109;NA;7;D;.', ...TRAILERS),
  },
  {
    how: 'with tabs',
    content: text(
      '\t',
      '20210104\t037833100\tTRUE\t892\tA "B", C\t4.50',
      '20210104\t36467W109\tNA\t7\tD\t.',
      ...TRAILERS,
    ),
  },
  {
    how: 'as a workbook',
    content: workbook([
      HEADER,
      [20210104, 37833100, true, 892, 'A "B", C', 4.5],
      [20210104, '36467W109', 'NA', 7, 'D', '.'],
      ...TRAILERS.map((trailer) => [trailer]),
    ]),
  },
])("the SEC's files $how", async ({ content }) => {
  const { days, warnings } = await read(content);
  expect([[...days.keys()], warnings]).toEqual([['2021-01-04'], []]);
  expect([...days.get('2021-01-04').values()]).toEqual([
    { cusip: '037833100', symbol: 'TRUE', quantity: 892, description: 'A "B", C', priceMicros: 4_500_000 },
    { cusip: '36467W109', symbol: 'NA', quantity: 7, description: 'D', priceMicros: undefined },
  ]);
});

test.each([
  { row: '20210104,9.23E+106,A,5,B,1', error: 'line 2, field CUSIP: a spreadsheet turned' },
  { row: '20210104,36467W109,A,5.5,B,1', error: 'field QUANTITY (FAILS): expected a whole number' },
  { row: '20210104,36467W109,A,5,B', error: 'line 2: expected six fields' },
  { row: '1/4/2021,36467W109,A,5,B,1', error: 'can be read in two ways' },
])('$error', async ({ row, error }) => {
  await expect(read(text(',', row))).rejects.toThrow(error);
});

test('before 2008-09-16 they are said to lack small balances and prices', async () => {
  const warnings = async (date) => (await read(text('|', `${date}|36467W109|GME|15000|A|.`))).warnings.join();
  expect(await warnings(20080915)).toMatch(/only balances of 10,000 shares or more.*no prices/);
  expect(await warnings(20080916)).not.toMatch(/balances/);
});
