// What the portfolios of a past close went on to lose [A]. The backtest and the charges that follow from it share this.

import { MICROS_PER_CENT, toMicros } from '../../../events/amounts.ts';
import { addDays, dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import { holdersIn } from '../../../projections/kept-portfolios.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { convertedSince } from '../corporate-actions/lineage.ts';
import { paidOutBetween, payoutsOf } from './distributions.ts';

/** A portfolio is judged only if this much of its value has a close on the horizon itself. */
const LEAST_PRICED = 0.9;

export interface RealizedLoss {
  readonly member: string;
  /** From the prices at which it was margined. Undefined if its own prices cannot judge it. */
  readonly lossCents: number | undefined;
  /** The same at the latest closes up to the horizon, whether or not those can judge it. */
  readonly latestLossCents: number;
  readonly grossCents: number;
  readonly unpricedCents: number;
}

/** A statistic, like value at risk: summed in floating point, in a fixed order. */
export function realizedLosses(
  books: Books,
  kept: { date: string; horizon: string; portfolios: Uint8Array },
): RealizedLoss[] {
  const { names } = books.reference.members;
  const [loss, gross, unpriced] = [0, 0, 0].map(() => new Float64Array(names.length));
  const [dayAfter, day, horizon] = [addDays(kept.date, 1), dayNumber(kept.date), dayNumber(kept.horizon)];
  for (const { cusip, priceMicros, pairs } of holdersIn(books, kept.portfolios)) {
    const since = convertedSince(books, cusip, dayAfter);
    const close = books.prices.closeBefore(since.cusip, horizon + 1);
    const unit = MICROS_PER_CENT * pricedPer(books.reference.security(cusip));
    // While a split was missing, the portfolio mixed old and new shares, so nothing can be said of it.
    const isMixed = books.corporateActions
      .in(cusip)
      .converted.some(({ effective, booked = '' }) => effective <= kept.date && kept.date < booked);
    const later = close && close.day >= day && !isMixed ? close : undefined;
    const withPayouts = later && later.priceMicros * paidOutBetween(payoutsOf(books, since.cusip), day, later.day);
    const fall = withPayouts
      ? (priceMicros - (withPayouts * since.newShares) / since.oldShares - (since.cash ? toMicros(since.cash) : 0)) /
        unit
      : 0;
    const [price, isPriced] = [priceMicros / unit, later?.day === horizon];
    for (let at = 0; at < pairs.length; at += 2) {
      const value = Math.abs(pairs[at + 1]) * price;
      loss[pairs[at]] += pairs[at + 1] * fall;
      gross[pairs[at]] += value;
      if (!isPriced) unpriced[pairs[at]] += value;
    }
  }
  return names.flatMap((member, index) => {
    const [grossCents, unpricedCents] = [gross[index], unpriced[index]];
    const isJudged = grossCents - unpricedCents >= LEAST_PRICED * grossCents;
    const latestLossCents = Math.round(loss[index]) + 0;
    return grossCents === 0
      ? []
      : { member, lossCents: isJudged ? latestLossCents : undefined, latestLossCents, grossCents, unpricedCents };
  });
}
