import { Decimal, exact } from '../../../events/amounts.ts';

/** Each component is rounded up to the cent. */
export const roundedUp = (cents: Decimal): number => exact(cents.ceil().toNumber());

export const percentOf = (cents: number, percent: string): Decimal => new Decimal(cents).times(percent).dividedBy(100);

/** Absolute values gathered by the percentage that is charged on them, so that the charge is exact. */
export class RatedValues {
  private readonly byPercent = new Map<string, { cents: number }>();

  add(percent: string, valueCents: number): void {
    const total = this.byPercent.get(percent);
    if (total) total.cents = exact(total.cents + Math.abs(valueCents));
    else this.byPercent.set(percent, { cents: Math.abs(valueCents) });
  }

  get chargeCents(): number {
    return roundedUp(Decimal.sum(0, ...[...this.byPercent].map(([percent, { cents }]) => percentOf(cents, percent))));
  }
}
