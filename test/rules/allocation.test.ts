import { describe, expect, test } from '@jest/globals';
import { ABC, CLOSE, DAY, deposit, NIGHT, openDay, wholeDay, XYZ } from '../support/house.ts';
import {
  amend,
  elect,
  FRI,
  houseWith,
  lines,
  MON,
  member,
  notice,
  offer,
  override,
  received,
  standing,
  TUE,
  trade,
  WED,
} from './scenes.ts';

// Procedure VII.E.1 to E.4. OLD has been long since Monday and NEW since Tuesday, so OLD wins unless outranked.
const [OLD, NEW, SHORT] = ['0101', '0202', '0505'];
const twoLongs = () => [trade(MON, OLD, SHORT, 100), trade(TUE, NEW, SHORT, 100), wholeDay(MON)].flat();
const index = (member, date, quantity) => ({ type: 'IndexReceiptDesignation', member, cusip: XYZ, date, quantity });

/** Ten shares are delivered in each cycle of Tuesday and Wednesday. Who gets each lot? */
async function winners(instructions) {
  const days = [TUE, WED].flatMap((date) => [openDay(date), deposit(SHORT, 10), NIGHT, deposit(SHORT, 10), DAY, CLOSE]);
  const house = await houseWith(twoLongs(), instructions, days);
  const rows = [...(await house.rows('activity', { date: TUE })), ...(await house.rows('activity', { date: WED }))];
  return lines(
    rows.filter(({ activity }) => activity === 'allocation'),
    'member',
  );
}

describe('E.1 Standing Priority Request', () => {
  test.each([
    { what: 'with none, the oldest wins', instructions: [], lots: [OLD, OLD, OLD, OLD] },
    { what: 'it holds every day', instructions: [standing(NEW, 'high')], lots: [NEW, NEW, NEW, NEW] },
    { what: 'by code', instructions: [standing(NEW, 64)], lots: [NEW, NEW, NEW, NEW] },
    { what: 'night only', instructions: [standing(NEW, 'high', 'night')], lots: [NEW, OLD, NEW, OLD] },
    { what: 'day only', instructions: [standing(NEW, 'high', 'day')], lots: [OLD, NEW, OLD, NEW] },
    { what: 'cancelled', instructions: [standing(NEW, 'high'), standing(NEW, 'none')], lots: [OLD, OLD, OLD, OLD] },
    {
      what: 'changed for the night',
      instructions: [standing(NEW, 'high'), standing(NEW, 'normal', 'night')],
      lots: [OLD, NEW, OLD, NEW],
    },
    {
      what: 'for another sub-account',
      instructions: [standing(NEW, 'high', 'both', { subAccount: 'E' })],
      lots: [OLD, OLD, OLD, OLD],
    },
    {
      what: 'age decides within a level',
      instructions: [standing(NEW, 'high'), standing(OLD, 'high')],
      lots: [OLD, OLD, OLD, OLD],
    },
    {
      what: 'the lower code goes first',
      instructions: [amend(TUE, { 'priority.codes': [60, 64, 68] }), standing(NEW, 60), standing(OLD, 'high')],
      lots: [NEW, NEW, NEW, NEW],
    },
  ])('$what', async ({ instructions, lots }) => {
    expect(await winners(instructions)).toEqual(lots);
  });

  test('it covers all securities', async () => {
    const inAbc = [trade(MON, OLD, SHORT, 100, { cusip: ABC }), trade(TUE, NEW, SHORT, 100, { cusip: ABC })];
    const house = await houseWith(
      inAbc,
      twoLongs(),
      standing(NEW, 'high'),
      deposit(SHORT, 10),
      deposit(SHORT, 20, { cusip: ABC }),
      wholeDay(TUE),
    );
    expect([await received(house), await received(house, { cusip: ABC })]).toEqual([{ [NEW]: 10 }, { [NEW]: 20 }]);
  });

  test('filed before the first day, it takes no code from an amendment that is not yet in force', async () => {
    const house = await houseWith(
      amend('2020-01-02', { 'priority.high': 70, 'priority.normal': 80 }),
      standing(NEW, 'high'),
      twoLongs(),
      deposit(SHORT, 10),
      wholeDay(TUE),
    );
    expect(await received(house)).toEqual({ [NEW]: 10 });
  });

  test('a code that the rulebook does not list is refused', async () => {
    expect(await (await houseWith()).refusalOf(standing(NEW, 60))).toBe('unknown-priority-level');
  });
});

