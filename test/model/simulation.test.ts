// Random histories go through the engine and through the plain model in rules/, which imports nothing of the engine's.
// NOVATE_SEED=7 runs one history alone, and NOVATE_RUNS=500 runs more than the default.
import { describe, expect, test } from '@jest/globals';
import { unless } from '../support/skips.ts';
import { diceFor } from './simulation/dice.ts';
import { countFeatures, FEATURES } from './simulation/features.ts';
import { historyOf } from './simulation/history.ts';
import { run } from './simulation/run.ts';

const DEFAULT_RUNS = 20;
const { NOVATE_SEED, NOVATE_RUNS } = process.env;
const seeds = NOVATE_SEED
  ? [Number(NOVATE_SEED)]
  : Array.from({ length: Number(NOVATE_RUNS || DEFAULT_RUNS) }, (_, place) => place + 1);

describe('the engine and the model', () => {
  const counts = new Map();

  test.each(seeds)('agree on history %i, singly and in batches', async (seed) => {
    const steps = historyOf(seed, { revision: seed % 3 === 0 ? 3 : 2 });
    countFeatures(counts, await run(seed, steps, () => 1));
    const dice = diceFor(`batches ${seed}`);
    if (NOVATE_RUNS || NOVATE_SEED || seed <= 6) await run(seed, steps, () => dice.between(1, 40));
  });

  test.each(seeds.slice(0, Math.ceil(seeds.length / 2)))('agree on history %i, which upgrades midway', async (seed) => {
    const steps = historyOf(seed, { upgradeAfter: 3 + (seed % 4) });
    countFeatures(counts, await run(seed, steps, () => 4));
  });

  unless(seeds.length < DEFAULT_RUNS && 'too few histories were asked for', test)(
    'were compared on every feature',
    () => {
      expect(FEATURES.filter((feature) => !counts.has(feature))).toEqual([]);
    },
  );
});
