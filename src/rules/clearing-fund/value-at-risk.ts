// Procedure XV.I(A)(1)(a)(i): value at risk. The only floating point in the rules: + - * / and square root, in a
// fixed order, which every platform rounds alike.

import { Decimal, exact } from '../../../events/amounts.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import type { Risk } from './classification.ts';
import { percentOf, roundedUp } from './rates.ts';
import type { Weighting } from './volatility.ts';
import { weightedMove } from './volatility.ts';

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
  /** What the margin floor adds to that. */
  readonly floorCents: number;
}

/** The positions of one portfolio that statistics can handle. */
export class StatisticalPart {
  private readonly byDay: Float64Array;
  private span = 0;
  private grossCents = 0;
  private netCents = 0;
  private outsideCents = 0;
  private largest: Concentration = { cusip: '', cents: 0 };
  private second: Concentration = this.largest;

  constructor(days: number) {
    this.byDay = new Float64Array(days);
  }

  /** What today's positions would have gained on each day since the first close of any of them, in cents. */
  get profits(): Float64Array {
    return this.byDay.subarray(this.byDay.length - this.span);
  }

  add({ security, returns, span }: Risk, valueCents: number): void {
    if (valueCents === 0) return;
    const { byDay } = this;
    for (let day = byDay.length - span; day < byDay.length; day++) byDay[day] += valueCents * returns[day];
    if (span > this.span) this.span = span;
    this.netCents += valueCents;

    const cents = Math.abs(valueCents);
    this.grossCents = exact(this.grossCents + cents);
    if (cents <= this.second.cents || security.class === 'etp') return;
    const position = { cusip: security.cusip, cents };
    [this.largest, this.second] = cents > this.largest.cents ? [position, this.largest] : [this.largest, position];
  }

  /** A position outside the model, which still counts in the whole that concentration is measured against. */
  addOutside(valueCents: number): void {
    this.outsideCents = exact(this.outsideCents + Math.abs(valueCents));
  }

  valueAtRisk(parameters: Parameters, floor?: Parameters['fund.floor']): ValueAtRisk {
    const form = parameters['fund.var.form'];
    const ewmaCents = this.measure('ewma', parameters);
    const evenCents = this.measure('even', parameters);
    const weighting = form !== 'ewma' && evenCents > ewmaCents ? 'even' : 'ewma';
    const statistical = new Decimal(weighting === 'even' ? evenCents : ewmaCents);

    const gap = this.gap(parameters);
    const gapCents = Decimal.sum(0, ...gap.map(({ cents }) => cents));
    const gapInstead = form === 'highest' && gapCents.greaterThan(statistical);
    const withGap = (cents: Decimal): number =>
      roundedUp(form === 'highest' ? Decimal.max(cents, gapCents) : cents.plus(gapCents));
    const chargeCents = withGap(statistical);
    return {
      ewmaCents,
      evenCents,
      gap,
      charged: gapInstead ? undefined : weighting,
      gapCharged: gapInstead || (form === 'gap-added' && gap.length > 0),
      chargeCents,
      floorCents: floor ? Math.max(0, withGap(this.floor(floor)) - chargeCents) : 0,
    };
  }

  private floor({ directional, balanced }: Parameters['fund.floor']): Decimal {
    const difference = Math.abs(this.netCents);
    return percentOf(difference, directional).plus(percentOf((this.grossCents - difference) / 2, balanced));
  }

  private measure(weighting: Weighting, parameters: Parameters): number {
    return this.grossCents === 0 ? 0 : weightedMove(this.profits, weighting, parameters);
  }

  /** A share of the largest non-ETP position, or of the largest two, if they are a large part of the gross value. */
  private gap(parameters: Parameters): ValueAtRisk['gap'] {
    const form = parameters['fund.var.form'];
    const counted = [
      { ...this.largest, percent: parameters['fund.gap.largest'] },
      { ...this.second, percent: parameters['fund.gap.second'] },
    ].slice(0, { ewma: 0, highest: 1, 'gap-added': 2 }[form]);
    const together = counted.reduce((total, { cents }) => total + cents, 0);
    if (!percentOf(this.grossCents + this.outsideCents, parameters['fund.gap.threshold']).lessThan(together)) return [];
    return counted
      .filter(({ cents }) => cents > 0)
      .map(({ cusip, cents, percent }) => ({ cusip, cents: percentOf(cents, percent) }));
  }
}
