// Random histories, in which the features meet in one security, against an oracle that knows only economics.
// NOVATE_SEED=7 runs one history alone, and NOVATE_RUNS=5000 runs more than the default.
import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { unless } from '../support/skips.ts';
import { canMeet, FEATURES } from './economics/features.ts';
import { runHistory } from './economics/history.ts';
import { diceFor } from './simulation/dice.ts';
import { engineState } from './simulation/states.ts';

const DEFAULT_RUNS = 30;
/** These reach the pairs that the first ones miss. In the last, a security returns to CNS on a record date. */
const RARE = [46, 52, 62, 71, 77, 82, 1521];
const { NOVATE_SEED, NOVATE_RUNS } = process.env;
const runs = Math.max(Number(NOVATE_RUNS || 0), DEFAULT_RUNS);
const seeds = NOVATE_SEED
  ? [Number(NOVATE_SEED)]
  : [...new Set([...Array.from({ length: runs }, (_, place) => place + 1), ...RARE])];

async function endOf(novate) {
  const money = [];
  for await (const { event } of novate.log.events(0, await novate.position(), ['MoneySettled']))
    money.push(event.rows.map(({ totalCents }) => totalCents));
  const state = engineState(await novate.books()).sort();
  await novate.close();
  return { state, money };
}

/** The same submissions in one call, so in the largest batches, and with each day's announcements in another order. */
async function reordered(seed, steps) {
  const { between } = diceFor(`order ${seed}`);
  const shuffled = (step) =>
    step
      .map((each) => [between(0, 1000), each])
      .sort(([a], [b]) => a - b)
      .map(([, each]) => each);
  const novate = await Novate.open(':memory:');
  expect((await novate.submit(steps.flatMap(shuffled))).refusals).toEqual([]);
  return novate;
}

describe('the books and plain economics', () => {
  const pairs = new Set();

  test.each(seeds)('agree on history %i, in any batching and order', async (seed) => {
    const { world, faults } = await runHistory(seed);
    for (const a of world.reached) for (const b of world.reached) pairs.add(`${a} with ${b}`);
    expect(faults).toEqual([]);
    const end = await endOf(world.novate);
    if (seed % 3 === 1 || runs !== DEFAULT_RUNS || NOVATE_SEED)
      expect(await endOf(await reordered(seed, world.steps))).toEqual(end);
  });

  unless(NOVATE_SEED && 'one history was asked for', test)('were compared on every pair of features', () => {
    const names = Object.keys(FEATURES);
    const wanted = names.flatMap((a, place) =>
      names.slice(place + 1).flatMap((b) => (canMeet(a, b) ? `${a} with ${b}` : [])),
    );
    expect(wanted.filter((pair) => !pairs.has(pair))).toEqual([]);
  });

  test('disagree under revision 2, so the oracle can tell', async () => {
    let wrong = [];
    for (let seed = 1; wrong.length === 0 && seed <= 20; seed++) {
      const { world, faults } = await runHistory(seed, { staysOnRevision2: true });
      await world.novate.close();
      wrong = faults.filter((fault) => fault.includes('in truth'));
    }
    expect(wrong).not.toEqual([]);
  });
});
