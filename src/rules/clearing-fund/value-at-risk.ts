// Procedure XV.I(A)(1)(a)(i): value at risk. The only floating point in the rules: + - * / and square root, in a
// fixed order, which every platform rounds alike.
import { Decimal, exact } from '../../../events/amounts.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import type { Risk } from './classification.ts';
import { percentOf, roundedUp } from './rates.ts';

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

interface Concentration {
  readonly cusip: string;
  readonly cents: number;
}

export interface ValueAtRisk {
  readonly ewmaCents: number;
  readonly evenCents: number;
  /** The gap measure, position by position; empty unless the portfolio is concentrated. */
  readonly gap: readonly { cusip: string; cents: Decimal }[];
  /** Which statistical measure is charged, if any, and whether the gap measure is. */
  readonly charged: Weighting | undefined;
  readonly gapCharged: boolean;
  readonly chargeCents: number;
}

/** The positions of one portfolio that statistics can handle. */
export class StatisticalPart {
  /** What today's positions would have gained on each past day, in cents. */
  readonly profits: Float64Array;
  private grossCents = 0;
  private largest: Concentration = { cusip: '', cents: 0 };
  private second: Concentration = this.largest;

  constructor(days: number) {
    this.profits = new Float64Array(days);
  }

  add({ security, returns }: Risk, valueCents: number): void {
    const { profits } = this;
    for (let day = 0; day < profits.length; day++) profits[day] += valueCents * returns[day];

    const cents = Math.abs(valueCents);
    this.grossCents = exact(this.grossCents + cents);
    if (cents <= this.second.cents || security.class === 'etp') return;
    const position = { cusip: security.cusip, cents };
    [this.largest, this.second] = cents > this.largest.cents ? [position, this.largest] : [this.largest, position];
  }

  valueAtRisk(parameters: Parameters): ValueAtRisk {
    const form = parameters['fund.var.form'];
    const ewmaCents = this.measure('ewma', parameters);
    const evenCents = this.measure('even', parameters);
    const weighting = form !== 'ewma' && evenCents > ewmaCents ? 'even' : 'ewma';
    const statistical = new Decimal(weighting === 'even' ? evenCents : ewmaCents);

    const gap = this.gap(parameters);
    const gapCents = Decimal.sum(0, ...gap.map(({ cents }) => cents));
    const gapInstead = form === 'highest' && gapCents.greaterThan(statistical);
    const charge = gapInstead ? gapCents : form === 'gap-added' ? statistical.plus(gapCents) : statistical;
    const gapCharged = gapInstead || (form === 'gap-added' && gap.length > 0);
    return {
      ewmaCents,
      evenCents,
      gap,
      charged: gapInstead ? undefined : weighting,
      gapCharged,
      chargeCents: roundedUp(charge),
    };
  }

  private measure(weighting: Weighting, parameters: Parameters): number {
    if (this.grossCents === 0) return 0;
    const weights = weightsOf(weighting, this.profits.length, parameters);
    const variance = this.profits.reduce((total, profit, day) => total + weights[day] * profit * profit, 0);
    return (
      Number(parameters['fund.var.deviations']) * Math.sqrt(parameters['fund.var.horizonDays']) * Math.sqrt(variance)
    );
  }

  /** A share of the largest non-ETP position, or of the largest two, if they are a large part of the gross value. */
  private gap(parameters: Parameters): ValueAtRisk['gap'] {
    const form = parameters['fund.var.form'];
    const counted = [
      { ...this.largest, percent: parameters['fund.gap.largest'] },
      { ...this.second, percent: parameters['fund.gap.second'] },
    ].slice(0, { ewma: 0, highest: 1, 'gap-added': 2 }[form]);
    const together = counted.reduce((total, { cents }) => total + cents, 0);
    if (!percentOf(this.grossCents, parameters['fund.gap.threshold']).lessThan(together)) return [];
    return counted
      .filter(({ cents }) => cents > 0)
      .map(({ cusip, cents, percent }) => ({ cusip, cents: percentOf(cents, percent) }));
  }
}
