import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { isOutcomeType } from '../../events/vocabulary.ts';
import { Novate } from '../../src/index.ts';
import { close, collect, deposit, House, wholeDay, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { path } = scratch();
const DAYS = ['2014-02-03', '2014-02-04', '2014-02-05', '2014-02-06'];
const STOCK = '990000101';

let market;
let events;
beforeAll(async () => {
  market = await Novate.open(':memory:');
  await market.simulate({ days: DAYS.length, trades: 60, members: 5 });
  events = await collect(market.events());
});

test('an empty scenario reproduces the record exactly, seals included, from any point', async () => {
  const from = fc.oneof(fc.constantFrom(...DAYS), fc.nat(events.length - 10));
  await fc.assert(
    fc.asyncProperty(from, async (start) => {
      const { result, branch } = await market.whatIf({ from: start, changes: [] });
      expect(JSON.stringify(await collect(branch.events()))).toBe(JSON.stringify(events));
      expect(result).toMatchObject({ members: [], securities: [], verdicts: [], warnings: [] });
    }),
    { seed: 3, numRuns: 8 },
  );
});

/** The recorded submissions with the changes made by hand. */
function changedByHand(recorded, from, changes) {
  const dayBefore = DAYS[DAYS.indexOf(from) - 1];
  const start = events.find(({ type, data }) => type === 'DaySealed' && data.date === dayBefore).position;
  const of = (kind) => changes.filter(({ change }) => change === kind);
  const factor = of('shockPrice').reduce((total, { percent }) => total * (1 + percent / 100), 1);
  const shocked = (close) => ({ ...close, price: (close.price * factor).toFixed(6) });
  const isShocked = ({ type, cusip, date }) => type === 'ClosingPrice' && cusip === STOCK && date >= dayBefore;

  const before = recorded.filter(({ position }) => position <= start).map(({ submission }) => submission);
  const submissions = [...before, ...before.filter(isShocked).map(shocked)];
  for (const { set } of of('amendRulebook')) submissions.push({ type: 'RulebookAmendment', effective: from, set });
  let today;
  for (const { submission } of recorded.filter(({ position }) => position > start)) {
    if (submission.type === 'OpenDay') today = submission.date;
    const moment = { RunCycle: submission.cycle, CloseDay: 'close' }[submission.type];
    for (const add of of('add')) if (add.date === today && add.before === moment) submissions.push(add.submission);
    const parties = [submission.member, submission.buyer, submission.seller, submission.deliverer, submission.receiver];
    if (of('omit').some(({ type, member }) => type === submission.type && parties.includes(member))) continue;
    const isLater = submission.type === 'Trade' && submission.cusip === STOCK && submission.tradeDate > dayBefore;
    submissions.push(isLater || isShocked(submission) ? shocked(submission) : submission);
  }
  return submissions;
}

test('a scenario equals a fresh log fed the changed submissions', async () => {
  const recorded = (await collect(market.events({ after: 2, rows: true })))
    .filter(({ type }) => !isOutcomeType(type))
    .map(({ position, type, data }) => ({ position, submission: { type, ...data } }));
  const member = fc.constantFrom('0101', '0102', '0103');
  const change = fc.oneof(
    fc.record({
      change: fc.constant('omit'),
      type: fc.constantFrom('Trade', 'DepositoryMovement', 'BorrowAvailability', 'Obligation'),
      member,
    }),
    fc.record({ change: fc.constant('shockPrice'), cusip: fc.constant(STOCK), percent: fc.constantFrom('-50', '150') }),
    fc.record({
      change: fc.constant('amendRulebook'),
      set: fc.constantFrom({ settlementCycle: 1 }, { 'stockBorrow.inForce': false }),
    }),
    fc.record({
      change: fc.constant('add'),
      date: fc.constantFrom(...DAYS.slice(2)),
      before: fc.constantFrom('night', 'day', 'close'),
      submission: member.map((each) => deposit(each, 700, { cusip: STOCK })),
    }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(DAYS[1], DAYS[2]),
      fc.array(change, { minLength: 1, maxLength: 4 }),
      async (from, changes) => {
        const { branch } = await market.whatIf({ from, changes });
        const fresh = await Novate.open(':memory:');
        await fresh.submit(changedByHand(recorded, from, changes));
        for (const name of ['positions', 'money', 'inventory', 'obligations', 'clearing-fund', 'buy-ins']) {
          for (const date of DAYS.slice(2))
            expect((await branch.report(name, { date })).rows).toEqual((await fresh.report(name, { date })).rows);
        }
      },
    ),
    { seed: 11, numRuns: 10 },
  );
});

describe('on a small log', () => {
  const [MON, TUE] = ['2021-01-25', '2021-01-26'];
  async function small(location) {
    const house = await House.open(location);
    await house.given(house.trade(MON, '0101', '0202', 100), deposit('0303', 90), wholeDay(MON));
    await house.novate.submit([
      deposit('0202', 40, { id: 'part' }),
      ...wholeDay(TUE).slice(0, 3),
      deposit('0101', -70),
      deposit('0303', -90),
      { type: 'CloseDay' },
    ]);
    return house.novate;
  }
  const revive = { change: 'amendRulebook', set: { 'stockBorrow.inForce': true } };

  test('lending half of inventory borrows in each cycle, and changed verdicts are listed both ways', async () => {
    const { result, branch } = await (await small()).whatIf({
      from: TUE,
      changes: [revive, { change: 'lendInventory', percent: '50', member: '303' }],
    });
    // 40 are delivered. The night borrows 45 of 90, and the day the last 15.
    expect(await new House(branch).positions()).toEqual({ '0202 A': -60, '0303 C': 60 });
    expect(result.days).toMatchObject([
      { date: TUE, borrowedValue: { actual: '0.00', whatIf: '600.00' }, settledValue: { change: '600.00' } },
    ]);
    expect(result.verdicts).toMatchObject([
      { row: 0, actual: 'refused', whatIf: 'accepted', code: 'insufficient-inventory' },
      { row: 1, actual: 'accepted', whatIf: 'refused', code: 'insufficient-inventory' },
    ]);
  });

  test('a member that is waiting for shares lends none', async () => {
    const lend = { change: 'lendInventory', percent: '100', member: '0101' };
    const { result } = await (await small()).whatIf({ from: TUE, changes: [revive, lend] });
    expect(result.days).toMatchObject([{ borrowedValue: { whatIf: '0.00' } }]);
  });

  test.each([
    { days: 1, fails: ['1000.00', '1000.00', '600.00'] },
    { days: -1, fails: ['600.00', '600.00', '600.00'] },
  ])('a deposit shifted by $days', async ({ days, fails }) => {
    const shift = { change: 'shift', type: 'DepositoryMovement', member: '0202', days };
    const { result } = await (await small()).whatIf({ from: MON, through: '2021-01-27', changes: [shift] });
    expect(result.days.map(({ failValue }) => failValue.whatIf)).toEqual(fails);
  });

  test('a new cycle and a shock reach trades that were recorded before the branch point', async () => {
    const house = await House.open();
    const early = house.trade(TUE, '0101', '0202', 100, { settlementDate: undefined });
    await house.given(close('2021-01-22', '10'), early, wholeDay(MON), wholeDay(TUE));
    const changes = [
      { change: 'amendRulebook', set: { settlementCycle: 1 } },
      { change: 'shockPrice', percent: '-50' },
    ];
    const { branch } = await house.novate.whatIf({ from: TUE, changes });
    expect((await branch.report('trade-summary', { member: '0101' })).rows).toMatchObject([
      { settlementDate: '2021-01-27', money: '500.00' },
    ]);
  });

  test('days past the end run on both sides, and what moved most is named', async () => {
    const { result } = await (await small()).whatIf({
      from: TUE,
      through: '2021-01-27',
      changes: [{ change: 'omit', id: 'part' }],
    });
    expect(result.days.map(({ recorded, failValue }) => [recorded, failValue.actual, failValue.whatIf])).toEqual([
      [true, '600.00', '1000.00'],
      [false, '600.00', '1000.00'],
    ]);
    expect(result.securities).toMatchObject([{ cusip: XYZ, failValue: { change: '400.00' } }]);
    expect(result.members.map(({ member, money }) => [member, money.change])).toEqual([
      ['0101', '-400.00'],
      ['0202', '400.00'],
    ]);
  });

  test.each([
    { change: 'omit', member: '0505' },
    { change: 'shockPrice', class: 'uit', percent: '5' },
    { change: 'lendInventory', percent: '10' },
    { change: 'amendRulebook', set: { settlementCycle: 2 } },
    { change: 'shift', type: 'FundDeposit', days: 1 },
    { change: 'add', date: MON, submission: deposit('0101', 1) },
  ])('$change that matches nothing gives a warning', async (change) => {
    expect((await (await small()).whatIf({ from: TUE, changes: [change] })).result.warnings).toEqual([
      expect.stringContaining('matches nothing'),
    ]);
  });

  test.each([
    { scenario: { from: TUE, changes: [], thru: TUE }, cause: '"thru"' },
    { scenario: { from: TUE, changes: [{ change: 'omit', firm: '0101' }] }, cause: '"firm"' },
    { scenario: { from: TUE, changes: [{ change: 'crash' }] }, cause: 'changes[0].change: expected shockPrice' },
    {
      scenario: { from: TUE, changes: [{ change: 'default', member: '0909' }] },
      cause: 'member 0909 is not registered',
    },
    {
      scenario: { from: TUE, changes: [{ change: 'shockPrice', cusip: '36467W109', percent: '1' }] },
      cause: '36467W109 is not listed',
    },
    { scenario: { from: TUE, changes: [{ change: 'shockPrice', percent: '-100' }] }, cause: 'cannot fall by 100%' },
    {
      scenario: { from: TUE, changes: [{ change: 'amendRulebook', set: { cycle: 1 } }] },
      cause: 'no parameter "cycle"',
    },
    {
      scenario: { from: TUE, changes: [{ change: 'add', date: TUE, submission: { type: 'FundDeposit' } }] },
      cause: 'submission.member',
    },
    { scenario: { from: '2021-01-22', changes: [] }, cause: `days run from ${MON} to ${TUE}` },
    { scenario: { from: '2021-02-01', changes: [] }, cause: `days run from ${MON} to ${TUE}` },
    { scenario: { from: 9999, changes: [] }, cause: 'past the end of the log' },
    { scenario: { from: TUE, through: MON, changes: [] }, cause: 'before its first day' },
  ])('is refused with the cause: $cause', async ({ scenario, cause }) => {
    await expect((await small()).whatIf(scenario)).rejects.toThrow(cause);
  });

  test('a branch never writes to the real log, and a saved one is marked even on the days before it', async () => {
    const [location, out] = [path(), path()];
    const novate = await small(location);
    const end = await novate.position();
    const scenario = { from: TUE, changes: [{ change: 'omit', id: 'part' }] };
    await expect(novate.whatIf(scenario, { out: location })).rejects.toThrow('already exists');
    await (await novate.whatIf(scenario, { out })).branch.submit([deposit('0101', 1)]);
    expect([await novate.position(), (await novate.report('days')).markings]).toEqual([end, []]);

    const saved = await Novate.open(out);
    expect((await saved.report('money', { date: MON })).markings).toMatchObject([{ kind: 'hypothetical' }]);
    expect(await saved.replay(TUE, { fromStart: true })).toMatchObject({
      verified: true,
      markings: [{ kind: 'hypothetical' }],
    });
    expect((await saved.replay(TUE, { seal: (await novate.replay(TUE)).seal })).verified).toBe(false);
    await Promise.all([novate.close(), saved.close()]);
  });
});

test('every example changes something on the default market, with no warning', async () => {
  const novate = await Novate.open(':memory:');
  await novate.simulate();
  const names = readdirSync('examples').filter((name) => name.endsWith('.json'));
  expect(names.length).toBeGreaterThan(3);
  for (const name of names) {
    const { result } = await novate.whatIf(JSON.parse(readFileSync(`examples/${name}`, 'utf8')));
    const warnings = result.warnings.filter((warning) => !warning.includes('midnight of T+1'));
    expect([name, warnings, result.members.length > 0, result.reasons.length > 0]).toEqual([name, [], true, true]);
  }
});
