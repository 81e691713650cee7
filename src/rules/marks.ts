import { MICROS_PER_CENT, roundEach, toMicros, valueCents } from '../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import type { Security } from '../../projections/reference.ts';
import { pricedPer } from '../../projections/reference.ts';
import { calendarOf } from './calendar/calendar.ts';

export interface Mark {
  readonly priceMicros: number;
  readonly pricedPer: number;
  readonly source: 'close' | 'last-trade' | 'later-close';
  /** The day number of the close; undefined for a last trade. */
  readonly day: number | undefined;
}

/**
 * The latest close dated before the day [F]; with none, the price of the last trade recorded [A]. A position that came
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
    day: close?.day ?? (traded ? undefined : books.prices.historyOf(cusip)?.days[0]),
  };
}

/** For a security with positions: nothing enters CNS without a price. */
export function markOf(books: Books, cusip: string, date: string): Mark {
  const mark = findMark(books, cusip, date);
  if (!mark) throw new Error(`${cusip} has no mark for ${date}`);
  return mark;
}

/** Whether it is the close of the trading day before the date, or a later one. */
export const isCurrent = (books: Books, { source, day }: Mark, date: string): boolean =>
  source === 'close' && day !== undefined && dateOfDay(day) >= (calendarOf(books).tradingDay(date, -1) ?? '');

/** The values at one price of quantities that add up to nothing, and what the rounding account takes. */
export const valueEach = (held: readonly { quantity: number }[], price: string, security: Security) =>
  roundEach(
    held.map(({ quantity }) => BigInt(quantity) * BigInt(toMicros(price))),
    BigInt(MICROS_PER_CENT * pricedPer(security)),
  );

export const valueAt = (mark: Pick<Mark, 'priceMicros' | 'pricedPer'>, quantity: number): number =>
  valueCents(quantity, mark.priceMicros, mark.pricedPer);