describe('E.2 Priority Override', () => {
  test.each([
    { what: 'it lasts one day', instructions: [override(NEW, TUE, 'high')], lots: [NEW, NEW, OLD, OLD] },
    { what: 'it can be dated ahead', instructions: [override(NEW, WED, 'high')], lots: [OLD, OLD, NEW, NEW] },
    {
      what: 'it can lower a standing level',
      instructions: [standing(NEW, 'high'), override(NEW, TUE, 'normal')],
      lots: [OLD, OLD, NEW, NEW],
    },
    {
      what: 'it is for one security',
      instructions: [override(NEW, TUE, 'high', { cusip: ABC })],
      lots: [OLD, OLD, OLD, OLD],
    },
    { what: 'night only', instructions: [override(NEW, TUE, 'high', { cycle: 'night' })], lots: [NEW, OLD, OLD, OLD] },
    { what: 'day only', instructions: [override(NEW, TUE, 'high', { cycle: 'day' })], lots: [OLD, NEW, OLD, OLD] },
  ])('$what', async ({ instructions, lots }) => {
    expect(await winners(instructions)).toEqual(lots);
  });

  test('it is refused once its day or cycle has run', async () => {
    const house = await houseWith(wholeDay(MON), openDay(TUE), NIGHT);
    expect(await house.refusalOf(override(NEW, MON, 'high'))).toBe('too-late');
    expect(await house.refusalOf(override(NEW, TUE, 'high', { cycle: 'night' }))).toBe('too-late');
  });
});

describe('E.3 Buy-In Notices', () => {
  test('outrank high priority, for the noticed quantity only', async () => {
    const house = await houseWith(
      twoLongs(),
      standing(OLD, 'high'),
      openDay(TUE),
      notice('N', NEW, 30),
      NIGHT,
      DAY,
      CLOSE,
      deposit(SHORT, 50),
      wholeDay(WED),
    );
    expect(await received(house)).toEqual({ [NEW]: 30, [OLD]: 20 });
  });
});

describe('E.4 Allocation Algorithm', () => {
  // Each group's long is no older than those below it, so only the group can put it ahead.
  const ladder = () => [
    member('0606'),
    member('0707'),
    member('0404', { idNetAgency: true }),
    standing('0505', 'high'),
    ...['0606', '0505', '0404', '0303', '0202'].map((long) => trade(MON, long, '0707', 10)),
    trade(WED, '0101', '0707', 10),
    openDay(MON),
    notice('B', '0202', 10),
    NIGHT,
    DAY,
    CLOSE,
    openDay(TUE),
    notice('C', '0303', 10),
    NIGHT,
    DAY,
    CLOSE,
    openDay(WED),
    offer(FRI, 2),
    elect('0101', 10),
  ];

  test.each([
    { group: '(a) reorganization', shares: 5, allocated: { '0101': 5 } },
    { group: '(b) a notice expiring today', shares: 15, allocated: { '0101': 10, '0202': 5 } },
    { group: '(c) a notice expiring tomorrow', shares: 25, allocated: { '0101': 10, '0202': 10, '0303': 5 } },
    { group: '(d)(i) ID Net', shares: 35, allocated: { '0101': 10, '0202': 10, '0303': 10, '0404': 5 } },
    {
      group: '(e) high before normal',
      shares: 45,
      allocated: { '0101': 10, '0202': 10, '0303': 10, '0404': 10, '0505': 5 },
    },
  ])('$shares shares run out at $group', async ({ shares, allocated }) => {
    expect(await received(await houseWith(ladder(), deposit('0707', shares), NIGHT))).toEqual(allocated);
  });

  test('(d)(ii) index-receipt components are promoted once, for their quantity and date', async () => {
    expect(await winners([standing(OLD, 'high'), index(NEW, TUE, 10)])).toEqual([NEW, OLD, OLD, OLD]);
  });

  test('(d)(i) and (ii) are one group, in which age decides', async () => {
    expect(await winners([member(NEW, { idNetAgency: true }), index(OLD, TUE, 10)])).toEqual([OLD, NEW, NEW, NEW]);
  });

  test('age is irrespective of quantity', async () => {
    const house = await houseWith(
      trade(MON, OLD, SHORT, 1),
      trade(TUE, NEW, SHORT, 100),
      trade(WED, OLD, SHORT, 999),
      wholeDay(MON),
      wholeDay(TUE),
      deposit(SHORT, 1000),
      wholeDay(WED),
    );
    expect(await received(house)).toEqual({ [OLD]: 1000 });
  });

  test("allocated shares join the member's free inventory", async () => {
    const house = await houseWith(twoLongs(), deposit(SHORT, 250), wholeDay(TUE));
    expect(lines(await house.rows('inventory'), 'member', 'quantity')).toEqual(['0101 100', '0202 100', '0505 50']);
  });
});
