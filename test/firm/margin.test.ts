// One firm's margin from its own files. With under 20 returns a share bears the flat haircut of 10%.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { margin, Novate } from '../../src/index.ts';
import { diceFor } from '../model/simulation/dice.ts';
import { command } from '../support/command.ts';
import { ABC, collect, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { servers } from '../support/server.ts';
import { file } from './records.ts';

const { path } = scratch();
const serve = servers();
const DATE = '2021-03-01';
const closes = file('closes.csv', [
  'Date,AAA,BBB,LOW',
  '2021-02-26,100,50,7',
  `${DATE},100,50,7`,
  '2021-03-02,100,50,7',
]);
const HEADER = 'Trade Date,Symbol,Side,Quantity,Price';
const blotter = (...rows) => file('blotter.csv', [HEADER, ...rows]);
const purchase = blotter(`${DATE},AAA,Buy,100000,100.00`);
const haircuts = ({ components }) => components.find(({ name }) => name === 'haircuts').amount;
const held = ({ securities }) =>
  Object.fromEntries(securities.map(({ symbol, cusip, quantity }) => [symbol ?? cusip, quantity]));

test('a purchase bears margin until it settles, and T+1 ends that a day sooner', async () => {
  const on = (date) => margin([purchase], { prices: [closes], date, set: { settlementCycle: 1 } });
  const answers = [await on(DATE), await on('2021-03-02'), await on('2021-03-03')];
  expect(answers.map(({ required, whatIf }) => [required, whatIf.required])).toEqual([
    ['1000000.00', '1000000.00'],
    ['1000000.00', '10000.00'],
    ['10000.00', '10000.00'],
  ]);
});

test.each([
  [
    'words',
    [
      'Date,Ticker,B/S,Qty,Fill Price',
      '3/1/2021,AAA,BOT,"1,000",$100',
      '3/1/2021,AAA,BOT,"1,000",$100',
      '2/26/2021,BBB,Sell Short,300,50',
      '3/1/2021,BBB,SLD,-200,50',
    ],
  ],
  ['signs', ['date,symbol,quantity,price', `${DATE},AAA,2000,100`, `${DATE},BBB,(500),50`]],
  [
    'other business',
    [
      'Date,Action,Symbol,Quantity,Price,Status',
      `${DATE},Buy,AAA,2000,100,Filled`,
      `${DATE},Buy,AAA,9,100,Cancelled`,
      `${DATE},Dividend,AAA,,,`,
      `${DATE},Sell,BBB,500,50,Filled`,
    ],
  ],
  [
    'orders among executions',
    [
      'TradeDate,Symbol,Quantity,TradePrice,LevelOfDetail',
      `${DATE},AAA,2000,100,ORDER`,
      `${DATE},AAA,2000,100,EXECUTION`,
      `${DATE},BBB,-500,50,EXECUTION`,
    ],
  ],
  [
    'what was ordered beside what was filled',
    [
      'Date,Symbol,Side,Quantity,Filled,Price,Avg Fill Price',
      `${DATE},AAA,Buy,9000,2000,120,100`,
      `${DATE},BBB,Sell,500,500,40,50`,
      `${DATE},BBB,Sell,70,0,60,`,
    ],
  ],
  [
    'sentences',
    [
      'Run Date,Action,Symbol,Quantity,Price ($)',
      '03/15/2021 as of 03/01/2021, YOU BOUGHT AAA INC (Cash),AAA,2000,100',
      '02/26/2021,YOU SOLD SHORT SALE BBB,BBB,-500,50',
      '03/01/2021,Reinvest Shares,BBB,1.25,50',
    ],
  ],
  ['positions', ['Symbol,Position', 'AAA,2000', 'BBB,-500']],
  ['long and short', ['Symbol,Long/Short,Quantity,Price', 'AAA,Long,2000,100', 'BBB,Short,500,50']],
])("a firm's file with %s is read", async (_, lines) => {
  const answer = await margin([file('mine.csv', lines)], { prices: [closes], date: DATE });
  expect([held(answer), haircuts(answer)]).toEqual([{ AAA: 2000, BBB: -500 }, '22500.00']);
});

test.each([
  ['a side that is not known', `${DATE},AAA,Hold,5,100`, /line 2, field Side: expected a side/],
  ['no price', `${DATE},AAA,Buy,5,`, /line 2, field Price: a value is required/],
  ['a Sunday', '2021-02-28,AAA,Buy,5,100', /blotter.csv, line 2: .*not a trading day/],
])('a fill with %s stops the calculation', async (_, row, message) => {
  await expect(margin([blotter(row, `${DATE},AAA,Buy,1,100`)], { prices: [closes] })).rejects.toThrow(message);
});

test("the only fill may not be lost to a Saturday, nor get another symbol's download", async () => {
  await expect(margin([blotter('2021-02-27,AAA,Buy,5,100')], { prices: [closes] })).rejects.toThrow(
    'not a trading day',
  );
  const { unpriced } = await margin([purchase], { prices: [file('GME.csv', ['Date,Close', `${DATE},500`])] });
  expect(unpriced).toMatchObject([{ symbol: 'AAA' }]);
});

test("a row's amount shows that its price is per 100", async () => {
  const bond = file('bond.csv', ['Date,CUSIP,Quantity,Price,Amount', `${DATE},${XYZ},1000000,95,-950000`]);
  expect((await margin([bond], { prices: [closes] })).securities).toMatchObject([
    { class: 'bond', value: '950000.00' },
  ]);
});

test('a trade is tried at its close, beside the answer without it, even if it repeats the blotter', async () => {
  const tried = await margin([purchase], {
    prices: [closes],
    add: [file('block.csv', ['Symbol,Side,Quantity', 'BBB,Sell,20000']), purchase],
  });
  expect([tried.required, tried.whatIf.required, held(tried.whatIf)]).toEqual([
    '1000000.00',
    '2100000.00',
    { AAA: 200_000, BBB: -20_000 },
  ]);
});

test('capital gives the premium, and positions with ages the charge for fails', async () => {
  expect((await margin([purchase], { prices: [closes], capital: '500000' })).required).toBe('2000000.00');
  const failing = file('fails.csv', ['Symbol,Quantity,Age', 'AAA,-100000,3']);
  expect((await margin([failing], { prices: [closes], date: DATE })).required).toBe('1500000.00');
});

test('holdings that lack prices are named, and never taken for nothing without a word', async () => {
  const files = [blotter(`${DATE},NEW,Buy,10000,30`), file('positions.csv', ['Symbol,Position', 'GONE,70'])];
  const { unpriced, warnings, required } = await margin(files, { prices: [closes] });
  expect(unpriced).toMatchObject([
    { symbol: 'GONE', quantity: 70, leftOut: true },
    { symbol: 'NEW', leftOut: false },
  ]);
  expect([required, warnings[0]]).toEqual(['30000.00', expect.stringContaining('leaves out GONE')]);
});

test('a holding whose closes end long before the date draws a warning', async () => {
  const { warnings } = await margin([blotter('2021-04-05,AAA,Buy,100,100.00')], { prices: [closes] });
  expect(warnings).toContainEqual(expect.stringContaining('The closes of AAA end well before 2021-04-05'));
});

describe('a history that was adjusted for a later split', () => {
  const history = (...prices) =>
    file('history.csv', ['Date,Close,Adj Close', ...prices.map((price, day) => `2021-03-0${day + 1},${price},1`)]);

  test('is joined to the traded price, and the answer says so', async () => {
    const answer = await margin([blotter(`${DATE},AAA,Buy,100000,402`)], { prices: [history(100)] });
    expect([answer.required, answer.securities[0].price]).toEqual(['4200000.00', '400.00']);
    expect(answer.assumptions).toContainEqual(expect.stringContaining('multiplied by 4'));
  });

  test('gives a split where fills that have settled show one', async () => {
    const days = ['01', '02', '03', '04', '05', '08', '09', '10'].map((day) => `2021-03-${day},100`);
    const answer = await margin([blotter(`${DATE},AAA,Buy,10000,400`, '2021-03-10,AAA,Buy,10000,100')], {
      prices: [file('history.csv', ['Date,Close', ...days])],
    });
    expect([held(answer), haircuts(answer)]).toEqual([{ AAA: 10_000 }, '100000.00']);
    expect(answer.assumptions).toContainEqual(expect.stringContaining('split 4-for-1 by 2021-03-10'));
  });

  test('takes a split that is given, and converts the trades that are open over it', async () => {
    const securities = file(
      'master.jsonl',
      [
        { type: 'Security', cusip: XYZ, symbol: 'AAA' },
        { type: 'StockSplit', cusip: XYZ, effective: '2021-03-02', newShares: 4, oldShares: 1 },
      ].map((each) => JSON.stringify(each)),
    );
    const answer = await margin([blotter(`${DATE},AAA,Buy,10000,400`, '2021-03-02,AAA,Buy,10000,100')], {
      prices: [history(100, 100)],
      securities,
    });
    expect([held(answer), haircuts(answer)]).toEqual([{ AAA: 50_000 }, '500000.00']);
    expect(answer.warnings).toEqual([]);
  });

  test('is not guessed from a mistyped price or an average cost, and no quantity changes', async () => {
    const mistyped = await margin([blotter(`${DATE},AAA,Buy,10000,100`, '2021-03-02,AAA,Buy,100,10')], {
      prices: [history(100, 100)],
    });
    expect([held(mistyped), mistyped.securities[0].price, mistyped.warnings]).toEqual([
      { AAA: 10_100 },
      '100.00',
      [expect.stringContaining('far from its closes')],
    ]);
    const cost = await margin([file('mine.csv', ['Symbol,Position,Avg Price', 'AAA,10,50'])], {
      prices: [history(100)],
    });
    expect(cost.securities[0].price).toBe('100.00');
  });

  test('is not seen in a wild day of a history as it traded', async () => {
    const answer = await margin([blotter('2021-03-02,AAA,Buy,1000,450')], { prices: [history(347, 194, 325)] });
    expect(answer.securities[0].price).toBe('194.00');
  });
});

test.each([1, 2, 3])('blotter %i has the margin that the same trades have in a whole market', async (seed) => {
  const dice = diceFor(`blotter ${seed}`);
  const days = Array.from({ length: 120 }, (_, day) => new Date(Date.UTC(2023, 6, 10 + day)))
    .filter((day) => day.getUTCDay() % 6 !== 0 && day.getUTCDate() !== 4)
    .map((day) => day.toISOString().slice(0, 10))
    .slice(0, 55);
  const prices = file('closes.csv', [
    'cusip,date,close',
    ...days.flatMap((date) => [XYZ, ABC].map((cusip) => `${cusip},${date},${dice.between(4800, 5200) / 100}`)),
  ]);
  const fills = Array.from({ length: 300 }, () => [
    dice.pick(days.slice(-6)),
    dice.pick([XYZ, ABC]),
    dice.pick([-1, 1]) * dice.between(1, 90_000),
    dice.between(4900, 5100) / 100,
  ]);
  const answer = await margin([file('blotter.csv', ['date,cusip,quantity,price', ...fills.map(String)])], {
    prices: [prices],
  });

  const market = await Novate.open(':memory:');
  await market.submit([
    ...['0001', '0002'].map((member) => ({ type: 'Member', member, name: member })),
    ...[XYZ, ABC].flatMap((cusip) => [
      { type: 'Security', cusip },
      ...['0001', '0002'].map((member) => ({ type: 'DepositoryMovement', member, cusip, quantity: 1e9 })),
    ]),
    ...fills.map(([tradeDate, cusip, quantity, price], row) => ({
      ...{ type: 'Trade', tradeId: `T${row}`, tradeDate, cusip, price, quantity: Math.abs(quantity) },
      ...(quantity > 0 ? { buyer: '0001', seller: '0002' } : { buyer: '0002', seller: '0001' }),
    })),
  ]);
  await market.submitFile(prices);
  await market.submit([{ type: 'OpenDay', date: days.at(-6) }]);
  await market.settle(days.at(-1));
  const { components, securities } = await market.explainMargin({ member: '0001' });
  expect([answer.components, answer.securities]).toEqual([components, securities]);
  expect(Number(answer.required)).toBeGreaterThan(250_000);
});

test('each fill is recorded on its own day, whatever the order, and what is left out is counted', async () => {
  const out = path();
  const fills = ['a,2021-03-02', 'b,2021-02-26', 'c,2021-03-03', `d,${DATE}`, 'e,2021-02-26', 'a,2021-03-02'];
  const mixed = file('mixed.csv', [`Exec ID,${HEADER}`, ...fills.map((fill) => `${fill},AAA,Buy,100,100`)]);
  const { assumptions } = await margin([mixed], { prices: [closes], date: '2021-03-02', out });
  expect(assumptions.filter((sentence) => sentence.includes('left out'))).toEqual([
    'Rows left out as they are dated after 2021-03-02: 1.',
    "Fills left out as they repeat an earlier one's id and terms: 1.",
  ]);

  const kept = await Novate.open(out);
  const events = await collect(kept.events({ types: ['TradeBatch', 'DayOpened'] }));
  await kept.close();
  expect(events.map(({ data }) => data.date ?? data.rows.map(({ tradeDate }) => tradeDate))).toEqual([
    ...[['2021-02-26', '2021-02-26'], '2021-02-26'],
    ...[[DATE], DATE],
    ...[['2021-03-02', '2021-03-02'], '2021-03-02'],
  ]);
});

test('the log that is kept takes another day, and answers every kind of question', async () => {
  const [log, next, scenario] = [path(), path('next.csv'), path('t1.json')];
  const run = async (...args) => {
    const done = await command([...args, '--log', log, '--format', 'json']);
    expect([args[0], done.status]).toEqual([args[0], 0]);
    return done.json();
  };
  const first = await command([
    'margin',
    'examples/blotter.csv',
    '--prices',
    'examples/closes.csv',
    '--date',
    '2024-05-14',
    '--out',
    log,
    '--format',
    'json',
  ]);
  expect((await run('explain', 'margin', '--member', '0001')).required).toBe(first.json().required);
  writeFileSync(next, `${HEADER}\n2024-05-15,EXA,Sell,35000,182.40\n`);
  await run('submit', next, '--member', '0001');
  await run('settle', '2024-05-15');
  expect(held(await run('explain', 'margin', '--member', '0001'))).toMatchObject({ EXA: 0, EXB: 80_000 });
  expect((await run('stress')).defaults.map(({ member }) => member)).toEqual(['0001']);
  writeFileSync(
    scenario,
    JSON.stringify({ from: '2024-05-13', changes: [{ change: 'amendRulebook', set: { settlementCycle: 1 } }] }),
  );
  const { days } = await run('what-if', scenario);
  expect(days.map(({ failValue }) => failValue.whatIf)).toEqual(['0.00', '0.00', '0.00']);
  expect((await run('replay', '2024-05-15', '--from-start')).verified).toBe(true);
});

test('the service works out a margin from a form, and records nothing', async () => {
  const log = path();
  await command(['submit', 'examples/first-day.jsonl', '--log', log]);
  const server = await serve(log);
  const position = async () => (await server.call('/v1/reports/days')).json.position;
  const [before, body] = [await position(), new FormData()];
  for (const [field, { name, content }] of [
    ['file', purchase],
    ['prices', closes],
  ])
    body.append(field, new Blob(content), name);
  body.append('date', '2021-03-02');
  body.append('set', 'settlementCycle=1');
  const answer = await (await fetch(`${server.url}/v1/margins`, { method: 'POST', body })).json();
  expect([answer.required, answer.whatIf.required, await position()]).toEqual(['1000000.00', '10000.00', before]);
  expect(await server.call('/v1/reconciliations', { body: {} })).toMatchObject({
    status: 400,
    json: { detail: expect.stringContaining('multipart') },
  });
});
