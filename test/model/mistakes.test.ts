// A mistake and its correction leave no trace, wherever no shares moved in between. NOVATE_RUNS=500 runs more.
import { expect, test } from '@jest/globals';
import { cents, MEMBERS } from '../rules/scenes.ts';
import { ABC, close, deposit, House, wholeDay, XYZ } from '../support/house.ts';
import { settlementDay } from './rules/calendar.ts';
import { diceFor } from './simulation/dice.ts';

const DATES = Array.from({ length: 12 }, (_, day) => settlementDay('2021-03-01', day));
const STEPS = 4;

/** Business by the step of the day that it comes before. Nobody has shares, so none move. */
function marketOf({ between, chance, pick }) {
  let trades = 0;
  const parties = () => {
    const one = pick(MEMBERS);
    return [one, pick(MEMBERS.filter((member) => member !== one))];
  };
  const price = () => (between(5000, 20_000) / 1000).toFixed(3);
  const trade = (day) => {
    const [buyer, seller] = parties();
    const terms = { cusip: pick([XYZ, ABC]), buyer, seller, quantity: between(1, 999), price: price() };
    return {
      type: 'Trade',
      tradeId: `T${++trades}`,
      tradeDate: DATES[Math.max(0, day - pick([0, 0, 0, 3]))],
      ...terms,
    };
  };
  const dividend = (day, cusip) => ({
    type: 'CashDividend',
    cusip,
    recordDate: DATES[day + 1],
    payableDate: DATES[day + 3],
    rate: pick(['0.25', '0.1375']),
  });
  const slots = DATES.flatMap((date, day) =>
    Array.from({ length: STEPS }, (_, step) => [
      ...(step === 0 ? [XYZ, ABC].map((cusip) => close(settlementDay(date, -1), price(), cusip)) : []),
      ...Array.from({ length: day < 8 ? between(0, 2) : 0 }, () => trade(day)),
      ...(step === 0 && day < 7 && chance(0.2) ? [dividend(day, XYZ)] : []),
    ]),
  );
  return { slots, parties, trade, dividend };
}

const withdraw = (action, date) => ({ type: 'CorporateActionWithdrawal', cusip: ABC, action, date });
const split = (effective, cusip) => ({ type: 'StockSplit', cusip, effective, newShares: 3, oldShares: 1 });

/** Each gives what is right and what is wrong on `day`, and what is handed in by `fixed` to mend it. */
const MISTAKES = {
  'a trade': ({ trade }, day, fixed, { chance, pick }) => {
    const wrong = trade(day);
    const around = chance(0.5) ? [split(DATES[pick([day, fixed]) + 1], wrong.cusip)] : [];
    const mend = [{ type: 'TradeReversal', tradeId: wrong.tradeId, tradeDate: wrong.tradeDate }];
    return { right: around, wrong: [...around, wrong], mend };
  },
  'a rate': ({ dividend }, day) => {
    const right = dividend(day, ABC);
    return { right: [right], wrong: [{ ...right, rate: '5.00' }], mend: [right] };
  },
  'a dividend': ({ dividend }, day) => ({
    wrong: [dividend(day, ABC)],
    mend: [withdraw('dividend', DATES[day + 1])],
  }),
  'a close': (_market, day) => ({
    wrong: [close(settlementDay(DATES[day], -1), '987.65', ABC)],
    mend: [{ type: 'ClosingPriceWithdrawal', cusip: ABC, date: settlementDay(DATES[day], -1) }],
  }),
  'a split': (_market, _day, fixed) => ({ wrong: [split(DATES[fixed + 1], ABC)], mend: [withdraw('split')] }),
  'a merger': (_market, _day, fixed) => ({
    wrong: [{ type: 'CashMerger', cusip: ABC, effective: DATES[fixed + 1], price: '40' }],
    mend: [withdraw('merger')],
  }),
  'a split that was missed': (_market, day) => {
    const missed = split(DATES[day + 1], ABC);
    return { right: [missed], wrong: [], mend: [missed] };
  },
  'a payment': ({ parties }) => {
    const [payer, payee] = parties();
    const wrong = { type: 'CashAdjustment', payer, payee, amount: '123.45', reason: 'test' };
    return { wrong: [wrong], mend: [{ ...wrong, payer: payee, payee: payer }] };
  },
  'a position': ({ parties }) => {
    const [deliverer, receiver] = parties();
    const wrong = { type: 'PositionAdjustment', deliverer, receiver, cusip: ABC, quantity: 77, reason: 'test' };
    return { wrong: [wrong], mend: [{ ...wrong, deliverer: receiver, receiver: deliverer }] };
  },
};

/** The positions before anyone delivers, and each member's money over all days, once everyone has. */
async function outcomeOf(slots, added) {
  const house = await House.open();
  const money = Object.fromEntries(MEMBERS.map((member) => [member, 0]));
  let positions;
  for (const [day, date] of DATES.entries()) {
    if (day === DATES.length - 1) {
      positions = (await house.rows('positions')).map(({ member, cusip, quantity }) => [member, cusip, quantity]);
      await house.given(MEMBERS.flatMap((member) => [XYZ, ABC].map((cusip) => deposit(member, 1e6, { cusip }))));
    }
    await house.given(
      wholeDay(date).flatMap((step, place) => [
        ...slots[day * STEPS + place],
        ...(added[day * STEPS + place] ?? []),
        step,
      ]),
    );
    for (const { member, total } of await house.rows('money')) money[member] += cents(total);
  }
  await house.novate.close();
  return { positions, money };
}

const kinds = Object.keys(MISTAKES);
const cases = Array.from({ length: Number(process.env.NOVATE_RUNS || 18) }, (_, seed) => [
  seed % 3 === 0 ? 'a trade' : kinds[(seed - Math.ceil(seed / 3)) % kinds.length],
  seed,
]);

test.each(cases)('%s, put right, leaves every member as it would have been (seed %i)', async (kind, seed) => {
  const dice = diceFor(`mistakes ${seed}`);
  const market = marketOf(dice);
  const made = dice.between(STEPS, 4 * STEPS);
  const mended = made + dice.between(1, 4 * STEPS);
  const [day, fixed] = [made, mended].map((slot) => Math.floor(slot / STEPS));
  const { right = [], wrong, mend } = MISTAKES[kind](market, day, fixed, dice);
  expect(await outcomeOf(market.slots, { [made]: wrong, [mended]: mend })).toEqual(
    await outcomeOf(market.slots, { [made]: right }),
  );
});
