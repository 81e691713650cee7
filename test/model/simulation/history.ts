import { FIRST_EDITION, SECOND_EDITION, SECOND_EDITION_FIRST } from '../../support/editions.ts';
import { emptyHouse, listed } from '../rules/books.ts';
import { settlementDay } from '../rules/calendar.ts';
import { submit } from '../rules/submit.ts';
import { CNS_BUSINESS } from './cns-business.ts';
import { agreedEnd, bothExemptions, cashOffer, rivalLenders, rivalNotices, whenIssuedTrade } from './contests.ts';
import { diceFor } from './dice.ts';
import { isLeftOut } from './left-out.ts';
import { MEMBERS, marketOf, SECURITIES, SPARE_CUSIPS } from './market.ts';
import { modelState } from './states.ts';
import { reclaims, twoWayBusiness, WAREHOUSE_BUSINESS } from './warehouse-business.ts';

const DAYS = 9;
const MANDATORY = ['CashDividend', 'StockSplit', 'CusipChange'];

/** Each history runs across a date on which a rule changed, or an odd day of the calendar. */
const TURNING_POINTS = [
  '2008-03-28', // lenders are no longer weighted
  '2010-09-03', // affiliates' securities and bonds cannot be lent
  '2014-03-14', // the last day of Stock Borrow
  '2014-01-07', // Pair Off begins
  '2012-10-29', // the exchange is closed, yet trades settle
  '2014-05-29', // ACATS settles apart
  '2017-09-05', // T+2
  '2020-10-13', // the day after one that trades but does not settle
  '2024-05-28', // T+1
];

const BUSINESS = { ...CNS_BUSINESS, ...WAREHOUSE_BUSINESS };
const DECK = Object.entries(BUSINESS).flatMap(([type, [weight]]) => Array(Math.round(weight * 10)).fill(type));

const make = (m, type) => ({
  type,
  ...(type !== 'Trade' && m.maybe(0.15, { id: m.id('S') })),
  ...BUSINESS[type][1](m),
});

/** An earlier submission again: as it was, or under the same id with another quantity. */
function again(m, steps) {
  const { submission } = m.pick(steps.filter((step) => step.submission.id ?? step.submission.tradeId)) ?? steps[0];
  return { ...submission, ...(submission.quantity > 0 && m.maybe(0.4, { quantity: submission.quantity + 1 })) };
}

function* business(m, steps, most) {
  for (let left = m.between(0, most); left > 0; left--) {
    if (m.chance(0.04)) yield again(m, steps);
    const type = m.pick(DECK);
    const spare = SPARE_CUSIPS.find((cusip) => !m.house.securities.has(cusip));
    if (type === 'CusipChange' && spare) {
      const change = { ...make(m, type), newCusip: spare };
      yield {
        type: 'Security',
        cusip: spare,
        class: m.house.securities.get(change.cusip)?.class ?? 'equity',
        cnsEligible: m.chance(0.8),
      };
      yield change;
      continue;
    }
    // Runs of one type are what the engine gathers into batches.
    do yield make(m, type);
    while (['Trade', 'DepositoryMovement', 'ClosingPrice', 'Obligation'].includes(type) && m.chance(0.45));
  }
}

function* setting(m) {
  for (const member of MEMBERS) {
    yield {
      type: 'Member',
      member,
      name: `Firm ${member}`,
      ...m.maybe(0.15, { idNetAgency: true }),
      ...m.maybe(0.2, { affiliatedIssuers: ['90000A'] }),
    };
    if (m.chance(0.85)) yield { type: 'PairOffDesignation', member, eligible: true };
  }
  for (const security of SECURITIES) yield { type: 'Security', ...security };
  for (const { cusip } of SECURITIES) {
    if (m.chance(0.6)) yield { type: 'ClosingPrice', cusip, date: settlementDay(m.now(), -5), price: m.price(cusip) };
  }
  if (m.chance(0.5))
    yield {
      type: 'RulebookAmendment',
      effective: m.now(),
      set: { 'fees.shortCover': '0.40', 'fees.longAllocation': '0.03' },
    };
  for (let left = m.between(2, 8); left > 0; left--) yield make(m, 'LenderStatistics');
}

function* day(m, steps) {
  const date = m.now();
  const open = { type: 'OpenDay', date, seed: m.id('seed ') };
  const [night, daytime, close] = [
    { type: 'RunCycle', cycle: 'night' },
    { type: 'RunCycle', cycle: 'day' },
    { type: 'CloseDay' },
  ];
  const outOfTurn = function* (...wrong) {
    if (m.chance(0.06)) yield m.pick(wrong);
  };
  yield* business(m, steps, 12);
  if (m.house.day) yield* outOfTurn(night, close, { ...open, date: settlementDay(date, 1) });
  yield open;
  yield* business(m, steps, 12);
  yield* outOfTurn(open, daytime, close);
  if (date <= '2014-03-17' && m.chance(0.3)) yield* rivalLenders(m);
  if (m.chance(0.1)) yield* bothExemptions(m);
  yield night;
  if (date === '2020-10-14') yield* whenIssuedTrade(m);
  if (m.chance(0.25)) yield* rivalNotices(m);
  if (m.chance(0.35)) yield* twoWayBusiness(m);
  if (m.chance(0.5)) yield* reclaims(m);
  for (const { cusip } of listed(m.house).filter(() => m.chance(0.3)))
    yield { type: 'ClosingPrice', cusip, date, price: m.price(cusip) };
  yield* business(m, steps, 12);
  yield* outOfTurn(night, close);
  do {
    yield daytime;
    for (const { expires } of listed(m.house).flatMap(({ notices }) => notices)) {
      if (expires === date && m.chance(0.6)) yield make(m, 'BuyInExecution');
    }
    yield* business(m, steps, 6);
  } while (m.chance(0.3));
  if (m.chance(0.2)) yield* cashOffer(m);
  if (m.chance(0.05)) yield* agreedEnd(m);
  yield close;
}

/**
 * The submissions of one seed, each with the model's verdict and the model's state after it. Given `upgradeAfter`, the
 * history runs under revision 1 for so many days. The model has the mandatory actions of revisions 1 and 2 alone, so it can be
 * compared only if `revision` is given: 2, or 3 for a history without them. Today's are held against `../economics/`.
 */
export function historyOf(seed, { upgradeAfter, revision } = {}) {
  const house = emptyHouse();
  const dice = diceFor(seed);
  const m = marketOf(house, dice, settlementDay(TURNING_POINTS[seed % TURNING_POINTS.length], -dice.between(3, 6)));
  const steps = [];
  const record = (submissions) => {
    for (const submission of submissions) {
      if (isLeftOut(m, submission) || (revision === 3 && MANDATORY.includes(submission.type))) continue;
      steps.push({ submission, ...submit(house, submission), state: modelState(house), money: house.settlement });
    }
  };
  if (upgradeAfter) record([FIRST_EDITION]);
  else if (revision === 2) record([SECOND_EDITION_FIRST]);
  else house.revision = 3;
  record(setting(m));
  for (let done = 0; done < DAYS; done++) {
    if (done === upgradeAfter) record([SECOND_EDITION]);
    record(day(m, steps));
  }
  return steps;
}
