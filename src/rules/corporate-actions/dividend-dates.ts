// Procedure VII.G and Rule 11, section 8: whose positions earn a dividend, and when it is paid.

import { addDays } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Dividend } from '../../../projections/corporate-actions.ts';
import { isBond } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { parametersOn, regularWay } from '../rulebook/in-force.ts';

/** Without an ex-date, that is the first trade date that settles regular way after the record date. */
export const isCumDividend = (books: Books, { exDate, recordDate }: Dividend, tradeDate: string): boolean =>
  exDate === undefined ? (regularWay(books, tradeDate) ?? tradeDate) <= recordDate : tradeDate < exDate;

export function exDateOf(books: Books, dividend: Dividend): string {
  if (dividend.exDate !== undefined) return dividend.exDate;
  let date = addDays(dividend.recordDate, 1);
  for (;;) {
    const before = calendarOf(books).tradingDay(date, -1);
    if (before === undefined || isCumDividend(books, dividend, before)) return date;
    date = before;
  }
}

const isInterest = (books: Books, { cusip }: Dividend): boolean => isBond(books.reference.security(cusip));

/** Where the ex-date follows the record date, a seller passes the dividend on to its buyer with a due bill. */
export const hasDueBills = (books: Books, dividend: Dividend): boolean =>
  (dividend.exDate ?? '') > dividend.recordDate && !isInterest(books, dividend);

/**
 * The day whose closing positions count. Interest goes by the day before it is payable (G.3). With due bills it is their
 * redemption date, which we take to be the day on which the last trades before the ex-date settle [A].
 */
export function entitlingDate(books: Books, dividend: Dividend): string {
  const { recordDate, payableDate, exDate = recordDate } = dividend;
  const calendar = calendarOf(books);
  if (isInterest(books, dividend)) return calendar.settlementDay(payableDate, -1) ?? recordDate;
  const lastCum = hasDueBills(books, dividend) ? calendar.tradingDay(exDate, -1) : undefined;
  return (lastCum && regularWay(books, lastCum)) ?? recordDate;
}

/** G.3: due bills are settled on the morning after their redemption date. */
export function paymentDate(books: Books, dividend: Dividend): string {
  const afterRedemption =
    hasDueBills(books, dividend) && calendarOf(books).settlementDay(entitlingDate(books, dividend), 1);
  return afterRedemption || dividend.payableDate;
}

/** Section 8(d). With due bills the cut-off comes before the positions close, so no trade can be recorded between. */
export function lastDayForLateTrades(books: Books, dividend: Dividend, today: string): string | undefined {
  if (hasDueBills(books, dividend)) return undefined;
  return calendarOf(books).settlementDay(dividend.payableDate, -parametersOn(books, today)['dividend.lateTradeDays']);
}

/** Interest that is announced on its payable date still finds that day's positions, if its record date is no earlier. */
export const hasClosed = (books: Books, dividend: Dividend, date: string): boolean =>
  dividend.recordDate < date && entitlingDate(books, dividend) < date;
