// Symbols, times, folders and containers, as vendors and other programs write them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { zipSync } from 'fflate';
import { Symbols } from '../../src/files/symbols.ts';
import { ABC, House, wholeDay, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { read, submissionsIn } from './read.ts';
import { workbook } from './workbook.ts';

const { path } = scratch();
const sample = (name) => readFileSync(`test/files/samples/${name}`);
const submit = (house, content, options) =>
  house.novate.submitFile({ name: 'input', content: [Buffer.from(content)] }, options);

async function closesIn({ novate }) {
  const all = [];
  for await (const { data } of novate.events({ types: ['ClosingPrice'], rows: true }))
    all.push(`${data.cusip} ${data.date} ${data.price}`);
  return all;
}

describe('symbols', () => {
  const listed = ['EXA', 'EXPA', 'EXPRB', 'BRKB', 'BF.B', 'AB.C', 'ABC', 'ZpC'];
  const symbols = new Symbols(listed.map((symbol) => ({ cusip: symbol, symbol })));

  test.each([
    ['EXA', ['exa', 'EXA.US', 'EXA US Equity', 'NYSE:EXA']],
    ['BRKB', ['BRK.B', 'BRK-B', 'BRK/B', 'BRK B', 'brk-b.us']],
    ['BF.B', ['BF-B', 'BFB', 'BF/B US Equity']],
    ['ABC', ['ABC']],
    ['AB.C', ['AB-C']],
    ['EXPRB', ['EXpB', 'EX-PB', 'EX.PR.B', 'EX^B', 'EX$B', 'EX PRB']],
    ['ZpC', ['Z-PC', 'ZPRC']],
    [undefined, ['EXpA', 'EX-PA', 'EX^A', 'ZPC', 'EXA.TO', 'EXA CN Equity', 'EXAw', 'BRK.A', '']],
  ])('%s is meant by %j', (expected, spellings) => {
    expect(spellings.map((each) => symbols.holdersOn(each, '2024-06-10').at(0))).toEqual(spellings.map(() => expected));
  });

  test("a symbol means the security that had it on the row's date", async () => {
    const house = await House.open();
    await house.given(
      wholeDay('2024-06-10'),
      { type: 'SecurityAmendment', cusip: XYZ, symbol: 'OLD' },
      { type: 'SecurityAmendment', cusip: ABC, symbol: 'XYZ' },
    );
    const rows = ['XYZ,2024-06-10,1', 'XYZ,2024-06-11,2', 'OLD,2024-06-07,1', 'ABC,2024-06-10,2', 'ABC,2024-06-11,9'];
    const { notes } = await submit(house, ['symbol,date,close', ...rows].join('\n'));
    expect(await closesIn(house)).toEqual([
      `${XYZ} 2024-06-10 1.00`,
      `${ABC} 2024-06-11 2.00`,
      `${XYZ} 2024-06-07 1.00`,
      `${ABC} 2024-06-10 2.00`,
    ]);
    expect(notes.at(-1)).toBe('left out 1 row for a security that the log does not list: "ABC"');
  });

  test('a rerun after more has been listed records the rows that were left out, and no others', async () => {
    const house = await House.open();
    const content = 'date,NEW,XYZ,LOW\n2024-06-10,1,2,3\n2024-06-11,1,2,3\n';
    expect(await submit(house, content)).toMatchObject({ accepted: 2 });
    await house.given({ type: 'Security', cusip: '90000C104', symbol: 'NEW' });
    expect(await submit(house, content)).toMatchObject({ accepted: 2, alreadyRecorded: 2 });
    expect(await submit(house, content)).toMatchObject({ accepted: 0, alreadyRecorded: 4 });
    expect(new Set(await closesIn(house)).size).toBe(4);
  });

  test('so it does for closes that were refused for their CUSIP', async () => {
    const house = await House.open();
    const content = `cusip,date,price\n90000C104,2024-06-10,1\n${XYZ},2024-06-10,2\n`;
    expect(await submit(house, content)).toMatchObject({ accepted: 1, refused: 1 });
    expect(await submit(house, content)).toMatchObject({ alreadyRecorded: 2 });
    await house.given({ type: 'Security', cusip: '90000C104' });
    expect(await submit(house, content)).toMatchObject({ accepted: 1, alreadyRecorded: 1 });
  });
});

describe('times', () => {
  test.each([
    [
      '2024-01-09',
      [
        '2024-01-10T00:30:00Z',
        '2024-01-09 19:30:00-05:00',
        '2024-01-10T09:30:00+0900',
        '1704846600.5',
        '1/10/2024 1:30 AM CET',
      ],
    ],
    [
      '2024-01-09',
      ['Wed, 10 Jan 2024 00:30:00 GMT', '20240110T003000Z', '2024-01-10T00:30Z[UTC]', '2024-01-10 00:30 Europe/London'],
    ],
    ['2024-01-09', ['2024-01-10T00:00:01Z', '2024-01-10T00:00:00.001Z', '1704844800001', '2024-01-09 23:30:00']],
    [
      '2024-01-10',
      [
        '2024-01-10T00:00:00.000Z',
        '2024-01-10T00:00:00+09:00',
        '1704844800000',
        '2024-01-09 21:30 PST',
        '1/10/2024 12:00 AM UTC',
      ],
    ],
    ['2024-07-10', ['2024-07-10T04:00:00Z', '2024-07-09 23:30 CT']],
  ])('are on %s: %j', async (date, spellings) => {
    const rows = spellings.map((time) => `T1,"${time}"`);
    // Both as single rows and a column at a time.
    for (const content of [
      ['tradeId,tradeDate', ...rows, ...rows].join('\n'),
      JSON.stringify(spellings.map((time) => ({ type: 'RecapsDay', date: time }))),
    ])
      expect(
        new Set((await submissionsIn(content, { dateOrder: 'mdy' })).map((each) => each.date ?? each.tradeDate)),
      ).toEqual(new Set([date]));
  });

  test('a zone that is not known is an error', async () => {
    await expect(read(`cusip,date,price\n${XYZ},2024-01-10 03:00 IST,1`)).rejects.toThrow(
      'time zone that is not known',
    );
  });

  test.each(['legacy', 'int96'])('00:30 UTC in a %s Parquet column is the day before', async (name) => {
    expect(await submissionsIn(sample(`${name}.parquet`))).toMatchObject([{ tradeDate: '2021-01-25' }]);
  });
});

describe('folders', () => {
  function folderOf(files) {
    const folder = path('folder');
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return folder;
  }
  const TRADE = `tradeId,cusip,buyer,seller,quantity,price\nT1,${XYZ},0101,0202,5,10\n`;
  const PARTITIONED = {
    'trade_date=2024-06-10/year=2024/part-0.csv': TRADE,
    'trade_date=2024-06-11/part-0.csv.gz': gzipSync(TRADE),
    'trade_date=2024-06-12/part-0.json': JSON.stringify({
      type: 'Trade',
      tradeId: 'T1',
      cusip: XYZ,
      buyer: '0101',
      seller: '0202',
      quantity: 5,
      price: 10,
    }),
    'trade_date=2024-06-10/.part-0.csv.crc': '\0\0',
    _SUCCESS: '',
  };
  const zipped = (files) =>
    zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])));

  test.each([
    ['plain', () => folderOf(PARTITIONED)],
    ['zipped', () => ({ name: 'trades.zip', content: [zipped(PARTITIONED)] })],
  ])('take columns from their names: %s', async (_, input) => {
    const house = await House.open();
    expect((await house.novate.submitFile(input())).notes).toContain('ignored the columns "year"');
    expect((await house.rows('trades')).map(({ tradeDate }) => tradeDate)).toEqual([
      '2024-06-10',
      '2024-06-11',
      '2024-06-12',
    ]);
  });

  test('are read whole before anything is recorded, and a rerun adds only the new files', async () => {
    const house = await House.open();
    const deposit = 'amount\n5\n';
    const folder = folderOf({
      'member=0101/a.csv': deposit,
      'member=0202/a.csv': deposit,
      'member=0303/a.csv': 'amount\nfive\n',
    });
    await expect(house.novate.submitFile(folder)).rejects.toThrow(/member=0303.a.csv, line 2/);
    writeFileSync(join(folder, 'member=0303/a.csv'), deposit);
    expect(await house.novate.submitFile(folder)).toMatchObject({ accepted: 3 });
    writeFileSync(join(folder, 'member=0202/b.csv'), 'amount\n-99\n');
    expect(await house.novate.submitFile(folder)).toMatchObject({
      alreadyRecorded: 3,
      refusals: [{ file: expect.stringMatching(/0202.b.csv$/), line: 2 }],
    });
  });

  test('of downloads name each security by its file', async () => {
    const house = await House.open();
    const download = 'Date,Close\n2024-06-10,7\n';
    await house.novate.submitFile(folderOf({ 'XYZ.csv': download, 'yahoo-ABC.csv': download, 'NONE.csv': download }));
    expect(await closesIn(house)).toEqual([`${XYZ} 2024-06-10 7.00`, `${ABC} 2024-06-10 7.00`]);
  });
});

