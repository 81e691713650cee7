// A log that starts in mid-history.
import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { diceFor } from '../model/simulation/dice.ts';
import { command } from '../support/command.ts';
import { ABC, close, House, openDay, wholeDay, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { file } from './records.ts';

const { path } = scratch();
const DAYS = ['03', '04', '05', '06', '07', '10', '11', '12', '13', '14', '17', '18'].map((day) => `2024-06-${day}`);
const opening = (member, quantity, more) => ({
  type: 'OpeningPosition',
  member,
  cusip: XYZ,
  quantity,
  date: DAYS[0],
  mark: '10',
  ...more,
});

describe('opening positions', () => {
  test('keep their sub-accounts and ages, and the next close settles only the change in their value', async () => {
    const house = await House.open();
    await house.given(
      opening('0101', 70, { age: 4 }),
      opening('0101', 30, { subAccount: 'E' }),
      opening('0202', -100, { age: 9 }),
    );
    await house.given(close(DAYS[0], '11'), wholeDay(DAYS[1]));
    expect((await house.rows('positions')).map(({ quantity, age }) => [quantity, age])).toEqual([
      [70, 5],
      [30, 2],
      [-100, 10],
    ]);
    expect(await house.money('cns')).toEqual({ '0101': '-70.00', '0202': '100.00' });
  });

  test('of a whole market must balance', async () => {
    const house = await House.open();
    await house.given(opening('0101', 100), opening('0202', -60));
    const [refusal] = (await house.novate.submit([openDay(DAYS[1])])).refusals;
    expect(refusal).toMatchObject({ code: 'unbalanced-opening', message: expect.stringContaining(`${XYZ} by 40`) });
  });

  test('are refused after the first day, on another date, and at another mark', async () => {
    const house = await House.open();
    await house.given(opening('0101', 5), opening('0202', -5));
    expect(await house.refusalOf(opening('0303', 1, { date: DAYS[1] }))).toBe('other-opening');
    expect(await house.refusalOf(opening('0303', 1, { mark: '11' }))).toBe('other-opening');
    await house.given(wholeDay(DAYS[1]));
    expect(await house.refusalOf(opening('0303', 1))).toBe('not-a-new-log');
  });

  test("of one firm get STREET's side, which is no member and bears no margin", async () => {
    const house = new House(await Novate.open(':memory:'));
    await house.novate.submitFile(file('mine.csv', ['cusip,quantity,mark,age', `${XYZ},-400,10,3`]), {
      member: '0101',
      date: DAYS[0],
    });
    expect(await house.positions()).toEqual({ '0101 A': -400, 'STREET A': 400 });
    await house.novate.settle(DAYS[1]);
    expect(await house.positions()).toEqual({});
    expect((await house.rows('clearing-fund')).map(({ member }) => member)).toEqual(['0101']);
  });
});

const [BOND, APART] = ['90000C104', '90000D102'];
const MEMBERS = ['0101', '0202', '0303', '0404', '0505'];

/** A day's business, and then its steps. */
function dayOf(dice, index) {
  const date = DAYS[index];
  const cusips = [XYZ, ABC, BOND, APART];
  const price = () => `${dice.between(90, 110)}.${dice.between(100, 999)}`;
  const trades = Array.from({ length: 12 }, (_, row) => {
    const buyer = dice.pick(MEMBERS);
    return {
      ...{
        type: 'Trade',
        tradeId: `T${row}`,
        tradeDate: date,
        cusip: dice.pick(cusips),
        quantity: dice.between(1, 900),
        price: price(),
      },
      ...{ buyer, seller: dice.pick(MEMBERS.filter((each) => each !== buyer)), special: dice.between(0, 9) === 0 },
      settlementDate: DAYS[index + dice.between(1, 3)],
    };
  });
  const deposits = MEMBERS.map((member) => ({
    type: 'DepositoryMovement',
    member,
    cusip: dice.pick(cusips),
    quantity: dice.between(1, 700),
    qualified: dice.between(0, 3) === 0,
  }));
  const segregated = {
    type: 'LongFreeTransfer',
    member: dice.pick(MEMBERS),
    cusip: XYZ,
    quantity: dice.between(1, 60),
    from: 'A',
    to: 'E',
  };
  const [open, night, ...rest] = wholeDay(date, date);
  return [
    ...deposits,
    open,
    night,
    ...trades,
    segregated,
    ...rest,
    ...cusips.map((cusip) => close(date, price(), cusip)),
  ];
}

test.each(Array.from({ length: Number(process.env.NOVATE_RUNS || 4) }, (_, place) => place + 1))(
  "a day's reports of history %i start a log that goes on alike",
  async (seed) => {
    const dice = diceFor(`opening ${seed}`);
    const days = DAYS.slice(0, 9).map((_, index) => dayOf(dice, index));
    const [log, other, cut] = [path(), path(), dice.between(3, 5)];
    const house = await House.open(log);
    await house.given(
      { type: 'Security', cusip: BOND, class: 'corporate-bond' },
      { type: 'Security', cusip: APART, cnsEligible: false },
    );
    await house.novate.submit(days.slice(0, cut + 1).flat());
    for (const report of [
      'members',
      'securities',
      'closes',
      'positions',
      'inventory',
      seed % 2 ? 'trades' : 'trade-summary',
      'obligations',
    ]) {
      const { stdout } = await command(['report', report, '--format', 'csv', '--log', log]);
      const done = await command(['submit', '-', '--date', DAYS[cut], '--log', other], { input: stdout });
      expect([report, done.status, done.stderr.match(/.*(warning|novate:).*/)?.[0]]).toEqual([report, 0, undefined]);
    }
    const second = new House(await Novate.open(other));
    for (const [index, day] of [...days.entries()].slice(cut + 1)) {
      const both = [];
      for (const each of [house, second]) {
        await each.novate.submit(day);
        const date = DAYS[index];
        const items = (await each.rows('obligations', { date, status: 'open' })).map(
          ({ deliverer, receiver, cusip, quantity, money }) => [deliverer, receiver, cusip, quantity, money].join(),
        );
        both.push([
          await each.rows('positions', { date }),
          await each.rows('money', { date }),
          await each.rows('inventory', { date }),
          items.sort(),
        ]);
      }
      expect(both[1]).toEqual(both[0]);
    }
    await Promise.all([house.novate.close(), second.novate.close()]);
  },
);
