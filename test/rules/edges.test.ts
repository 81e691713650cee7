// Where conversions, marks and the first day meet.
import { expect, test } from '@jest/globals';
import { ABC, CLOSE, close, DAY, deposit, House, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';

const [MONDAY, TUESDAY, WEDNESDAY, THURSDAY] = ['2013-10-07', '2013-10-08', '2013-10-09', '2013-10-10'];
const FRIDAY_BEFORE = '2013-10-04';
const THIRD = '90000C104';

const ACATS = { type: 'AcatsTransfer', deliverer: '0202', receiver: '0101', cusip: XYZ, quantity: 100 };
const twoForOne = (effective) => ({ type: 'StockSplit', cusip: XYZ, effective, newShares: 2, oldShares: 1 });
const change = (cusip, newCusip, effective) => ({ type: 'CusipChange', cusip, newCusip, effective });
const long = async (house) => (await house.rows('positions', { member: '0101' }))[0];

test('a day can close after an ACATS transfer that came before the first day, with only a later close', async () => {
  const house = await House.open();
  await house.given(close(MONDAY, '10.00'));
  await house.given(ACATS, wholeDay(MONDAY));
  expect(await long(house)).toMatchObject({ value: '1000.00', markSource: 'later-close' });
});

test("positions can be reported after an ACATS transfer between days, with only the last day's close", async () => {
  const house = await House.open();
  await house.given(wholeDay(MONDAY), close(MONDAY, '10.00'), ACATS);
  expect(await house.positions()).toEqual({ '0101 A': 100, '0202 A': -100 });
});

test('a CUSIP change does not age a position that was taken between days', async () => {
  const house = await House.open();
  await house.given(
    close(FRIDAY_BEFORE, '10.00'),
    wholeDay(MONDAY),
    ACATS,
    change(XYZ, ABC, TUESDAY),
    openDay(TUESDAY),
  );
  expect((await long(house)).age).toBe(1);
});

test('no position is carried into a CUSIP that has itself been replaced', async () => {
  const house = await House.open();
  await house.given(
    { type: 'Security', cusip: THIRD },
    house.trade(MONDAY, '0101', '0202', 100),
    change(XYZ, ABC, WEDNESDAY),
  );
  const refused = await house.refusalOf(change(ABC, THIRD, TUESDAY));
  await house.given(wholeDay(MONDAY), wholeDay(TUESDAY), openDay(WEDNESDAY));
  expect((await long(house)).cusip).toBe(refused ? ABC : THIRD);
});

test('with no close, a Special Trade is the last trade recorded like any other', async () => {
  const house = await House.open();
  const special = house.trade(MONDAY, '0303', '0404', 100, { price: '12.00', special: true });
  await house.given(house.trade(MONDAY, '0101', '0202', 100), special, openDay(MONDAY));
  expect((await long(house)).value).toBe('1200.00');
});

test('a split converts a last-trade mark in old shares, though a trade in new shares was recorded first', async () => {
  const house = await House.open();
  const inNewShares = house.trade(TUESDAY, '0303', '0404', 200, { price: '5.00', settlementDate: THURSDAY });
  await house.given(
    inNewShares,
    house.trade(MONDAY, '0101', '0202', 100),
    twoForOne(TUESDAY),
    wholeDay(MONDAY),
    openDay(TUESDAY),
  );
  expect((await long(house)).value).toBe('1000.00');
});

test('a split dated before the first day does not halve the mark of a position that it leaves in old shares', async () => {
  const house = await House.open();
  const inOldShares = house.trade('2013-10-02', '0101', '0202', 100, { settlementDate: MONDAY });
  await house.given(close('2013-10-02', '10.00'), inOldShares, openDay(MONDAY));
  await house.refusalOf(twoForOne(FRIDAY_BEFORE));
  expect((await long(house)).value).toBe('1000.00');
});

test('a split leaves alone a Special Trade that was made in the new shares', async () => {
  const house = await House.open();
  await house.given(
    wholeDay(MONDAY),
    twoForOne(TUESDAY),
    house.trade(TUESDAY, '0101', '0202', 100, { special: true }),
    openDay(TUESDAY),
  );
  expect((await house.rows('obligations'))[0].quantity).toBe(100);
});

test("a night instruction under the new CUSIP leaves the day's, filed under the old one, alone", async () => {
  const house = await House.open();
  const offer = (cusip, cycle, quantity) => ({
    type: 'BorrowAvailability',
    member: '0303',
    cusip,
    date: TUESDAY,
    cycle,
    quantity,
  });
  await house.given(
    house.trade(MONDAY, '0101', '0202', 100),
    deposit('0303', 100),
    wholeDay(MONDAY),
    change(XYZ, ABC, TUESDAY),
  );
  await house.given(offer(XYZ, 'day', 60), offer(ABC, 'night', 10), openDay(TUESDAY), NIGHT, DAY, CLOSE);
  expect((await long(house)).quantity).toBe(30);
});
