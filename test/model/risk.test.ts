// Margin and defaults on random histories. NOVATE_RUNS=100 runs more than the default.
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { cents, total } from '../rules/scenes.ts';
import { close } from '../support/house.ts';
import { settlementDay } from './rules/calendar.ts';
import { diceFor } from './simulation/dice.ts';
import { historyOf } from './simulation/history.ts';
import { MEMBERS, SECURITIES } from './simulation/market.ts';

const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 2) }, (_, place) => place + 1);
const submissionsOf = (seed) =>
  historyOf(seed).flatMap(({ submission, verdict }) => (verdict === 'accepted' ? submission : []));
const datesOf = (submissions) => submissions.flatMap(({ type, date }) => (type === 'OpenDay' ? date : []));
const rows = async (novate, name, options) => (await novate.report(name, options)).rows;

async function logOf(submissions) {
  const novate = await Novate.open(':memory:');
  await novate.submit(submissions);
  return novate;
}

/** Somewhere in the middle, within a day or between two. */
const cutOf = (seed, { length }) =>
  diceFor(`cut ${seed}`).between(Math.floor(length / 3), Math.floor((3 * length) / 4));

test.each(seeds)("every member's default in history %i: the loss is the cash, and its shares add up", async (seed) => {
  const submissions = submissionsOf(seed);
  const cut = cutOf(seed, submissions);
  const before = await logOf(submissions.slice(0, cut));
  const last = settlementDay(datesOf(submissions).at(-1), 9);
  for (const [place, member] of MEMBERS.entries()) {
    const novate = await before.dryRun();
    const defaulters = place === 0 ? MEMBERS.slice(0, 2) : [member];
    expect((await novate.submit(defaulters.map((each) => ({ type: 'CeaseToAct', member: each })))).refusals).toEqual(
      [],
    );
    await novate.submit(submissions.slice(cut));
    await novate.submit(SECURITIES.map(({ cusip }) => ({ type: 'CorporateActionWithdrawal', cusip, action: 'offer' })));
    expect((await novate.settle(last)).refusals).toEqual([]);

    const [report] = await rows(novate, 'defaults');
    let paid = 0;
    for (let date = report.date; date <= last; date = settlementDay(date, 1))
      paid += cents((await rows(novate, 'money', { date, member }))[0].total);
    expect({ ...report, net: cents(report.loss) - cents(report.surplus) }).toMatchObject({
      member,
      closedOut: true,
      net: paid,
    });
    expect(total(['ownDeposit', 'house', 'otherMembers'], (part) => cents(report[part]))).toBe(cents(report.loss));
    const shares = [...report.lossByMember.matchAll(/(\S+): ([\d.]+)/g)];
    expect(total(shares, ([, , amount]) => cents(amount))).toBe(cents(report.otherMembers));
    expect(shares.filter(([, bearer]) => bearer === member || !MEMBERS.includes(bearer))).toEqual([]);
    expect((await novate.replay(report.date)).verified).toBe(true);
  }
});

// A stress moves prices and nothing else, so nothing else may be waiting to happen.
const LATER_EVENTS = ['CashDividend', 'StockSplit', 'CusipChange', 'VoluntaryOffer', 'RulebookAmendment'];

test.each(seeds)('stress and a real default agree in history %i', async (seed) => {
  const all = submissionsOf(seed).filter(({ type }) => !LATER_EVENTS.includes(type));
  const submissions = all.slice(0, cutOf(seed, all));
  const today = datesOf(submissions).at(-1);
  const before = await logOf(submissions.filter(({ type, date }) => type !== 'ClosingPrice' || date < today));
  const cusips = (await rows(before, 'securities')).map(({ cusip }) => cusip);
  const closes = (date, price) => cusips.map((cusip) => close(date, price, cusip));
  await before.submit(closes(today, '20'));
  for (const [percent, price] of [
    ['-60', '8'],
    ['150', '50'],
  ]) {
    const { defaults } = await before.stress({ shocks: [{ name: percent, moves: [{ percent }] }] });
    for (const { member, loss } of defaults) {
      const novate = await before.dryRun();
      await novate.submit([...closes(today, price), { type: 'CeaseToAct', member }]);
      await novate.settle(settlementDay(today, 9));
      expect([member, (await rows(novate, 'defaults'))[0].loss]).toEqual([member, loss]);
    }
  }
});

test.each(seeds)(
  "others' closes and later trades leave margin alone, and its parts add up, in history %i",
  async (seed) => {
    const submissions = submissionsOf(seed);
    const dates = datesOf(submissions);
    const first = submissions.findIndex(({ type }) => type === 'OpenDay');
    const dice = diceFor(`strays ${seed}`);
    const past = Array.from({ length: 70 }, (_, back) => settlementDay(dates[0], -1 - back));
    const known = SECURITIES.flatMap(({ cusip }) =>
      past.map((date) => close(date, String(dice.between(18, 22)), cusip)),
    );
    const strays = [
      { type: 'Security', cusip: '36467W109' },
      ...[-250, -3, 4].map((days) => close(settlementDay(dates[0], days), '7', '36467W109')),
      ...SECURITIES.map(({ cusip }) => {
        const terms = { cusip, buyer: MEMBERS[0], seller: dice.pick(MEMBERS), quantity: 1e6, price: '33' };
        return { type: 'Trade', tradeId: cusip, tradeDate: settlementDay(dates.at(-1), 2), ...terms };
      }),
    ];
    const cut = cutOf(seed, submissions);
    const [plain, strayed] = await Promise.all(
      [[], strays].map((more) =>
        logOf([...submissions.slice(0, first), ...known, ...more, ...submissions.slice(first, cut)]),
      ),
    );
    for (const date of [...datesOf(submissions.slice(0, cut)).slice(0, -1), undefined])
      expect(await rows(strayed, 'clearing-fund', { date })).toEqual(await rows(plain, 'clearing-fund', { date }));
    for (const member of MEMBERS) {
      const { securities, components, required } = await plain.explainMargin({ member });
      expect(total(securities, (each) => cents(each.total)) + cents(components.at(-1).amount)).toBe(cents(required));
    }
  },
);
