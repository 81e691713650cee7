// Procedure XV: the charges that follow from a member's own past margin, and how that fared.
import { Decimal } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { MarginDay } from '../../../projections/margin-history.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { yearsAfter } from './bond-haircuts.ts';
import { roundedUp } from './rates.ts';

type Today = Pick<MarginDay, 'volatilityCents' | 'markToMarketCents'>;

/** Of the latest days, given oldest first. Days that the member has not yet had count as nothing [A]. */
function weightedMean(cents: readonly number[], parameters: Parameters): number {
  const decay = Number(parameters['fund.history.decay']);
  let [total, weights] = [0, 0];
  for (let back = 1, weight = 1; back <= parameters['fund.history.days']; back++, weight *= decay) {
    if (back <= cents.length) total += weight * cents[cents.length - back];
    weights += weight;
  }
  return total / weights;
}

function differentialCents(days: readonly Today[], parameters: Parameters): number {
  const rise = (name: keyof Today, index: number): number => Math.max(0, days[index + 1][name] - days[index][name]);
  const rises = days.slice(1).map((_, index) => rise('volatilityCents', index) + rise('markToMarketCents', index));
  return roundedUp(new Decimal(weightedMean(rises, parameters)).times(parameters['fund.differential.multiplier']));
}

export interface PastCharges {
  readonly differentialCents: number;
  readonly coverageCents: number;
  readonly backtestingCents: number;
  /** The days of the last twelve months whose outcome is known, and those on which margin fell short. */
  readonly judged: number;
  readonly deficient: number;
}

export function pastCharges(
  history: readonly MarginDay[],
  today: Today,
  date: string,
  parameters: Parameters,
): PastCharges {
  const [day, yearAgo] = [dayNumber(date), dayNumber(yearsAfter(date.replace('-02-29', '-02-28'), -1))];
  const past = history.filter((each) => each.day < day);
  const beyondVolatility: number[] = [];
  const deficiencies: number[] = [];
  let judged = 0;
  for (const { day, lossCents, lostCents, volatilityCents, differentialCents, marginCents } of past) {
    if (lossCents === undefined) continue;
    beyondVolatility.push(Math.max(0, lossCents - volatilityCents - differentialCents));
    if (day < yearAgo) continue;
    judged++;
    if (lostCents + lossCents > marginCents) deficiencies.push(lostCents + lossCents - marginCents);
  }
  const isUnderTarget = parameters['fund.backtesting.inForce'] && 100 * deficiencies.length > judged;
  return {
    differentialCents: differentialCents([...past.slice(-parameters['fund.history.days']), today], parameters),
    coverageCents: parameters['fund.coverage.inForce'] ? Math.ceil(weightedMean(beyondVolatility, parameters)) : 0,
    backtestingCents: isUnderTarget ? (deficiencies.sort((a, b) => b - a).at(2) ?? 0) : 0,
    judged,
    deficient: deficiencies.length,
  };
}
