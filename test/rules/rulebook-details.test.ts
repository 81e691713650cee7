// What the rulebook's sections say beyond their examples. Shares are at 10.00.
import { describe, expect, test } from '@jest/globals';
import { CLOSE, close, DAY, deposit, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import {
  acats,
  amend,
  designate,
  drawOf,
  EVE,
  elect,
  exempt,
  FRI,
  houseWith,
  instruct,
  item,
  lines,
  MON,
  move,
  notice,
  offer,
  openItems,
  received,
  security,
  side,
  split,
  THU,
  TUE,
  trade,
  WED,
} from './scenes.ts';

const execute = (id, quantity, price = '12.00') => ({ type: 'BuyInExecution', notice: id, quantity, price });
const untilAfterDayCycle = (date) => [openDay(date), NIGHT, DAY];
const priced = close(EVE, '10.00');

describe('buy-ins', () => {
  const noticed = [
    priced,
    trade(MON, '0101', '0202', 100),
    openDay(MON),
    notice('N', '0101', 100),
    NIGHT,
    DAY,
    CLOSE,
    wholeDay(TUE),
    untilAfterDayCycle(WED),
  ];

  test.each([
    ['100.00', undefined],
    ['100.000001', 'price-out-of-range'],
    ['1.00', undefined],
    ['0.999999', 'price-out-of-range'],
  ])('an execution at %s gives %s', async (price, code) =>
    expect(await (await houseWith(noticed)).refusalOf(execute('N', 100, price))).toBe(code),
  );

  test('a member that has delivered is free, even if the shares went to another long', async () => {
    const house = await houseWith(
      priced,
      trade(MON, '0101', '0202', 100),
      openDay(MON),
      notice('N', '0101', 100),
      NIGHT,
      DAY,
      CLOSE,
      wholeDay(TUE),
      openDay(WED),
      NIGHT,
      trade(WED, '0404', '0303', 100),
      offer(FRI, 2),
      elect('0404', 100),
      deposit('0202', 100),
      DAY,
    );
    expect(await received(house)).toEqual({ '0404': 100 });
    expect(await house.refusalOf(execute('N', 1))).toBe('exceeds-liability');
  });

  test('two notices never take more from a member than it was short', async () => {
    const house = await houseWith(
      priced,
      trade(MON, '0101', '0202', 100),
      wholeDay(MON),
      trade(TUE, '0404', '0303', 100),
      openDay(TUE),
      notice('N', '0101', 100),
      notice('M', '0404', 100),
      NIGHT,
      DAY,
      CLOSE,
      wholeDay(WED),
      untilAfterDayCycle(THU),
      execute('M', 100),
      execute('N', 100),
      CLOSE,
    );
    expect(await house.positions()).toEqual({});
    expect(await house.money()).toEqual({ '0101': '-200.00', '0202': '200.00', '0303': '200.00', '0404': '-200.00' });
  });
});

describe('a cash offer', () => {
  const result = (acceptedPercent) => ({ type: 'OfferResult', cusip: XYZ, acceptedPercent });
  // 0202's short is a day older than 0303's.
  const lastProtectDay = [
    priced,
    trade(MON, '0101', '0202', 100),
    wholeDay(MON),
    trade(TUE, '0404', '0303', 100),
    { ...offer(MON, 1), price: '12.00' },
    openDay(TUE),
    NIGHT,
    elect('0101', 100),
    DAY,
  ];
  const frozen = [...lastProtectDay, CLOSE];

  test('freezes what is unfilled with the oldest shorts, out of reach of the cycles', async () => {
    const house = await houseWith(frozen, deposit('0202', 100), wholeDay(WED));
    expect(await house.positions()).toEqual({ '0101 G': 100, '0202 G': -100, '0303 A': -100, '0404 A': 100 });
  });

  test.each([
    ['100', 0, '200.00'],
    ['40', 60, '80.00'],
    ['33.5', 66, '68.00'],
  ])('accepted at %s%% returns %i, and the short pays %s', async (percent, left, amount) => {
    const house = await houseWith(frozen, result(percent), wholeDay(WED));
    expect(await house.money()).toEqual({ '0101': `-${amount}`, '0202': amount });
    expect((await house.positions())['0101 A'] ?? 0).toBe(left);
  });

  test('that is extended returns what was frozen', async () => {
    const house = await houseWith(frozen, { ...offer(FRI, 1), price: '12.00' });
    expect(await house.positions()).toMatchObject({ '0101 A': 100, '0202 A': -100 });
    expect(await house.refusalOf(result('100'))).toBe('no-voluntary-offer');
  });

  test('bars moves between A and E on its last protect day', async () => {
    expect(await (await houseWith(lastProtectDay)).refusalOf(move('0404', 10, 'A', 'E'))).toBe('under-voluntary-offer');
  });
});

describe('ACATS, once it settles apart', () => {
  const apart = [priced, amend(MON, { 'acats.settlesApart': true }), acats('0202', '0101', 100)];

  test('takes the shares before a short in A does, and what is left enters A at the close', async () => {
    const house = await houseWith(apart, trade(MON, '0303', '0202', 50), deposit('0202', 70), untilAfterDayCycle(MON));
    expect(await house.positions()).toEqual({ '0101 R': 30, '0202 S': -30, '0202 A': -50, '0303 A': 50 });
    await house.given(CLOSE);
    expect(await house.positions()).toEqual({ '0101 A': 30, '0202 A': -80, '0303 A': 50 });
    // The 30 that failed are valued, with no contract money against them.
    expect(await house.money()).toEqual({ '0101': '-300.00', '0202': '300.00' });
  });

  test.each([
    [1, 0],
    [2, 100],
  ])('under a Level %i exemption delivers %i', async (level, delivered) => {
    const house = await houseWith(apart, deposit('0202', 100), exempt('0202', level), wholeDay(MON));
    expect((await received(house))['0101'] ?? 0).toBe(delivered);
  });
});

test('a late trade earns no dividend within two days of the payable date, or from the ex-date', async () => {
  const dividend = { type: 'CashDividend', cusip: XYZ, recordDate: MON, payableDate: THU, rate: '0.50', exDate: EVE };
  const late = (tradeDate, buyer) => trade(MON, buyer, '0202', 100, { tradeDate, settlementDate: undefined });
  const house = await houseWith(
    priced,
    dividend,
    wholeDay(MON),
    late('2014-01-29', '0101'),
    late(EVE, '0303'),
    wholeDay(TUE),
    late('2014-01-29', '0404'),
    wholeDay(WED),
    wholeDay(THU),
  );
  expect(await house.money()).toEqual({ '0101': '-50.00', '0202': '50.00' });
});

test('a late trade that a split cuts is paid for its fraction', async () => {
  // 5 shares at 10 become 7.5 at 6.666667: the buyer has 7, worth 46.67, and 3.33 for the half.
  const house = await houseWith(
    priced,
    split(MON, 3, 2),
    openDay(MON),
    trade(MON, '0101', '0202', 5, { tradeDate: EVE }),
    NIGHT,
    DAY,
    CLOSE,
  );
  expect([await house.positions(), await house.money()]).toEqual([{ '0101 A': 7, '0202 A': -7 }, {}]);
  expect(lines(await house.rows('cash-reconciliation', { member: '0101' }), 'trades', 'miscellaneous')).toEqual([
    '50.00 -3.33',
  ]);
});

test('an exit pairs longs with shorts by draw', async () => {
  const house = await houseWith(
    trade(MON, '0101', '0202', 100),
    trade(MON, '0303', '0404', 100),
    openDay(MON),
    security({ cnsEligible: false }),
  );
  const drawn = (members) =>
    members.toSorted((a, b) => drawOf('test', MON, 'exit', XYZ, a) - drawOf('test', MON, 'exit', XYZ, b));
  const [shorts, longs] = [drawn(['0202', '0404']), drawn(['0101', '0303'])];
  expect(await openItems(house, 'deliverer', 'receiver')).toEqual([
    `${shorts[0]} ${longs[0]}`,
    `${shorts[1]} ${longs[1]}`,
  ]);
});

describe('the warehouse', () => {
  const recaps = [close(TUE, '10.50'), { type: 'RecapsDay', date: WED }, wholeDay(MON), wholeDay(TUE), wholeDay(WED)];
  const chain = [item('X', '0101', '0202', 100, '1000.00'), item('Y', '0202', '0303', 100, '1200.00')].flat();
  const terms = (house) => openItems(house, 'id', 'quantity', 'money', 'settlementDate');

  test('two sides compare only if they agree on staying out of CNS', async () => {
    const house = await houseWith(side('X'), side('Y', { submitter: '0202', excludeFromCns: false }));
    expect(lines(await house.rows('obligations'), 'status')).toEqual(['uncompared', 'uncompared']);
  });

  test('RECAPS reprices municipal bonds between their own parties', async () => {
    // 100 of face at 10.50 is 10.50.
    const house = await houseWith(security({ class: 'municipal-bond' }), chain, recaps, wholeDay(THU));
    expect(await terms(house)).toEqual([`X 100 10.50 ${THU}`, `Y 100 10.50 ${THU}`]);
    expect(await house.money()).toEqual({ '0101': '-989.50', '0202': '-200.00', '0303': '1189.50' });
  });

  test('either party keeps an item out of RECAPS', async () => {
    const house = await houseWith(
      chain,
      instruct('0101', 'X', 'exclude-from-recaps'),
      instruct('0303', 'Y', 'exclude-from-recaps'),
      recaps,
    );
    expect(await terms(house)).toEqual([`X 100 1000.00 ${MON}`, `Y 100 1200.00 ${MON}`]);
  });

  describe('a delivery', () => {
    const delivered = [
      ...item('X', '0101', '0202', 100, '1000.00'),
      openDay(MON),
      { type: 'ObligationDelivery', member: '0101', obligation: 'X' },
      NIGHT,
      DAY,
      CLOSE,
      wholeDay(TUE),
    ];

    test('is reclaimed by both parties within two settlement days, in the shares of the day', async () => {
      const house = await houseWith(delivered, split(WED, 2, 1), openDay(WED), instruct('0202', 'X', 'reclaim'));
      expect([await terms(house), await house.refusalOf(instruct('0202', 'X', 'reclaim'))]).toEqual([
        [],
        'own-advisory',
      ]);
      await house.given(instruct('0101', 'X', 'reclaim'));
      expect(await terms(house)).toEqual([`X 200 1000.00 ${MON}`]);
    });

    test('is final after that', async () => {
      const house = await houseWith(delivered, wholeDay(WED));
      expect(await house.refusalOf(instruct('0202', 'X', 'reclaim'))).toBe('nothing-to-reclaim');
    });
  });

  test('an explanation shows the cash that a pairing moved', async () => {
    // 0101 was to get 1,000 and pay 1,200.
    const house = await houseWith(
      designate('0101'),
      designate('0202'),
      item('X', '0101', '0202', 100, '1000.00'),
      item('Y', '0202', '0101', 100, '1200.00'),
      wholeDay(MON),
    );
    const { answer, history } = await house.novate.explainObligation({ id: 'X' });
    expect([answer, history.at(-1).cash]).toEqual([expect.stringContaining('0101 pays 0202 200.00'), '200.00']);
  });
});
