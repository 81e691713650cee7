import { describe, expect, test } from '@jest/globals';
import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { readJsonFile } from '../../src/files/json-file.ts';
import { Novate } from '../../src/index.ts';
import { read, submissionsIn } from './read.ts';
import { workbook } from './workbook.ts';

const TRADE = {
  ...{ tradeId: 'T1', tradeDate: '2021-01-25', cusip: '36467W109', buyer: '0101', seller: '0202' },
  ...{ quantity: '100', price: '10.25' },
};
const FIELDS = Object.keys(TRADE);
const row = (changes, delimiter = ',') => `${Object.values({ ...TRADE, ...changes }).join(delimiter)}\n`;
const table = (changes, delimiter = ',') =>
  `${Object.keys({ ...TRADE, ...changes }).join(delimiter)}\n${row(changes, delimiter)}`;
const sheet = (changes) => [Object.keys({ ...TRADE, ...changes }), Object.values({ ...TRADE, ...changes })];
const first = async (content, options) => (await submissionsIn(content, options))[0];
const notesOf = async (content) => (await read(content)).notes;

describe('values', () => {
  test.each([
    { cells: { quantity: '1e+05', price: '1.025E+01' }, gives: { quantity: 100_000, price: '10.25' } },
    { cells: { quantity: '1.0E7', price: '5e-05' }, gives: { quantity: 10_000_000, price: '0.00005' } },
    { cells: { quantity: '100.0', money: 'NA', settlementDate: 'NULL' }, gives: { quantity: 100, money: undefined } },
    { cells: { buyer: 'NA', id: 'NULL' }, gives: { buyer: 'NA', id: undefined } },
    { cells: { tradeId: '"T1" ', id: '\t"x"' }, gives: { tradeId: 'T1', id: 'x' } },
    { cells: { tradeDate: '2021-01-25 09:31:07' }, gives: { tradeDate: '2021-01-25' } },
    { cells: { tradeDate: '2021-01-25T23:59:59.123456-05:00' }, gives: { tradeDate: '2021-01-25' } },
    { cells: { tradeDate: '1/25/2021 4:00:00 PM' }, gives: { tradeDate: '2021-01-25' } },
    { cells: { tradeDate: '44221.75' }, gives: { tradeDate: '2021-01-25' } },
    // 2021-01-26 01:00 in UTC, which is the evening before in New York.
    { cells: { tradeDate: '1611622800000' }, gives: { tradeDate: '2021-01-25' } },
    { cells: { cusip: '36467W10' }, gives: { cusip: '36467W109' } },
    { cells: { cusip: '03783310' }, gives: { cusip: '037833100' } },
    { cells: { cusip: 'CA82509L1076' }, gives: { cusip: '82509L107' } },
  ])('$cells', async ({ cells, gives }) => {
    expect(await first(table(cells))).toMatchObject(gives);
  });

  test.each([
    { cells: { quantity: '1.125' }, delimiter: '\t', error: 'quantity: expected a whole number' },
    { cells: { quantity: '1.125', price: '10' }, delimiter: '|', error: 'quantity: expected a whole number' },
    { cells: { quantity: '40,947', price: '14,28' }, delimiter: ';', error: 'quantity: expected a whole number' },
    { cells: { quantity: '1,200', price: '10' }, delimiter: '\t', error: 'Pass --decimal-mark' },
    { cells: { quantity: '1.23457E+11' }, error: 'scientific notation, which drops digits' },
    { cells: { tradeId: '1.23457E+11' }, error: 'tradeId: a spreadsheet turned this into the number' },
    { cells: { tradeId: 'T1"' }, error: 'has a stray quotation mark' },
    { cells: { price: 'NA' }, error: 'price: expected a number, but found "NA"' },
    { cells: { price: '99.5%' }, error: 'is a percentage' },
    { cells: { money: '#N/A' }, error: `money: "#N/A" is a spreadsheet's error` },
    { cells: { tradeId: '#REF!' }, error: "is a spreadsheet's error" },
    { cells: { tradeDate: '2021-01-25 09:61:07' }, error: 'expected a date' },
    { cells: { cusip: 'GB0002634946' }, error: 'neither American nor Canadian' },
    // 2 January 2021 was a Saturday, and 1 February a Monday.
    { cells: { tradeDate: '2/1/2021' }, error: 'Only mdy gives trading days throughout' },
    { cells: { tradeDate: '1/2/2021' }, error: 'Only dmy gives trading days throughout' },
    { cells: { tradeDate: '2/3/2021' }, error: /--date-order dmy$/ },
  ])('$cells: $error', async ({ cells, delimiter, error }) => {
    await expect(read(table(cells, delimiter))).rejects.toThrow(error);
  });

  test("a later value's decimal mark holds for the whole numbers and amounts before it", async () => {
    const text =
      table({ quantity: '1.200', price: '10', money: '12.000' }, ';') + row({ price: '10,5', money: '' }, ';');
    expect(await first(text)).toMatchObject({ quantity: 1200, money: '12000.00' });
  });

  test('eight digits lack what the other CUSIPs of the file lack', async () => {
    expect((await first('cusip\n59491810\n36467W10\n')).cusip).toBe('594918104');
    await expect(read('cusip\n1055102\n36467W10\n')).rejects.toThrow('lack a zero or their check digit');
  });
});

