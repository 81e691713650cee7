import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { Symbols } from '../../src/files/symbols.ts';
import { describeWithData, SHARED_DATA } from '../support/places.ts';
import { read, submissionsIn } from './read.ts';

describe('price histories', () => {
  const closes = async (content, options) =>
    (await submissionsIn(content, options)).map(({ cusip, date, price }) => `${cusip} ${date} ${price}`);
  const cusip = '36467W109';

  test.each([
    {
      from: 'Yahoo',
      content:
        'Date,Open,Close,Adj Close,Volume\n2021-01-25,1,76.79000091552734,19.2,5\n2021-01-26,null,null,null,null',
      column: 'Close',
      price: '76.790001',
    },
    {
      from: 'Nasdaq',
      content: 'Date, Close/Last, Volume\n01/25/2021, $76.79, 5',
      column: 'Close/Last',
      price: '76.79',
    },
    { from: 'FRED', content: 'DATE,SERIES1\n2021-01-22,.\n2021-01-25,76.79', column: 'SERIES1', price: '76.79' },
  ])('from $from', async ({ content, column, price }) => {
    expect(await closes(content, { cusip })).toEqual([`${cusip} 2021-01-25 ${price}`]);
    expect((await read(content, { cusip })).notes).toContain(`took the column "${column}" as the close`);
  });

  test('SUM in a column of symbols is a security, not a total', async () => {
    const symbols = async () => new Symbols([{ cusip, symbol: 'SUM' }]);
    expect(await closes('symbol,date,close\nSUM,2021-01-25,19.57', { symbols })).toEqual([`${cusip} 2021-01-25 19.57`]);
  });

  const YFINANCE = 'Price,Close,Close,Open\nTicker,GME,AAPL,GME\nDate,,,\n2021-01-25,76.79,142.92,1\n';
  const both = [`${cusip} 2021-01-25 76.79`, '037833100 2021-01-25 142.92'];

  test.each([
    { from: 'a long table', content: 'symbol,date,close\nGME,2021-01-25,76.79\naapl,2021-01-25,142.92' },
    { from: 'yfinance', content: YFINANCE },
    {
      from: 'yfinance, by ticker',
      content: 'Ticker,GME,GME,AAPL\nPrice,Open,Close,Close\nDate,,,\n2021-01-25,1,76.79,142.92',
    },
    { from: "pandas' unnamed index", content: ',GME,AAPL\n2021-01-25,76.79,142.92' },
    {
      from: 'Polygon',
      content: 'ticker,open,close,window_start\nGME,1,76.79,1611550800000000000\nAAPL,1,142.92,1611550800000000000',
    },
    {
      from: 'a price list',
      content: `CUSIP,Description,As Of Date,Close\n${cusip},A,2021-01-25,76.79\n037833100,B,2021-01-25,142.92`,
    },
    {
      from: 'closes with a gap and with noise',
      content: `cusip,date,price\n${cusip},2021-01-22,\n${cusip},2021-01-25,76.79000000000001\n037833100,2021-01-25,142.92`,
    },
  ])('from $from, each for its own security', async ({ content }) => {
    expect(await closes(content)).toEqual(both);
  });

  test.each([
    { from: 'Alpha Vantage', content: 'timestamp,open,close\n2021-01-25,1,76.79', cusip },
    { from: 'FRED, with a code like a CUSIP', content: 'DATE,NASDAQ100\n2021-01-25,76.79', cusip },
    { from: 'under its symbol', content: 'Symbol,GME\nDate,Open,Close\n2021-01-25,1,76.79' },
    { from: "Alpha Vantage's Python client", content: 'date,1. open,4. close\n2021-01-25,1,76.79', cusip },
    { from: "Polygon's API", content: 'v,o,c,h,l,t\n5,1,76.79,80,1,1611550800000', cusip },
    {
      from: 'Bloomberg',
      content: 'Security,GME US Equity\nPeriod,D\n\nDate,PX_LAST\n1/25/2021,76.79\n1/26/2021,#N/A N/A',
    },
  ])('from $from', async ({ content, cusip: given }) => {
    expect(await closes(content, { cusip: given })).toEqual([both[0]]);
  });

  test.each([
    {
      content: 'symbol,date,close\nGME,2021-01-25,1\nAAPL,2021-01-25,2',
      error: 'line 3, field symbol: the file names "AAPL"',
    },
    { content: 'symbol,date,close\nMSFT,2021-01-25,1', error: 'the file names "MSFT"' },
    { content: 'Date,AAPL\n2021-01-25,1', error: 'the file names "AAPL"' },
    { content: YFINANCE, error: 'the file names "AAPL"' },
    { content: 'Security,AAPL US Equity\nDate,PX_LAST\n1/25/2021,1', error: 'the file names "AAPL US Equity"' },
    { content: 'Date,Volume\n2021-01-25,1', error: 'no column for the close' },
    { content: 'DATE,OPEN,HIGH,LOW\n2021-01-25,1,1,1', error: 'no column for the close' },
    { content: 'Open,Close\n1,2', error: 'field date: the header has no such column, which a ClosingPrice needs' },
    { content: 'Datetime,Close\n2021-01-25 09:30,1\n2021-01-25 09:31,2', error: 'several times of one day' },
    { content: `cusip,class,date,price\n${cusip},etp,2021-01-25,1`, error: '--as ClosingPrice or --as Security' },
  ])('for one security: $error', async ({ content, error }) => {
    await expect(read(content, { cusip })).rejects.toThrow(error);
  });

  test('are rounded half up, the first of them like the rest, and say so', async () => {
    const given = ['1.00000000', '1.0000005', '1.0000005', '1.00000049', '9.9999999', '2.50000000'];
    const content = `Date,Close\n${given.map((close) => `2021-01-25,${close}\n`).join('')}`;
    const { notes, submissions } = await read(content, { cusip });
    expect(submissions().map(({ price }) => price)).toEqual(['1.00', '1.000001', '1.000001', '1.00', '10.00', '2.50']);
    expect(notes).toContain('rounded closes to six decimals');
  });

  test('with one column for each symbol', async () => {
    expect(await closes('Date,GME,TRUE,037833100\n2021-01-25,76.79,,142.92')).toEqual([
      `${cusip} 2021-01-25 76.79`,
      '037833100 2021-01-25 142.92',
    ]);
  });
});

describeWithData('real downloads', () => {
  test.each([
    { file: 'prices/yahoo-GME.csv', date: '2019-09-03', price: '0.9525' },
    { file: 'prices/nasdaq-AAPL.csv', date: '2020-02-28', price: '273.36' },
    { file: 'prices/alphavantage-AAPL.csv', date: '2021-09-29', price: '142.83' },
    { file: 'prices/as-traded-GME.csv', date: '2019-01-02', price: '13.07' },
    { file: 'bonds/BAMLCC0A0CMTRIV.csv', date: '1994-01-03', price: '694.99' },
  ])('$file', async ({ file, date, price }) => {
    expect((await submissionsIn(readFileSync(join(SHARED_DATA, file)), { cusip: '36467W109' }))[0]).toMatchObject({
      date,
      price,
    });
  });
});
