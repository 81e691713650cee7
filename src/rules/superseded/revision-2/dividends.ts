// Procedure VII.G: a cash dividend or interest payment debits shorts and credits longs on the payable date.

import { formatCents, formatMicros, toMicros } from '../../../../events/amounts.ts';
import { addDays } from '../../../../events/dates.ts';
import type { EventOf, Outcome } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Position } from '../../../../projections/cns-accounts.ts';
import type { Dividend, Entitlements } from '../../../../projections/corporate-actions.ts';
import { sameDates } from '../../../../projections/corporate-actions.ts';
import { isBond } from '../../../../projections/reference.ts';
import { calendarOf } from '../../calendar/calendar.ts';
import { comingDate } from '../../day/today.ts';
import { heldForDefaulters } from '../../membership/guarantee.ts';
import { notCurrentSecurity, refuseIf } from '../../refusal.ts';
import type { Rule } from '../../rule.ts';
import { parametersOn } from '../../rulebook/in-force.ts';
import { revised } from '../revised.ts';
import { SUPERSEDED } from '../table.ts';
import { amountsOf, restateEntitlements } from './entitlements.ts';

/** The closing positions that count: the record date's, but for interest those of the day before it is payable (G.3). */
const entitlementDate = revised(
  SUPERSEDED.entitlementDate,
  (books: Books, { cusip, recordDate, payableDate }: Dividend): string =>
    isBond(books.reference.security(cusip))
      ? (calendarOf(books).settlementDay(payableDate, -1) ?? recordDate)
      : recordDate,
);

/** Interest that is announced on its payable date still finds that day's positions, if its record date is no earlier. */
const hasClosed = (books: Books, dividend: Dividend, date: string): boolean =>
  dividend.recordDate < date && entitlementDate(books, dividend) < date;

const accruedLike = (books: Books, dividend: Dividend): Entitlements | undefined =>
  books.reference.cusips.has(dividend.cusip)
    ? books.corporateActions.in(dividend.cusip).entitlements.find((kept) => sameDates(kept, dividend))
    : undefined;

const withdrawEarlier = revised(SUPERSEDED.withdrawEarlier, (books: Books, dividend: Dividend): Outcome[] => {
  const { cusip, recordDate: date, payableDate } = dividend;
  return books.corporateActions.in(cusip).dividends.some((earlier) => sameDates(earlier, dividend))
    ? [{ type: 'CorporateActionWithdrawn', cusip, action: 'dividend', date, payableDate }]
    : [];
});

/** Announcing one again for the same dates replaces it. After its record date, the difference is posted. */
export const cashDividend: Rule<Omit<EventOf<'CashDividend'>, 'kind'>> = {
  refusal(books, dividend) {
    const { cusip, recordDate, payableDate, exDate = recordDate } = dividend;
    if (accruedLike(books, dividend)) return calendarOf(books).outside(exDate);
    return (
      notCurrentSecurity(books, cusip) ??
      calendarOf(books).outside(recordDate) ??
      calendarOf(books).outside(payableDate) ??
      calendarOf(books).outside(exDate) ??
      refuseIf(payableDate < recordDate, 'dates-out-of-order', 'the payable date lies before the record date') ??
      refuseIf(
        books.day.latest !== undefined && hasClosed(books, dividend, comingDate(books)),
        'too-late',
        `the positions of ${recordDate} have closed`,
      )
    );
  },

  *outcomes(books, { type: _, id: __, ...dividend }) {
    const accrued = accruedLike(books, dividend);
    if (accrued) return yield* restateEntitlements(books, accrued, { ...accrued, ...dividend }, 'corrected');
    yield* withdrawEarlier(books, dividend);
    yield { ...dividend, type: 'DividendAnnounced' };
  },
};

const keepEntitlements = revised(
  SUPERSEDED.keepEntitlements,
  (books: Books, dividend: Dividend, positions: readonly Position[], accrued: string): Outcome[] => {
    const keptThrough = addDays(dividend.payableDate, parametersOn(books, accrued)['dividend.daysKept']);
    const rows = positions.map(({ member, subAccount, quantity }) => ({ member, subAccount, quantity }));
    // Two that an earlier revision took for the same dates are paid as one from here on.
    const twin = accruedLike(books, dividend);
    const rate = formatMicros(toMicros(dividend.rate) + toMicros(twin?.rate ?? '0'));
    return [{ type: 'EntitlementsSet', ...dividend, rate, accrued, keptThrough, rows }];
  },
);

function* accrue(
  books: Books,
  dividend: Dividend,
  date: string,
  isDue: (other: Dividend) => boolean,
): Generator<Outcome> {
  const { cusip, recordDate, payableDate, rate } = dividend;
  // Only a date before the log's first day lies in the past, and nobody had a position then.
  const positions = hasClosed(books, dividend, date)
    ? []
    : [...books.accounts.positionsIn(cusip), ...heldForDefaulters(books, cusip)];
  const { cents, roundingCents } = amountsOf(books, cusip, { rate, rows: positions });
  if (positions.length > 0) {
    yield {
      type: 'MoneyPosted',
      line: 'dividends',
      reason: `record date ${recordDate}`,
      cusip,
      payable: payableDate,
      rounding: formatCents(roundingCents),
      rows: positions.map(({ member }, index) => ({ member, amountCents: cents[index] })),
    };
  }
  const isOneOfTwo = books.corporateActions
    .in(cusip)
    .dividends.some((other) => other.recordDate === recordDate && !isDue(other));
  yield { type: 'DividendAccrued', cusip, recordDate, payableDate: isOneOfTwo ? payableDate : undefined };
  yield* keepEntitlements(books, dividend, positions, date);
}

/** At the last close on or before the date whose positions count. */
export function* accrueDividends(books: Books, date: string): Generator<Outcome> {
  const nextDate = calendarOf(books).settlementDay(date, 1);
  const isDue = (dividend: Dividend): boolean => nextDate === undefined || entitlementDate(books, dividend) < nextDate;
  for (const dividend of books.corporateActions.all().flatMap(({ dividends }) => dividends)) {
    if (isDue(dividend)) yield* accrue(books, dividend, date, isDue);
  }
}