describe('structure', () => {
  const commented = (...comments) => `${FIELDS},comment\n${comments.map((comment) => row({ comment })).join('')}`;

  test.each([
    { content: commented('"rush', 'ok', '"fine"'), error: 'line 2: a quotation mark is stray' },
    { content: commented('ok', '"rush', 'ok', 'fine"'), error: 'line 3: a quotation mark is stray' },
    {
      content: commented('ok') + row({ price: '1' }).trim(),
      error: 'line 3: the row has 7 cells, but the header has 8',
    },
    { content: `${table()}T2`, error: 'line 3: the row has 1 cells' },
    { content: table({ money: '' }) + row({ price: '1,234.50', money: '' }), error: 'line 3: the row has 9 cells' },
    { content: `${table()}Total,,,,,100,\n${row()}`, error: 'line 3: "Total" is no row but a total or a note' },
    { content: `member,amount\n0101,5\n\n${table()}`, error: 'line 4: the row has 7 cells' },
    { content: 'name,member\nAlpha,0101\nBeta Example Corp,\n', error: 'line 3, field member: a value is required' },
    { content: 'member,amount,type\n0101,5,Withdrawal\n', error: 'pass --as <type>' },
    { content: 'Date,CUSIP,Side,Price\n2021-01-25,36467W109,B,5\n', error: 'it seems to be a table of Trade' },
    {
      content: 'Trade Date,CUSIP,Qty,Price\n2021-01-25,36467W109,1,5\n',
      error: 'field tradeId: the header has no such',
    },
    { content: 'CUSIP,Description,Shares\n36467W109,A,5\n', error: 'the header does not tell the type' },
    { content: 'cusip,date,value\n36467W109,2021-01-25,5\n', error: 'ClosingPrice without its price' },
    { content: 'Account,CUSIP,Desk\n1,36467W109,B\n', error: '(too few of its columns are fields)' },
  ])('$error', async ({ content, error }) => {
    await expect(read(content)).rejects.toThrow(error);
  });

  test.each([
    { content: `${table()}Total,,,,,100,\n`, note: 'left out line 3, a total or a note: "Total"' },
    { content: `${table()}\n"For information only."\n`, note: 'left out line 4, a total or a note' },
    { content: `${table()}For information only, and not advice.`, note: 'left out line 3, a total or a note' },
    { content: 'member,amount\n0101,5\nTOTAL,5\n', note: 'left out line 3, a total or a note' },
    { content: 'cusip,date,close\n36467W109,2021-01-25,5\nSource: a vendor,,\n', note: 'left out line 3' },
    { content: `Blotter\n${table()}`, note: 'left out line 1, above the header' },
    { content: table().trimEnd(), note: 'check that it was not cut off' },
    { content: `${FIELDS},\n${row({ spare: 'x' })}`, note: 'ignored cells past the last named column' },
    { content: table({ 'Settlement Dt': '2021-01-28' }), note: 'was ignored, but looks like settlementDate' },
    { content: 'cusip,symbol,Final Maturity\n36467W109,GME,2030-01-01\n', note: 'looks like maturity' },
  ])('$note', async ({ content, note }) => {
    const { notes, doubts, submissions } = await read(content);
    expect([submissions().length, [...notes, ...doubts.map(({ message }) => message)]]).toEqual([
      1,
      expect.arrayContaining([expect.stringContaining(note)]),
    ]);
  });

  test('a zip may name its entries ./x', async () => {
    const files = { './a.csv': table(), './b/c.csv': table({ tradeId: 'T2' }), './.DS_Store': '\0' };
    const zip = zipSync(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, new Uint8Array(Buffer.from(text))])),
    );
    expect((await submissionsIn(zip)).map(({ tradeId }) => tradeId)).toEqual(['T1', 'T2']);
  });
});

