import { describe, expect, test } from '@jest/globals';
import { CLOSE, close, DAY, NIGHT, openDay, wholeDay } from '../support/house.ts';
import { EVE, houseWith, MON, move, notice, openItems, security, TUE, trade, WED } from './scenes.ts';

const INELIGIBLE = security({ cnsEligible: false });
const items = (house) => openItems(house, 'deliverer', 'receiver', 'quantity', 'money', 'source');

describe('a CNS exit', () => {
  test('pairs the oldest first, at the mark, and nobody pays twice', async () => {
    const house = await houseWith(
      trade(MON, '0202', '0505', 60),
      trade(TUE, '0101', '0404', 50),
      trade(TUE, '0101', '0505', 10),
      close(MON, '11.00'),
      wholeDay(MON),
      openDay(TUE),
      INELIGIBLE,
      NIGHT,
      DAY,
      CLOSE,
    );
    expect(await items(house)).toEqual([
      '0505 0202 60 660.00 cns-exit',
      '0505 0101 10 110.00 cns-exit',
      '0404 0101 50 550.00 cns-exit',
    ]);
    expect(await house.positions()).toEqual({});
    // Each gets only the mark from 10.00 to 11.00, as the items are paid for outside CNS.
    expect(await house.money()).toEqual({ '0101': '-60.00', '0202': '-60.00', '0404': '50.00', '0505': '70.00' });
  });

  test('returns Long Free and its funds, lapses notices, and makes Balance Orders of trades not yet due', async () => {
    const house = await houseWith(
      trade(MON, '0101', '0202', 100),
      trade(WED, '0303', '0404', 5),
      openDay(MON),
      NIGHT,
      move('0101', 40, 'A', 'E'),
      notice('N', '0101', 60),
      DAY,
      CLOSE,
      INELIGIBLE,
      wholeDay(TUE),
    );
    expect(await house.money()).toEqual({ '0101': '-400.00' });
    expect(await house.money('segregated')).toEqual({});
    expect(await house.refusalOf({ type: 'BuyInExecution', notice: 'N', quantity: 1, price: '1' })).toBe(
      'unknown-notice',
    );
    await house.given(openDay(WED));
    expect(await items(house)).toEqual(['0202 0101 100 1000.00 cns-exit', '0404 0303 5 50.00 balance-order']);
  });
});

describe('Balance Orders', () => {
  test('net across members as their day opens, at the mark, with the difference in cash', async () => {
    const house = await houseWith(
      INELIGIBLE,
      trade(MON, '0202', '0303', 100, { tradeDate: '2014-01-29', price: '9.00' }),
      trade(MON, '0101', '0202', 100, { tradeDate: '2014-01-29', price: '10.00' }),
      close(EVE, '11.00'),
    );
    expect(await items(house)).toEqual([]);
    await house.given(wholeDay(MON));
    expect(await items(house)).toEqual(['0303 0101 100 1100.00 balance-order']);
    expect(await house.money('warehouse')).toEqual({ '0101': '-100.00', '0202': '-100.00', '0303': '200.00' });
    expect(await house.positions()).toEqual({});
  });

  test('of different settlement dates do not net', async () => {
    const house = await houseWith(
      INELIGIBLE,
      trade(EVE, '0101', '0202', 10),
      trade(MON, '0202', '0101', 10),
      openDay(MON),
    );
    expect(await openItems(house, 'deliverer', 'settlementDate')).toEqual([`0202 ${EVE}`, `0101 ${MON}`]);
  });
});

describe('a Special Trade', () => {
  test('stays between its parties, at its own money, and never goes to CNS', async () => {
    const house = await houseWith(
      trade(MON, '0101', '0202', 100, { special: true }),
      close(EVE, '12.00'),
      wholeDay(MON),
      wholeDay(TUE),
    );
    expect(await items(house)).toEqual(['0202 0101 100 1000.00 special-trade']);
    expect([await house.positions(), await house.money()]).toEqual([{}, {}]);
  });

  test('needs two parties', async () => {
    expect(await (await houseWith()).refusalOf(trade(MON, '0101', '0101', 1, { special: true }))).toBe('same-party');
  });
});
