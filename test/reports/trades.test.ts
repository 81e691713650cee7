import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { diceFor } from '../model/simulation/dice.ts';
import { historyOf } from '../model/simulation/history.ts';
import { MEMBERS, SECURITIES } from '../model/simulation/market.ts';
import { cents } from '../rules/scenes.ts';
import { ABC, CLOSE, DAY, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { path, file } = scratch();
const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 4) }, (_, place) => place + 1);
const rows = async (novate, name, options) => (await novate.report(name, options)).rows;
const [MON, TUE, WED, THU] = ['2021-01-25', '2021-01-26', '2021-01-27', '2021-01-28'];

/** Net quantity and cents by member and lot, without those that come to nothing. */
function nets(sides) {
  const sums = {};
  for (const [member, sign, { cusip, tradeDate, settlementDate, status, quantity, money }] of sides) {
    const key = [member, cusip, tradeDate, settlementDate, status].join(' ');
    const [shares, amount] = sums[key] ?? [0, 0];
    sums[key] = [shares + sign * quantity, amount + sign * cents(money)];
  }
  return Object.fromEntries(Object.entries(sums).filter(([, [shares, amount]]) => shares !== 0 || amount !== 0));
}

async function expectToAddUp(novate, options, statuses) {
  const counts = ({ status }) => statuses.includes(status);
  const sides = (await rows(novate, 'trades', options))
    .filter((row) => counts(row) && row.cusip === (options.cusip ?? row.cusip))
    .flatMap((row) => [
      [row.buyer, 1, row],
      [row.seller, -1, row],
    ])
    .filter(([member]) => member !== null && member === (options.member ?? member));
  const summary = (await rows(novate, 'trade-summary', options)).filter(counts);
  expect({ options, ...nets(sides) }).toEqual({ options, ...nets(summary.map((row) => [row.member, 1, row])) });
}

/** A history with what the model lacks mixed in: reversals, a late split, a merger, a delayed issue and a default. */
function withMistakes(seed) {
  const { chance, pick } = diceFor(`mistakes ${seed}`);
  const trades = [];
  return historyOf(seed, seed % 3 === 0 ? { upgradeAfter: 4 } : {}).flatMap(({ submission }) => {
    if (submission.type === 'Trade') trades.push(submission);
    if (trades.length === 0) return submission;
    const { tradeId, tradeDate, cusip } = pick(trades.slice(chance(0.7) ? -6 : 0));
    const mistakes = [
      [0.03, { type: 'TradeReversal', tradeId, tradeDate }],
      [0.004, { type: 'StockSplit', cusip, effective: trades.at(-1).tradeDate, newShares: 3, oldShares: 2 }],
      [0.001, { type: 'CashMerger', cusip, effective: trades.at(-1).tradeDate, price: '12' }],
      [0.004, { type: 'SecurityAmendment', cusip, whenIssued: chance(0.5) }],
      [0.003, { type: 'SecurityAmendment', cusip, cnsEligible: chance(0.5) }],
      [0.001, { type: 'CeaseToAct', member: pick(MEMBERS) }],
    ];
    return [submission, ...mistakes.filter(([odds]) => chance(odds)).map(([, mistake]) => mistake)];
  });
}

test.each(seeds)('the trades of history %i add up to its summary, and each is under one day', async (seed) => {
  const { between, pick } = diceFor(`points ${seed}`);
  const submissions = withMistakes(seed);
  const handedIn = submissions.filter(({ type }) => type === 'Trade').length;
  const novate = await Novate.open(':memory:');
  while (submissions.length > 0) {
    await novate.submit(submissions.splice(0, between(1, 50)));
    const filter = pick([{}, {}, { member: pick(MEMBERS) }, { cusip: pick(SECURITIES).cusip }]);
    const { day } = await novate.books();
    await expectToAddUp(novate, filter, day.open ? ['pending', 'netted'] : ['pending']);
  }

  const days = await rows(novate, 'days');
  for (const { date, position } of days) {
    await expectToAddUp(novate, { date }, ['netted']);
    await expectToAddUp(novate, { at: position }, ['pending', 'netted']);
  }
  const earlier = await rows(novate, 'trades', { through: days.at(-2).date });
  const places = [...earlier.filter(({ status }) => status !== 'pending'), ...(await rows(novate, 'trades'))]
    .filter(({ kind }) => kind === 'trade')
    .map(({ position, row }) => `${position}:${row}`);
  expect(new Set(places).size).toBe(handedIn);
  await novate.close();
});