describe('workbooks', () => {
  test.each([
    { money: { xml: '<c r="H2" t="e"><v>#REF!</v></c>' }, error: 'money: the cell H2 holds the error #REF!' },
    { money: { xml: '<c r="H2"><f>F2*G2</f><v/></c>' }, error: 'the cell H2 is a formula with no value' },
    { price: { percent: 0.995 }, error: '"99.5%" is a percentage' },
    { price: { date: 44221 }, error: 'price: expected a number' },
    { tradeId: { date: 44256 }, error: 'the cell A2 is a date, which a spreadsheet makes of an id' },
    { tradeId: 1234567890123450, error: 'the cell A2 is a number of over 15 digits' },
  ])('$error', async ({ error, ...cells }) => {
    await expect(read(workbook(sheet(cells)))).rejects.toThrow(error);
  });

  test.each([
    { how: 'a date counted from 1904', tradeDate: { date: 42759 }, date1904: true },
    { how: 'a bare number counted from 1904', tradeDate: 42759, date1904: 1 },
    { how: 'a late hour', tradeDate: { date: 44221.99 } },
    { how: 'an ISO date', tradeDate: { xml: '<c r="B2" t="d" s="1"><v>2021-01-25T00:00:00</v></c>' } },
    { how: 'a cell with no reference', tradeDate: { xml: '<c><v>44221</v></c>' } },
  ])('$how', async ({ tradeDate, date1904 }) => {
    expect((await first(workbook({ rows: sheet({ tradeDate }), date1904 }))).tradeDate).toBe('2021-01-25');
  });

  test('an error in a column that is not read, and a formula that gives empty text, do no harm', async () => {
    const cells = {
      money: { xml: '<c r="H2" t="str"><f>""</f><v></v></c>' },
      check: { xml: '<c r="I2" t="e"><v>#N/A</v></c>' },
    };
    expect(await first(workbook(sheet(cells)))).toMatchObject({ tradeId: 'T1', money: undefined });
  });

  test('hidden sheets, charts and notes are left out, and named', async () => {
    const notes = [['Date', 'prepared on Monday'], ['Prepared by operations']];
    const book = workbook(
      { rows: sheet({ tradeId: 'draft' }), state: 'hidden' },
      sheet(),
      {},
      [['By operations']],
      notes,
    );
    expect(await submissionsIn(book)).toMatchObject([{ tradeId: 'T1' }]);
    expect((await notesOf(book)).join()).toMatch(
      /"S1", which is hidden.*"S3", which is a chart.*"S4".*S5, taking it for notes/,
    );
  });

  test('an id is what its format shows', async () => {
    expect((await first(workbook(sheet({ tradeId: { padded: 17 } })))).tradeId).toBe('T000017');
  });

  test('a date beside one that stayed text may have been swapped, unless its day is past 12', async () => {
    const book = (date) =>
      workbook([...sheet({ tradeDate: '25/01/2021' }), sheet({ tradeId: 'T2', tradeDate: { date } })[1]]);
    await expect(read(book(44198))).rejects.toThrow('its day and month may be swapped');
    expect((await submissionsIn(book(44222)))[1].tradeDate).toBe('2021-01-26');
  });

  test('another kind of workbook is named for what it is', async () => {
    await expect(read(zipSync({ 'xl/workbook.bin': new Uint8Array(4) }))).rejects.toThrow('save it as xlsx or CSV');
  });

  test('a cell that is merged down holds for each of its rows', async () => {
    const rows = [['cusip', 'class'], ['990000AA9', 'Corporate Bond'], ['990001AB5']];
    const after = '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>';
    expect((await submissionsIn(workbook({ rows, after })))[1].class).toBe('corporate-bond');
  });
});

