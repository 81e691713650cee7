import { describe, expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay } from '../support/house.ts';
import { EVE, houseWith, lines, MON, security, side, TUE, trade } from './scenes.ts';

describe('the mark', () => {
  test.each([
    { what: "yesterday's close", closes: [close('2014-01-30', '8.00'), close(EVE, '9.00')], mark: '9.00 close' },
    { what: "never the day's own close", closes: [close(EVE, '9.00'), close(MON, '12.00')], mark: '9.00 close' },
    { what: 'a stale close before any trade price', closes: [close('2013-06-03', '7.00')], mark: '7.00 close' },
    { what: 'a corrected close', closes: [close(EVE, '9.00'), close(EVE, '9.50')], mark: '9.50 close' },
    { what: 'with no close, the last trade, flagged', closes: [], mark: '11.00 last-trade' },
  ])('is $what', async ({ closes, mark }) => {
    const house = await houseWith(
      trade(MON, '0101', '0202', 1),
      trade(MON, '0101', '0202', 1, { price: '11.00' }),
      openDay(MON),
      closes,
      NIGHT,
      DAY,
      CLOSE,
    );
    expect(lines(await house.rows('positions', { member: '0101' }), 'mark', 'markSource')).toEqual([mark]);
  });

  test('moves money each day that a position stays open, and a late close changes no closed day', async () => {
    const house = await houseWith(
      trade(MON, '0101', '0202', 100),
      wholeDay(MON),
      close(EVE, '5.00'),
      close(MON, '10.25'),
      wholeDay(TUE),
    );
    expect(await house.money('total', { date: MON })).toEqual({});
    expect(await house.money()).toEqual({ '0101': '-25.00', '0202': '25.00' });
  });
});

describe('contract money', () => {
  test.each([
    { what: 'half a cent rounds away from zero', quantity: 1, terms: { price: '1.005' }, money: '1.01' },
    { what: 'less than half rounds down', quantity: 1, terms: { price: '1.004999' }, money: '1.00' },
    { what: 'the product is rounded, not the price', quantity: 1000, terms: { price: '0.000015' }, money: '0.02' },
    { what: "a trade's own money stands", quantity: 100, terms: { money: '1001.23' }, money: '1001.23' },
    {
      what: 'a bond is priced per 100',
      kind: 'corporate-bond',
      quantity: 5000,
      terms: { price: '99.125' },
      money: '4956.25',
    },
    // 10,000,001 x 12,345.674999 = 123,456,749,990 + 12,345.674999
    {
      what: 'past 2^53 millionths, just under half',
      quantity: 10_000_001,
      terms: { price: '12345.674999' },
      money: '123456762335.67',
    },
    // 10,000,001 x 12,345.675 = 123,456,750,000 + 12,345.675
    {
      what: 'past 2^53 millionths, on the half',
      quantity: 10_000_001,
      terms: { price: '12345.675' },
      money: '123456762345.68',
    },
  ])('$what', async ({ kind = 'equity', quantity, terms, money }) => {
    const house = await houseWith(
      security({ class: kind }),
      trade(MON, '0101', '0202', quantity, terms),
      deposit('0202', quantity),
      wholeDay(MON),
    );
    expect(await house.money()).toEqual({ '0101': money, '0202': `-${money}` });
  });

  test('is rounded once a trade, and value once a position', async () => {
    const each = () => trade(MON, '0101', '0202', 1, { price: '1.005' });
    const house = await houseWith(each(), each(), wholeDay(MON));
    expect(
      lines(await house.rows('cash-reconciliation', { member: '0101' }), 'trades', 'marketValue', 'final'),
    ).toEqual(['2.02 2.01 0.01']);
  });
});

test('the rounding account takes what rounding adds to positions, and gives it back', async () => {
  // At 1.005 two longs of one share are worth 1.01 each, and the short of two 2.01.
  const house = await houseWith(
    ['0101', '0202'].map((buyer) => trade(MON, buyer, '0303', 1, { price: '1.00' })),
    close(EVE, '1.005'),
    wholeDay(MON),
    deposit('0303', 2),
    wholeDay(TUE),
  );
  expect(await house.money('total', { date: MON })).toEqual({ '0101': '-0.01', '0202': '-0.01', '0303': '0.01' });
  const settlements = (await house.events()).filter(({ type }) => type === 'MoneySettled');
  expect(settlements.map((event) => event.data.rounding)).toEqual(['0.01', '-0.01']);
});

describe('a sum too large to hold exactly', () => {
  test.each([
    { what: "one trade's value", before: [], submission: trade(MON, '0101', '0202', 1e12, { price: '1000000' }) },
    {
      what: 'all unsettled trades',
      before: Array.from({ length: 40 }, () => trade(MON, '0101', '0202', 1e11)),
      submission: trade(MON, '0303', '0404', 1e11),
    },
    { what: 'deposits', before: [deposit('0101', 3e15)], submission: deposit('0202', 3e15) },
    { what: 'a warehouse item', before: [], submission: side('X', { quantity: 2e12 }) },
  ])('is refused: $what', async ({ before, submission }) => {
    expect(await (await houseWith(before)).refusalOf(submission)).toBe('amount-too-large');
  });

  test('refuses the close, which succeeds once the price is corrected', async () => {
    const house = await houseWith(trade(MON, '0101', '0202', 1e9), close(EVE, '9000000'), openDay(MON), NIGHT, DAY);
    expect(await house.refusalOf(CLOSE)).toBe('amount-too-large');
    await house.given(close(EVE, '9.00'), CLOSE);
    expect(await house.money()).toEqual({ '0101': '1000000000.00', '0202': '-1000000000.00' });
  });
});