test('a trade has its status as of the point asked, and an as-of trade is under the day that it joined', async () => {
  const house = await House.open();
  const trade = (tradeId, due, more) => house.trade(MON, '0101', '0202', 10, { tradeId, settlementDate: due, ...more });
  const plain = trade('plain', TUE);
  await house.given(plain, trade('special', THU, { special: true }), trade('wrong', THU), trade('later', THU));
  await house.novate.submit([plain, trade('stranger', THU, { buyer: '0909' })]);
  const before = await house.novate.position();
  await house.given({ type: 'TradeReversal', tradeId: 'wrong', tradeDate: MON }, wholeDay(MON), wholeDay(TUE));
  await house.given(openDay(WED), trade('as-of', MON), NIGHT, DAY, CLOSE);
  const statuses = async (options) =>
    (await house.rows('trades', options)).map((row) => `${row.tradeId} ${row.status}`);

  expect(await statuses({ date: MON })).toEqual([]);
  expect(await statuses({ date: TUE })).toEqual(['plain netted', 'plain repeated']);
  expect(await house.rows('trades', { date: WED })).toMatchObject([
    { tradeId: 'as-of', settlementDate: MON, joined: WED, price: '10.00', money: '100.00' },
  ]);
  const [item] = await house.rows('obligations');
  expect(await house.rows('trades', { date: THU })).toMatchObject([
    { tradeId: 'special', status: 'warehouse', controlNumber: item.id },
    { tradeId: 'wrong', status: 'reversed' },
    { tradeId: 'later', status: 'pending' },
    { tradeId: 'stranger', status: 'refused', code: 'unknown-member' },
  ]);
  expect(await statuses({ tradeId: 'wrong', at: before })).toEqual(['wrong pending']);
  await house.given({ type: 'TradeReversal', tradeId: 'plain', tradeDate: MON });
  expect(await house.rows('trades', { tradeId: 'plain' })).toMatchObject([
    { kind: 'trade', status: 'reversed', joined: TUE },
    { kind: 'trade', status: 'repeated' },
    { kind: 'reversal', status: 'pending', buyer: '0202', seller: '0101' },
  ]);
});

test('a trade keeps its origin, and one in an unknown security has no money', async () => {
  const house = await House.open();
  const csv = file('t.csv', `tradeId,tradeDate,cusip,buyer,seller,quantity,price\nA,${MON},36467W109,0101,0202,5,2\n`);
  await house.novate.submitFile(csv, { by: 'olga' });
  expect(await house.rows('trades')).toMatchObject([
    { status: 'refused', settlementDate: WED, money: null, by: 'olga', file: expect.stringContaining('t.csv') },
  ]);
});

test("a day's export adds up too, with earlier trades brought forward", async () => {
  const house = await House.open();
  await house.given(house.trade(MON, '0101', '0202', 7, { settlementDate: TUE }), wholeDay(MON), wholeDay(TUE));
  const day = await Novate.open((await house.novate.exportDay(TUE, path())).file);
  expect((await rows(day, 'trades')).map(({ kind }) => kind)).toEqual(['brought-forward', 'brought-forward']);
  await expectToAddUp(day, {}, ['netted']);
  await day.close();
});

test('a symbol stands for the CUSIP that has it on the day, and is never guessed at', async () => {
  const house = await House.open();
  const { novate } = house;
  const NEW = '36467W109';
  await house.given(house.trade(MON, '0101', '0202', 7), house.trade(MON, '0101', '0202', 9, { cusip: ABC }));
  await house.given(wholeDay(MON), { type: 'Security', cusip: NEW, symbol: 'XYZ' });
  await expect(house.rows('fails', { symbol: 'XYZ' })).rejects.toThrow(`CUSIPs: ${NEW}, ${XYZ}`);
  await house.given({ type: 'CusipChange', cusip: XYZ, newCusip: NEW, effective: TUE }, wholeDay(TUE));

  expect(await house.rows('fails', { symbol: 'xyz', date: MON })).toMatchObject([{ cusip: XYZ, quantity: 7 }]);
  expect(await house.rows('fails', { symbol: 'XYZ' })).toMatchObject([{ cusip: NEW, quantity: 7 }]);
  expect((await novate.explainAllocation({ date: MON, symbol: 'XYZ' })).cusip).toBe(XYZ);
  expect((await novate.explainThreshold({ symbol: 'ABC' })).cusip).toBe(ABC);
  expect(await house.events({ symbol: 'ABC' })).toEqual(await house.events({ cusip: ABC }));
  await expect(house.events({ symbol: 'NONE' })).rejects.toThrow('no security has the symbol "NONE"');
  await expect(house.rows('fails', { symbol: 'ABC', cusip: ABC })).rejects.toThrow('not both');
  await expect(novate.explainThreshold({})).rejects.toThrow('name the security');
});
