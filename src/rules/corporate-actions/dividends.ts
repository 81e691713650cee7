// A cash dividend or interest payment debits shorts and credits longs by their record-date closing position, on the
// payable date [P; details A].
import { formatCents, MICROS_PER_CENT, roundEach, toMicros } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Dividend } from '../../../projections/corporate-actions.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { comingDate } from '../day/today.ts';
import { notCurrentSecurity, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';

export const cashDividend: Rule<EventOf<'CashDividend'>> = {
  refusal: (books, { cusip, recordDate, payableDate }) =>
    notCurrentSecurity(books, cusip) ??
    calendarOf(books).outside(recordDate) ??
    calendarOf(books).outside(payableDate) ??
    refuseIf(payableDate < recordDate, 'dates-out-of-order', 'the payable date lies before the record date') ??
    refuseIf(
      books.day.latest !== undefined && recordDate < comingDate(books),
      'too-late',
      `the positions of ${recordDate} have closed`,
    ),
  outcomes: (_books, { id: _, ...dividend }) => [{ ...dividend, type: 'DividendAnnounced' }],
};

function* accrue(books: Books, { cusip, recordDate, payableDate, rate }: Dividend, date: string): Generator<Outcome> {
  // Only a record date before the log's first day lies in the past, and nobody had a position then.
  const positions = recordDate < date ? [] : books.accounts.positionsIn(cusip);
  const { cents, roundingCents } = roundEach(
    positions.map(({ quantity }) => BigInt(-quantity) * BigInt(toMicros(rate))),
    BigInt(MICROS_PER_CENT * pricedPer(books.reference.security(cusip))),
  );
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
  yield { type: 'DividendAccrued', cusip, recordDate };
}

/** At the last close on or before each record date. */
export function* accrueDividends(books: Books, date: string): Generator<Outcome> {
  const nextDate = calendarOf(books).settlementDay(date, 1);
  for (const dividend of books.corporateActions.all().flatMap(({ dividends }) => dividends)) {
    if (nextDate === undefined || dividend.recordDate < nextDate) yield* accrue(books, dividend, date);
  }
}
