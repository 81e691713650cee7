// How far daily changes may go over the horizon. Floating point is used as in `value-at-risk.ts`.
import type { Parameters } from '../rulebook/parameters.ts';

export type Weighting = 'ewma' | 'even';

/** Each day's share of the variance, oldest first. They add up to 1. */
export function weightsOf(weighting: Weighting, days: number, parameters: Parameters): Float64Array {
  const decay = weighting === 'even' ? 1 : Number(parameters['fund.var.decay']);
  const weights = new Float64Array(days);
  let total = 0;
  for (let day = days - 1, weight = 1; day >= 0; day--, weight *= decay) {
    weights[day] = weight;
    total += weight;
  }
  return weights.map((weight) => weight / total);
}

/** The move over the horizon that daily changes like these stay within, at the rulebook's confidence. */
export function weightedMove(changes: Float64Array, weighting: Weighting, parameters: Parameters): number {
  const weights = weightsOf(weighting, changes.length, parameters);
  const variance = changes.reduce((total, change, day) => total + weights[day] * change * change, 0);
  return (
    Number(parameters['fund.var.deviations']) * Math.sqrt(parameters['fund.var.horizonDays']) * Math.sqrt(variance)
  );
}

/** The larger of the measures that the rulebook's form takes. */
export const statisticalMove = (changes: Float64Array, parameters: Parameters): number =>
  Math.max(
    weightedMove(changes, 'ewma', parameters),
    parameters['fund.var.form'] === 'ewma' ? 0 : weightedMove(changes, 'even', parameters),
  );