describe('Parquet', () => {
  const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8' };
  const timestamp = (isAdjustedToUTC) => ({
    type: 'INT64',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC, unit: 'MICROS' },
  });

  function parquet(changes) {
    const columns = Object.entries({
      ...Object.fromEntries(['tradeId', 'cusip', 'buyer', 'seller'].map((name) => [name, [TRADE[name], TEXT]])),
      tradeDate: [new Date('2021-01-25'), { type: 'INT32', converted_type: 'DATE' }],
      quantity: [100, { type: 'INT32' }],
      price: [10.1, { type: 'FLOAT' }],
      money: [9007199254740991n, { type: 'INT64', converted_type: 'DECIMAL', scale: 2, precision: 18 }],
      ...changes,
    });
    return parquetWriteBuffer({
      columnData: columns.map(([name, [value]]) => ({ name, data: [value] })),
      schema: [
        { name: 'root', num_children: columns.length },
        ...columns.map(([name, [, element]]) => ({ name, repetition_type: 'REQUIRED', ...element })),
      ],
    });
  }

  test('decimals, dates and short floats are exact', async () => {
    expect(await first(parquet())).toMatchObject({
      tradeDate: '2021-01-25',
      price: '10.10',
      money: '90071992547409.91',
    });
  });

  test.each([
    { stored: '2021-01-26T00:30:00Z', isMoment: true, date: '2021-01-25' },
    { stored: '2021-01-26T00:00:01Z', isMoment: true, date: '2021-01-25' },
    { stored: '2021-01-26T00:00:00Z', isMoment: true, date: '2021-01-26' },
    { stored: '2021-01-26T05:00:00Z', isMoment: true, date: '2021-01-26' },
    { stored: '2021-01-26T00:30:00Z', isMoment: false, date: '2021-01-26' },
  ])('$stored is on $date if its having a zone is $isMoment', async ({ stored, isMoment, date }) => {
    const tradeDate = [1000n * BigInt(Date.parse(stored)), timestamp(isMoment)];
    expect((await first(parquet({ tradeDate }))).tradeDate).toBe(date);
  });

  test.each([
    { quantity: [2 ** 24 + 1, { type: 'FLOAT' }], error: 'too large to be exact as a 32-bit float' },
    { quantity: [1500, { type: 'INT32', converted_type: 'TIME_MILLIS' }], error: 'the column holds times' },
    { tradeId: [Uint8Array.of(255, 84, 49), { type: 'BYTE_ARRAY' }], error: 'is not text in UTF-8' },
    { tradeId: [['T1'], { type: 'BYTE_ARRAY', converted_type: 'JSON' }], error: 'expected one value' },
  ])('$error', async ({ error, ...changes }) => {
    await expect(read(parquet(changes))).rejects.toThrow(error);
  });
});

describe('masters', () => {
  test.each([
    {
      content:
        'CUSIP,Security Name,Asset Class,Maturity Date,Rating\n990001AB5,OTHER 5%,Corporate Bond,2031-06-01,Baa2',
      gives: { description: 'OTHER 5%', class: 'corporate-bond', maturity: '2031-06-01', rating: 'BBB' },
    },
    { content: "cusip,Type,Moody's\n990001AB5,Muni,Aa3", gives: { class: 'municipal-bond', rating: 'AA-' } },
    { content: 'CUSIP,Ticker,Type\n990000101,NA,Common Stock', gives: { symbol: 'NA', class: 'equity' } },
    { content: 'cusip,name,class,maturity\n990000101,A Fund,ETF,NULL', gives: { description: 'A Fund', class: 'etp' } },
    {
      content: workbook([
        ['cusip', 'symbol'],
        ['990000101', true],
      ]),
      gives: { symbol: 'TRUE' },
    },
    { content: 'Participant Number,Firm Name\n101,Alpha', gives: { type: 'Member', member: '0101', name: 'Alpha' } },
  ])('$gives', async ({ content, gives }) => {
    expect(await first(content)).toMatchObject(gives);
  });
});

describe('a scenario', () => {
  const scenario = (text, warn) => readJsonFile({ name: 's.json', content: [Buffer.from(text, 'latin1')] }, warn);

  test.each([
    { text: '{\n"a": 1,\n"b": [],\n}', line: 4 },
    { text: '\n{\n"a": [1,\n],\n"b": 2\n}', line: 4 },
    { text: '{\n"a": 1\n"b": 2\n}', line: 3 },
    { text: '{\n"a": 1,\n"b": "2\n}', line: 3 },
  ])('is refused at the line of its fault: $text', async ({ text, line }) => {
    await expect(scenario(text)).rejects.toThrow(`s.json, line ${line}: it is not valid JSON`);
  });

  test('that is not UTF-8 gives a warning', async () => {
    const warnings = [];
    expect(await scenario('{"a":"Noël"}', (warning) => warnings.push(warning))).toEqual({ a: 'Noël' });
    expect(warnings).toEqual(['s.json: it is not UTF-8, and was read as Windows-1252.']);
  });
});

test.each(['', ' ', ' a.db', 'a.db ', ':memory: '])('%j is no name for a log', async (name) => {
  await expect(Novate.open(name)).rejects.toThrow("the log's name");
});
