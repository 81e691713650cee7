// Margin coverage of 120 invented portfolios on real prices. Takes a wide CSV of closes and a CSV of their securities.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { Novate } from '../dist/src/index.js';
import { calendarOf } from '../dist/src/rules/calendar/calendar.js';
import { Random } from '../dist/src/simulation/random.js';
import { number, printTable, scratch } from './support.mjs';

const [
  closesFile = '../shared/data/prices/adjusted-closes-2018-2021.csv',
  securitiesFile = '../shared/data/prices/securities.csv',
] = process.argv.slice(2);

const GROSS_DOLLARS = 50e6;

const securities = parse(readFileSync(securitiesFile), { columns: true });
const days = parse(readFileSync(closesFile), { columns: true });
// Once there is a full window of returns.
const FIRST_DAY = days[254].Date;
const random = new Random('portfolios');
const stocks = securities.filter((security) => security.class !== 'etp');
const funds = securities.filter((security) => security.class === 'etp');
const book = (from, count, signOf) =>
  random.some(from, count).map((security, index) => ({ security, weight: signOf(index) * random.between(0.5, 1.5) }));
const either = () => random.pick([1, -1]);

const KINDS = {
  long: () => book(stocks, random.integer(10, 40), () => 1),
  short: () => book(stocks, random.integer(10, 40), () => -1),
  hedged: () => book(stocks, random.integer(10, 40), (index) => (index % 2 ? 1 : -1)),
  concentrated: () => book(stocks, random.integer(1, 3), either),
  funds: () => book(funds, random.integer(2, 8), either),
  mixed: () => book(securities, random.integer(5, 60), either),
};
const portfolios = Object.keys(KINDS).flatMap((kind, row) =>
  Array.from({ length: 20 }, (_, index) => ({
    kind,
    member: String(1000 + 100 * row + index),
    holdings: KINDS[kind](),
  })),
);

const path = scratch();

async function marginedWith(set) {
  const novate = await Novate.open(path(`${Object.keys(set).length}.db`));
  if (Object.keys(set).length > 0) await novate.submit([{ type: 'RulebookAmendment', effective: FIRST_DAY, set }]);
  const parties = ['MARKET', ...portfolios.map(({ member }) => member)];
  await novate.submit([
    ...parties.map((member) => ({ type: 'Member', member, name: member })),
    ...securities.map((security) => ({ type: 'Security', ...security })),
  ]);
  await novate.submitFile(closesFile);
  await novate.submit(
    parties.flatMap((member) =>
      securities.map(({ cusip }) => ({ type: 'DepositoryMovement', member, cusip, quantity: 1e12 })),
    ),
  );
  const calendar = calendarOf(await novate.books());

  // Each day every member trades its portfolio anew at the close, for the next settlement day. So at each close its
  // only exposure is that portfolio, with nothing to mark to market and no fails.
  for (const day of days.filter(({ Date: date }) => date >= FIRST_DAY && calendar.isSettlementDay(date))) {
    const dates = { tradeDate: day.Date, settlementDate: calendar.settlementDay(day.Date, 1) };
    const trades = portfolios.flatMap(({ member, holdings }) => {
      const gross = holdings.reduce((total, { weight }) => total + Math.abs(weight), 0);
      return holdings
        .filter(({ security }) => day[security.symbol])
        .map(({ security: { cusip, symbol }, weight }) => ({
          ...{ type: 'Trade', tradeId: `${member}-${cusip}`, ...dates, cusip, price: day[symbol] },
          ...(weight > 0 ? { buyer: member, seller: 'MARKET' } : { buyer: 'MARKET', seller: member }),
          quantity: Math.ceil((GROSS_DOLLARS * Math.abs(weight)) / gross / Number(day[symbol])),
        }));
    });
    const cycles = ['night', 'day'].map((cycle) => ({ type: 'RunCycle', cycle }));
    const { refusals } = await novate.submit([
      ...trades,
      { type: 'OpenDay', date: day.Date, seed: 'backtest' },
      ...cycles,
      { type: 'CloseDay' },
    ]);
    if (refusals.length > 0) throw new Error(refusals[0].message);
  }

  return novate;
}

const novate = await marginedWith({});
const kindOf = new Map(portfolios.map(({ member, kind }) => [member, kind]));
const total = (members, field) => members.reduce((sum, member) => sum + member[field], 0);
const coverage = (members) => `${number(100 - (100 * total(members, 'exceedances')) / total(members, 'days'), 2)}%`;
const rows = [];
for (const period of [
  {},
  { from: '2020-03-01', through: '2020-03-31' },
  { from: '2021-01-01', through: '2021-01-31' },
].filter(({ from = FIRST_DAY }) => from >= FIRST_DAY)) {
  const result = await novate.backtest(period);
  const members = result.members.filter(({ member }) => kindOf.has(member));
  rows.push([
    `${result.from} to ${result.through}`,
    ...['days', 'exceedances'].map((field) => number(total(members, field))),
    coverage(members),
    members.filter(({ meetsTarget }) => !meetsTarget).length,
    members.filter(({ meetsTarget, pValue }) => !meetsTarget && Number(pValue) < 0.05).length,
    ...Object.keys(KINDS).map((kind) => coverage(members.filter(({ member }) => kindOf.get(member) === kind))),
  ]);
}
printTable(
  [
    'Period',
    'Portfolio-days',
    'Exceedances',
    'Coverage',
    'Portfolios under 99%',
    'Of those, rejected by Kupiec',
    ...Object.keys(KINDS),
  ],
  rows,
);

/** Each judged portfolio-day, with its requirement as recorded. */
async function judgedIn(log) {
  const charged = new Map();
  const judged = [];
  for await (const { type, data } of log.events({ types: ['FundRequirementsSet', 'PortfoliosJudged'] })) {
    for (const row of data.rows.filter(({ member }) => kindOf.has(member))) {
      if (type === 'FundRequirementsSet') charged.set(data.date + row.member, row);
      else judged.push({ ...charged.get(data.date + row.member), date: data.date, loss: Number(row.loss) });
    }
  }
  return judged;
}

// No component depends on a later one, so one run gives every step but the first.
const normal = await marginedWith({ 'fund.var.deviations': '2.326348' });
const [before, after] = [await judgedIn(normal), await judgedIn(novate)];
const volatility = ['valueAtRisk', 'haircuts'];
const steps = [
  ['Volatility, normal', before, volatility],
  ['With the t factor', after, volatility],
  ['And the differential', after, [...volatility, 'differential']],
  ['And the coverage component', after, [...volatility, 'differential', 'coverage']],
  ['And the backtesting charge', after, ['required']],
].map(([name, judged, parts]) => {
  const margins = judged.map((day) => ({
    ...day,
    margin: parts.reduce((sum, part) => sum + Number(day[part] ?? 0), 0),
  }));
  const covered = (month) => {
    const own = margins.filter(({ date }) => date.startsWith(month));
    return own.length === 0
      ? ''
      : `${number((100 * own.filter(({ loss, margin }) => loss <= margin).length) / own.length, 2)}%`;
  };
  return [
    name,
    covered(''),
    number(total(margins, 'margin') / margins.length / 1e6, 2),
    covered('2020-03'),
    covered('2021-01'),
  ];
});
printTable(['Margin', 'Coverage', 'Average, $ million', 'March 2020', 'January 2021'], steps);
await Promise.all([novate.close(), normal.close()]);
