// No accepted submission may stop a day, and no refused step may leave a trace in the index.
// NOVATE_RUNS=200 runs more histories than the default.
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { Log } from '../../src/log/log.ts';
import { REPORTS } from '../../src/reports/reports.ts';
import { writtenAndRebuilt } from '../support/rebuilt-index.ts';
import { settlementDay } from './rules/calendar.ts';
import { diceFor } from './simulation/dice.ts';
import { historyOf } from './simulation/history.ts';
import { MEMBERS, SECURITIES } from './simulation/market.ts';

const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 3) }, (_, place) => place + 1);

/** Well formed, and at or about the limits. */
function extreme({ pick, between }, date, id) {
  const { cusip } = pick(SECURITIES);
  const one = pick(MEMBERS);
  const other = pick(MEMBERS.filter((member) => member !== one));
  const [soon, later] = [settlementDay(date, between(1, 2)), settlementDay(date, 3)];
  const quantity = pick([1e5, 1e9, 1e11, 3e15]);
  const price = pick(['0.000001', '10', '9999999', '9000000000']);
  const amount = pick(['0.01', '1000000000000', '90000000000000']);
  const parties = { deliverer: one, receiver: other, cusip, quantity };
  const trade = { type: 'Trade', tradeId: id, tradeDate: date, cusip, buyer: one, seller: other, quantity, price };
  const [newShares, oldShares] = pick([
    [1e6, 1],
    [1, 1e6],
    [1000, 1],
  ]);
  return pick([
    [trade],
    [{ ...trade, quantity: 1e11, price: '10' }],
    [{ ...trade, special: true }],
    [{ type: 'ClosingPrice', cusip, date: settlementDay(date, between(-3, 1)), price }],
    [{ type: 'CashDividend', cusip, recordDate: soon, payableDate: later, rate: price }],
    [{ type: 'StockSplit', cusip, effective: soon, newShares, oldShares }],
    [{ type: 'CashMerger', cusip, effective: later, price }],
    [{ type: 'VoluntaryOffer', cusip, expiration: soon, protectDays: 1, price }],
    [{ type: 'AcatsTransfer', ...parties }],
    [{ type: 'PositionAdjustment', ...parties, reason: 'test' }],
    [{ type: 'DepositoryMovement', member: one, cusip, quantity }],
    [{ type: 'CashAdjustment', payer: one, payee: other, amount, reason: 'test' }],
    [{ type: 'FundDeposit', member: one, amount }],
    [{ type: 'MemberAmendment', member: one, netCapital: amount }],
    [{ type: 'RulebookAmendment', effective: soon, set: { 'fees.shortCover': amount } }],
    [
      { type: 'Obligation', id, submitter: one, ...parties, money: amount, settlementDate: date },
      { type: 'AdvisoryResponse', member: other, obligation: id, response: 'affirm' },
    ],
  ]);
}

const optionsOf = (name) => (/^(fail|threshold)-(history|spells)/.test(name) ? { cusip: SECURITIES[0].cusip } : {});

/** Takes a step of the day, first doing whatever its refusals say. Gives how often that was needed. */
async function take(novate, step, date) {
  const advice = [];
  for (;;) {
    const [refusal] = (await novate.submit([step])).refusals;
    if (!refusal) return advice.length;
    if (advice.length === 0) for (const name of Object.keys(REPORTS)) await novate.report(name, optionsOf(name));
    advice.push(refusal.fault?.advice);
    if (!refusal.fault || advice.length > 30) throw new Error([refusal.message, ...advice].join('\n'));
    const { cusip, corrections } = refusal.fault;
    const trueClose = { type: 'ClosingPrice', cusip, date: settlementDay(date, -1), price: '10' };
    await novate.submit(corrections.length > 0 ? corrections : [trueClose]);
  }
}

let corrected = 0;

test.each(seeds)('every day of history %i closes, at worst after the corrections that it names', async (seed) => {
  const dice = diceFor(`extremes ${seed}`);
  const steps = historyOf(seed);
  const isStep = ({ submission, verdict }) =>
    /Day$|Cycle/.test(submission.type) && !/Recaps/.test(submission.type) && verdict === 'accepted';
  const days = steps.filter((step) => isStep(step) && step.submission.type === 'OpenDay');
  const novate = await Novate.open(':memory:');
  let date;
  let waiting = [];
  for (const [place, step] of steps.entries()) {
    if (isStep(step)) {
      await novate.submit(waiting);
      waiting = [];
      date = step.submission.date ?? date;
      corrected += await take(novate, step.submission, date);
    } else if (!['OpenDay', 'RunCycle', 'CloseDay'].includes(step.submission.type)) waiting.push(step.submission);
    if (date && dice.chance(0.12)) waiting.push(...extreme(dice, date, `X${place}`));
  }
  expect(await novate.replay(days.at(-1).submission.date)).toMatchObject({ verified: true });
  const [written, rebuilt] = await writtenAndRebuilt(novate.log);
  expect(written).toEqual(rebuilt);
  const reader = new Novate(new Log(novate.log.store));
  for (const name of Object.keys(REPORTS))
    expect(await novate.report(name, optionsOf(name))).toEqual(await reader.report(name, optionsOf(name)));
  await novate.close();
});

test('some of those days did need a correction', () => expect(corrected).toBeGreaterThan(0));
