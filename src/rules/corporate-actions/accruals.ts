// Procedure VII.G: fixing who has earned a dividend. That is done at a close, unless those positions will never close.

import { formatMicros, together, toMicros } from '../../../events/amounts.ts';
import { addDays, laterOf } from '../../../events/dates.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Dividend, Entitlements } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { convertedPrice } from '../../../projections/prices.ts';
import { isBond } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { comingDate } from '../day/today.ts';
import { findMark } from '../marks.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import {
  entitlingDate,
  hasClosed,
  hasDueBills,
  isCumDividend,
  lastDayForLateTrades,
  paymentDate,
} from './dividend-dates.ts';
import { accruedLike, countsPending, entitledNow, restateEntitlements, withSides } from './entitlements.ts';
import { cusipBefore, lineageOf } from './lineage.ts';
import { hasBeenRedeemed, redemptionOf } from './redemptions.ts';
import { goesIntoLive } from './standing.ts';

/** A dividend of this share of the price or more would pass for a market move, so margin looks back at it for longer [A]. */
const LARGE = 0.02;

/** A rate is for a share of the record date. With due bills, a split can come between that and the positions that earn it. */
export function inSharesOf(books: Books, dividend: Dividend, date: string): Dividend {
  if (!hasDueBills(books, dividend) || dividend.kind === 'stock') return dividend;
  const since = addDays(dividend.recordDate, 1);
  const splits = lineageOf(books, cusipBefore(books, dividend.cusip, since), since).flatMap((action) =>
    action.terms?.newCusip === action.cusip && !action.dividend && action.date <= date ? action.terms : [],
  );
  const converted = (rate: string): string =>
    toMicros(rate) === 0 ? rate : formatMicros(convertedPrice(toMicros(rate), together(splits)));
  return {
    ...dividend,
    rate: converted(dividend.rate),
    shareRate: dividend.shareRate && converted(dividend.shareRate),
  };
}

function keptThrough(books: Books, dividend: Dividend, accrued: string, paidOn: string): string {
  const price = findMark(books, dividend.cusip, accrued)?.priceMicros ?? 0;
  const isLarge =
    dividend.kind !== undefined ||
    (toMicros(dividend.rate) >= LARGE * price && !isBond(books.reference.security(dividend.cusip)));
  return addDays(
    laterOf(paidOn, accrued),
    parametersOn(books, comingDate(books))[isLarge ? 'prices.daysKept' : 'dividend.daysKept'],
  );
}

type Accrual = Dividend & Pick<Entitlements, 'accrued' | 'rows' | 'lateThrough' | 'countsPending'>;

/** Shares that one dividend credits to inventory must not earn another of the same moment, so all accruals are read first. */
function* accrue(books: Books, accruals: readonly Accrual[]): Generator<Outcome> {
  for (const accrual of accruals) {
    const { cusip, recordDate, payableDate, kind, newCusip, accrued } = accrual;
    const { cnsEligible, whenIssued } = books.reference.security(cusip);
    const hasEnded = hasBeenRedeemed(books, cusip) !== undefined;
    const paidOn = paymentDate(books, accrual);
    const { rate, shareRate } = inSharesOf(books, accrual, accrued);
    // Two that revision 1 took for the same dates are paid as one.
    const twin = accruedLike(books, accrual);
    const entitlements: Entitlements = {
      ...accrual,
      rate: formatMicros(toMicros(rate) + toMicros(twin?.rate ?? '0')),
      shareRate,
      paidOn,
      keptThrough: keptThrough(books, accrual, accrued, paidOn),
      outsideCns: hasEnded || !cnsEligible || undefined,
      lateThrough: whenIssued ? undefined : accrual.lateThrough,
      rows: hasEnded ? [] : accrual.rows,
    };
    yield { type: 'DividendAccrued', cusip, recordDate, payableDate, kind, newCusip };
    yield* restateEntitlements(books, twin ?? { ...entitlements, rate: '0', shareRate: undefined }, entitlements);
  }
}

const announced = (books: Books): Dividend[] => books.corporateActions.all().flatMap(({ dividends }) => dividends);

const asTheBooksStand = (
  books: Books,
  dividend: Dividend,
  accrued: string,
  lateThrough: string | undefined,
): Accrual => ({
  ...{ ...dividend, accrued, lateThrough },
  countsPending: countsPending(books, dividend.cusip) || undefined,
  rows: entitledNow(books, dividend),
});

/** At the last close on or before the date whose positions count. */
export function accrueDividends(books: Books, date: string): Iterable<Outcome> {
  const nextDate = calendarOf(books).settlementDay(date, 1);
  const due = announced(books).filter((each) => nextDate === undefined || entitlingDate(books, each) < nextDate);
  return accrue(
    books,
    due.map((each) => asTheBooksStand(books, each, date, lastDayForLateTrades(books, each, date))),
  );
}

/** Nobody had a position before the log's first day, so only its trades earn such a dividend, as late ones do. */
function beforeTheLog(books: Books, dividend: Dividend, firstDate: string): Accrual {
  const accrual = asTheBooksStand(
    books,
    dividend,
    entitlingDate(books, dividend),
    lastDayForLateTrades(books, dividend, firstDate),
  );
  const isInTime = firstDate <= (accrual.lateThrough ?? '') && accrual.countsPending;
  const trades = isInTime
    ? books.trades.netIn(dividend.cusip, (lot) => isCumDividend(books, dividend, lot.tradeDate))
    : [];
  return { ...accrual, countsPending: isInTime || undefined, rows: withSides(books, [], trades) };
}

/** Whether the security's holders are about to be merged into another's, or paid off. */
function endsBy(books: Books, cusip: string, date: string): boolean {
  const next = books.corporateActions.in(cusip).conversions.find((each) => !isSplit(each) && each.effective <= date);
  const isRedeemed = (redemptionOf(books, cusip)?.effective ?? '~') <= date;
  return isRedeemed || (next !== undefined && (goesIntoLive(books, next) || endsBy(books, next.newCusip, date)));
}

/**
 * Before anything else as a day opens. Where due bills are outstanding and the security ends, as when a spin-off clears the
 * way for a merger, they are redeemed on its last positions [A].
 */
export function accrueAtOpen(books: Books, date: string): Iterable<Outcome> {
  const { latest } = books.day;
  if (!latest)
    return accrue(
      books,
      announced(books)
        .filter((each) => hasClosed(books, each, date))
        .map((each) => beforeTheLog(books, each, date)),
    );
  const outstanding = announced(books).filter(
    (each) => hasDueBills(books, each) && each.recordDate < date && endsBy(books, each.cusip, date),
  );
  return accrue(
    books,
    outstanding.map((each) => asTheBooksStand(books, each, latest.date, date)),
  );
}
