// Announcing a dividend: in cash, in the security's own shares, or in those of a spin-off.

import { laterOf } from '../../../events/dates.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Dividend, Entitlements } from '../../../projections/corporate-actions.ts';
import { sameDividend } from '../../../projections/corporate-actions.ts';
import { isBond } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { comingDate } from '../day/today.ts';
import type { Refusal } from '../refusal.ts';
import { notCurrentSecurity, refuseIf, unknownSecurity } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { inSharesOf } from './accruals.ts';
import { entitlingDate, hasClosed } from './dividend-dates.ts';
import { accruedLike, cannotRestate, restateEntitlements } from './entitlements.ts';

type Announcement = EventOf<'CashDividend' | 'StockDividend' | 'SpinOff'>;

export function dividendOf(announcement: Announcement): Dividend {
  const { cusip, recordDate, payableDate, exDate, rate } = announcement;
  const dates = { cusip, recordDate, payableDate, exDate };
  if (announcement.type === 'CashDividend')
    return { ...dates, rate, kind: announcement.kind === 'special' ? 'special' : undefined };
  const inShares = { ...dates, rate: '0.00', shareRate: rate };
  return announcement.type === 'SpinOff'
    ? { ...inShares, kind: 'spin-off', newCusip: announcement.newCusip }
    : { ...inShares, kind: 'stock' };
}

function notPayableInShares(books: Books, { cusip, newCusip = cusip, shareRate, kind }: Dividend): Refusal | undefined {
  if (shareRate === undefined) return undefined;
  return (
    unknownSecurity(books, newCusip) ??
    refuseIf(
      kind === 'spin-off' && newCusip === cusip,
      'cusip-changed',
      `${cusip} cannot spin itself off; use a StockDividend`,
    ) ??
    refuseIf(
      [cusip, newCusip].some((each) => isBond(books.reference.security(each))),
      'different-class',
      'only a share earns shares, and it earns no bonds',
    )
  );
}

/** The ex-date chose the positions, and those have closed. */
const movesExDate = (books: Books, accrued: Entitlements, { exDate }: Dividend): Refusal | undefined =>
  refuseIf(
    exDate !== undefined && entitlingDate(books, { ...accrued, exDate }) !== entitlingDate(books, accrued),
    'too-late',
    `the positions of ${accrued.accrued} have earned it, and that ex-date would choose another day's; withdraw it, and pay it by adjustments`,
  );

function corrected(books: Books, accrued: Entitlements, announced: Dividend): Entitlements {
  const { rate, shareRate } = inSharesOf(books, { ...announced, exDate: accrued.exDate }, accrued.accrued);
  return { ...accrued, rate, shareRate };
}

export const withdrawalOf = ({
  cusip,
  recordDate: date,
  payableDate,
  kind,
  newCusip,
}: Dividend): EventOf<'CorporateActionWithdrawn'> => ({
  type: 'CorporateActionWithdrawn',
  action: kind === 'stock' ? 'stock-dividend' : kind === 'spin-off' ? kind : 'dividend',
  ...{ cusip, date, payableDate, kind, newCusip },
});

/** Announcing one again, of the same kind and dates, replaces it. Once it has been earned, only its rate can change. */
export const dividend: Rule<Announcement> = {
  refusal(books, announcement) {
    const announced = dividendOf(announcement);
    const { cusip, recordDate, payableDate, exDate = recordDate } = announced;
    const calendar = calendarOf(books);
    const accrued = accruedLike(books, announced);
    if (accrued)
      return (
        calendar.outside(exDate) ??
        movesExDate(books, accrued, announced) ??
        cannotRestate(books, accrued, corrected(books, accrued, announced))
      );
    return (
      notCurrentSecurity(books, cusip) ??
      notPayableInShares(books, announced) ??
      calendar.outside(recordDate) ??
      calendar.outside(payableDate) ??
      calendar.outside(exDate) ??
      refuseIf(payableDate < recordDate, 'dates-out-of-order', 'the payable date lies before the record date') ??
      refuseIf(
        books.day.latest !== undefined && hasClosed(books, announced, comingDate(books)),
        'too-late',
        `the positions of ${laterOf(recordDate, entitlingDate(books, announced))} have closed`,
      )
    );
  },

  *outcomes(books, announcement) {
    const announced = dividendOf(announcement);
    const { cusip } = announced;
    const accrued = accruedLike(books, announced);
    if (accrued) return yield* restateEntitlements(books, accrued, corrected(books, accrued, announced), 'corrected');
    if (books.corporateActions.in(cusip).dividends.some((earlier) => sameDividend(earlier, announced)))
      yield withdrawalOf(announced);
    yield { ...announced, type: 'DividendAnnounced' };
  },
};