describe('containers', () => {
  test.each([
    ...['streamed-zip64', 'streamed-stored', 'zip64-descriptors', 'zip64-directory'].map((name) => [`${name}.xlsx`, 2]),
    ...['whole.parquet', 'with-interval.parquet', 'spark-folder.zip'].map((name) => [name, 1]),
  ])('%s gives its trades', async (name, count) => {
    expect((await submissionsIn(sample(name))).map(({ type }) => type)).toEqual(Array(count).fill('Trade'));
  });

  test('a Parquet date of infinity is no matter in a column that is ignored', async () => {
    expect((await read(sample('open-ended.parquet'), { as: 'Security' })).notes).toEqual([
      'ignored the columns "validTo"',
    ]);
  });

  const sheet = (after, ...cells) =>
    workbook({
      rows: [
        ['member', 'amount'],
        ['0101', 5, ...cells],
      ],
      after,
    });

  test.each([
    '<hyperlinks><hyperlink ref="D1:XFD1048576" location="S!A1"/></hyperlinks>',
    '<mergeCells><mergeCell ref="D1:XFD1048576"/></mergeCells>',
  ])('a range that covers a whole sheet costs nothing: %s', async (after) => {
    expect(await submissionsIn(sheet(after))).toHaveLength(1);
  });

  test.each([
    ['fails its checksum', () => sample('flipped.parquet')],
    ['Deflate64, is not supported', () => sample('deflate64.zip')],
    ['cells, the limit for its size', () => sample('one-row-33-million-times.parquet')],
    ['more submissions than the limit for its size', () => gzipSync(`member,amount\n${'0101,5\n'.repeat(100_000)}`)],
    ['a sheet has at most 16384 columns', () => sheet('', { xml: '<c r="ZZZZZ2"><v>1</v></c>' })],
  ])('a file is refused that %s', async (error, content) => {
    await expect(read(content())).rejects.toThrow(error);
  });
});

