// The rules that changed after the rulebook of January 2024, and our own smaller additions of revision 3.
import { expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';

async function houseWith(make) {
  const house = await House.open();
  await house.given(...make(house.trade.bind(house)));
  return house;
}

test.each([
  [['2024-11-12', '2024-11-13', '2024-11-14'], '0202'],
  [['2024-11-14', '2024-11-15', '2024-11-18'], '0101'],
])('ID Net ranks first only until it ends: after %j, %s is still long', async ([first, second, third], unfilled) => {
  const house = await houseWith((trade) => [
    { type: 'MemberAmendment', member: '0101', idNetAgency: true },
    ...[trade(first, '0202', '0303', 100), wholeDay(first), wholeDay(second)],
    ...[trade(third, '0101', '0303', 100), deposit('0303', 100), wholeDay(third)],
  ]);
  expect(await house.positions()).toEqual({ [`${unfilled} A`]: 100, '0303 A': -100 });
});

test('Level 2 exemptions end by amendment', async () => {
  const exemption = { type: 'Exemption', member: '0202', level: 2 };
  const house = await houseWith((trade) => [
    exemption,
    trade('2025-03-03', '0101', '0202', 100),
    deposit('0202', 100),
    wholeDay('2025-03-03'),
  ]);
  expect(await house.positions()).toEqual({ '0101 A': 100, '0202 A': -100 });
  await house.given(
    { type: 'RulebookAmendment', effective: '2025-03-04', set: { 'exemptions.levelTwo': false } },
    wholeDay('2025-03-04'),
  );
  expect([await house.positions(), await house.refusalOf(exemption)]).toEqual([{}, 'level-2-ended']);
});

test.each([
  ['BBB', {}],
  ['D', { '0101 A': 1000, '0202 A': -1000 }],
])('a bond rated %s at its maturity', async (rating, positions) => {
  const house = await houseWith((trade) => [
    { type: 'Security', cusip: XYZ, class: 'corporate-bond', maturity: '2025-03-04', rating },
    ...[trade('2025-03-03', '0101', '0202', 1000), wholeDay('2025-03-03'), wholeDay('2025-03-04')],
  ]);
  expect(await house.positions()).toEqual(positions);
});

test('buy-in liability ends with the reversal of the sale that caused it', async () => {
  const [first, second] = ['2025-03-03', '2025-03-04'];
  const house = await houseWith((trade) => [
    ...[trade(first, '0404', '0202', 100), wholeDay(first), trade(second, '0101', '0303', 100), openDay(second), NIGHT],
    { type: 'BuyInNotice', id: 'N1', member: '0101', cusip: XYZ, quantity: 100, retransmittal: true },
    ...[{ type: 'TradeReversal', tradeId: 'T1', tradeDate: first }, DAY, CLOSE, openDay('2025-03-05'), NIGHT, DAY],
    { type: 'BuyInExecution', notice: 'N1', quantity: 100, price: '12' },
    CLOSE,
  ]);
  expect(await house.paid()).toEqual({ '0101': -200, '0303': 200 });
});

test("a frozen position is margined against the offer's price where that is worse", async () => {
  const date = '2025-03-03';
  const house = await houseWith((trade) => [
    ...[close('2025-02-28', '10'), trade(date, '0101', '0202', 100), openDay(date)],
    { type: 'VoluntaryOffer', cusip: XYZ, expiration: date, protectDays: 0, price: '13' },
    ...[{ type: 'ReorganizationElection', member: '0101', cusip: XYZ, quantity: 100 }, NIGHT, DAY, CLOSE],
  ]);
  expect((await house.rows('clearing-fund')).slice(0, 2).map(({ markToMarket }) => markToMarket)).toEqual([
    '0.00',
    '300.00',
  ]);
});

const HOLIDAYS = ['2024-09-02', '2024-11-28', '2024-12-25', '2025-01-01', '2025-01-09', '2025-01-20', '2025-02-17'];

test('an illiquid share that moves 10% a day is charged its own three-day move', async () => {
  const dates = Array.from({ length: 200 }, (_, day) => new Date(Date.UTC(2025, 2, 3 - day))).filter(
    (date) => date.getUTCDay() % 6 !== 0,
  );
  const house = await House.open();
  const trading = dates.map((date) => date.toISOString().slice(0, 10)).filter((date) => !HOLIDAYS.includes(date));
  await house.given(
    trading.map((date, back) => close(date, back % 2 === 0 ? '4.00' : '4.40')),
    house.trade('2025-03-03', '0101', '0202', 250_000),
    wholeDay('2025-03-03'),
  );
  // The returns are +10% and -9.09% in turn, and our 99% is 2.65 deviations over three days.
  const move = 2.65 * Math.sqrt(3) * Math.sqrt((0.1 ** 2 + (0.4 / 4.4) ** 2) / 2);
  const [{ haircuts }] = await house.rows('clearing-fund');
  expect(haircuts / 1_000_000).toBeCloseTo(move, 2);
});
