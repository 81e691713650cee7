// Members' guaranteed positions as plain columns, and price changes between two days, for backtests and stress tests.
import { dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { type Risk, RiskModel } from '../rules/clearing-fund/classification.ts';
import { type Exposure, exposedCusips, exposuresIn } from '../rules/clearing-fund/exposures.ts';

/** Visits each security with everybody's exposure to it, as margin sees them. */
export function forEachExposure(
  books: Books,
  date: string,
  visit: (risk: Risk, net: readonly Exposure[]) => void,
  member?: string,
): void {
  const model = new RiskModel(books, date);
  for (const cusip of exposedCusips(books)) {
    const { net } = exposuresIn(books, cusip, date, member);
    if (net.length > 0) visit(model.riskOf(cusip), net);
  }
}

export function currentCusip(books: Books, cusip: string): string {
  const { successor } = books.corporateActions.in(cusip);
  return successor === undefined ? cusip : currentCusip(books, successor);
}

/**
 * The closes that stood on two dates, both in the books' present shares, so that a recorded split is no move.
 * Undefined if there was no close by the first.
 */
export function closesOn(books: Books, cusip: string, from: string, through: string) {
  const current = currentCusip(books, cusip);
  const start = books.prices.closeBefore(current, dayNumber(from) + 1);
  const end = books.prices.closeBefore(current, dayNumber(through) + 1);
  return (
    start &&
    end && { fromMicros: start.priceMicros, throughMicros: end.priceMicros, isStale: end.day < dayNumber(through) }
  );
}
