import { valueCents } from '../../events/amounts.ts';
import { dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { pricedPer } from '../../projections/reference.ts';

export interface Mark {
  readonly priceMicros: number;
  readonly pricedPer: number;
  readonly source: 'close' | 'last-trade' | 'later-close';
}

/**
 * The latest close dated before the day [P]; with none, the price of the last trade recorded [A]. A position that came
 * by ACATS may have neither, and takes the first close after.
 */
export function findMark(books: Books, cusip: string, date: string): Mark | undefined {
  const close = books.prices.closeBefore(cusip, dayNumber(date));
  const traded = close ? undefined : books.trades.lastPriceMicros(cusip);
  const priceMicros = close?.priceMicros ?? traded ?? books.prices.historyOf(cusip)?.pricesMicros[0];
  if (priceMicros === undefined) return undefined;
  return {
    priceMicros,
    pricedPer: pricedPer(books.reference.security(cusip)),
    source: close ? 'close' : traded ? 'last-trade' : 'later-close',
  };
}

/** For a security with positions: nothing enters CNS without a price. */
export function markOf(books: Books, cusip: string, date: string): Mark {
  const mark = findMark(books, cusip, date);
  if (!mark) throw new Error(`${cusip} has no mark for ${date}`);
  return mark;
}

export const valueAt = (mark: Omit<Mark, 'source'>, quantity: number): number =>
  valueCents(quantity, mark.priceMicros, mark.pricedPer);