describe('a table is read as what it is', () => {
  const GME = '36467W109';
  const count = (date, quantity) => ({ type: 'SharesOutstanding', cusip: GME, date, quantity });
  const close = (date, price) => ({ type: 'ClosingPrice', cusip: GME, date, price });
  const fact = (end, val, filed) => ({ end, val, filed });
  const shares = [
    fact('2024-03-01', 7000, '2024-03-05'),
    fact('2024-03-01', 7100, '2024-04-05'),
    fact('2024-06-03', 8000, '2024-06-05'),
  ];

  test.each([
    [
      'PERMNO,date,TICKER,CUSIP,PRC,SHROUT\n1,20240603,GME,36467W10,10.5,50\n1,20240604,GME,36467W10,-10.25,50\n1,20240605,GME,36467W10,0,60\n2,20240603,X,1084101,5,9',
      [
        close('2024-06-03', '10.50'),
        close('2024-06-04', '10.25'),
        count('2024-06-03', 50_000),
        count('2024-06-05', 60_000),
      ],
    ],
    [`CUSIP,Name,Date,Shares Outstanding\n${GME},GameStop,2024-06-03,5000`, [count('2024-06-03', 5000)]],
    ['Symbol,Date,Shares Outstanding (millions)\nGME,2024-06-03,1.5', [count('2024-06-03', 1_500_000)]],
    ['Date,Shares Outstanding\n2024-06-03,5000', [count('2024-06-03', 5000)], { cusip: GME }],
    ['ts_event,close,symbol\n2024-06-03T00:00:00.000000000Z,10.500000000,GME', [close('2024-06-03', '10.50')]],
    [
      JSON.stringify({ cik: 1, facts: { dei: { EntityCommonStockSharesOutstanding: { units: { shares } } } } }),
      [count('2024-03-01', 7100), count('2024-06-03', 8000)],
      { cusip: GME },
    ],
  ])('%#', async (content, expected, options = {}) => {
    expect(await submissionsIn(content, options)).toMatchObject(expected);
  });

  test.each([
    [
      `CUSIP,Symbol,Name,Ex Date,Amount\n${GME},GME,GameStop,2024-06-03,0.5`,
      'table of CashDividend, but lacks the columns recordDate',
    ],
    ['Date,Stock Splits\n2024-06-03,4', 'table of StockSplit'],
    [`CUSIP,Symbol,Name,Date,Volume\n${GME},GME,GameStop,2024-06-03,5`, 'the header does not tell the type'],
  ])('or is told what it lacks: %#', async (content, error) => {
    await expect(read(content)).rejects.toThrow(error);
  });
});
