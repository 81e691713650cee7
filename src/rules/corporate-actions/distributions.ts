// Rule 11, section 8(b), (c) and (e): the shares of a stock dividend or a spin-off appear as their day opens. Longs get
// longer and shorts get shorter, also where they have settled since the positions closed.

import { formatMicros, toMicros } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { findMark } from '../marks.ts';
import { ActionCash } from './action-cash.ts';
import { addShares, keepsSubAccount } from './adding-shares.ts';
import { sharesEarned } from './entitlements.ts';
import { dividendAction } from './lineage.ts';

export const isUndistributed = ({ shareRate = '0', distributed }: Entitlements): boolean =>
  !distributed && toMicros(shareRate) > 0;

export const undistributed = (books: Books): Entitlements[] =>
  books.corporateActions.all().flatMap(({ entitlements }) => entitlements.filter(isUndistributed));

/** Whether the member still has shares of one to receive or to deliver. */
export const awaitsDistribution = (books: Books, member: string): Entitlements | undefined =>
  undistributed(books).find(({ rows }) => rows.some((row) => row.member === member && row.quantity !== 0));

export const distributionsDue = (books: Books, date: string): Entitlements[] =>
  undistributed(books)
    .filter(({ paidOn = '' }) => paidOn <= date)
    .sort((a, b) => compareText(a.cusip, b.cusip) || compareText(dividendAction(a).name, dividendAction(b).name));

export function* distribute(books: Books, dividend: Entitlements, date: string): Generator<Outcome> {
  const { cusip, recordDate, payableDate, kind, newCusip, shareRate = '0' } = dividend;
  const earned = sharesEarned(books, dividend, dividend.accrued);
  const mark = findMark(books, earned.newCusip, date);
  const rows = dividend.rows.filter(({ quantity }) => quantity !== 0);
  // A conversion at this very opening can lead into a security with no price, for which the shares then wait.
  if (!mark && rows.length > 0) return;

  const terms = { ...earned, price: mark && formatMicros(mark.priceMicros) };
  yield { type: 'SharesDistributed', cusip, recordDate, payableDate, kind, newCusip, shareRate, date, terms };
  const cash = new ActionCash(books, { ...dividendAction(dividend), terms });
  const whole = cash.inNewShares(rows);
  const sides = rows.map((row, index) => ({
    member: row.member,
    subAccount: kind === 'stock' && keepsSubAccount(books, terms.newCusip, row) ? row.subAccount : undefined,
    quantity: whole[index],
  }));
  yield* addShares(books, terms.newCusip, sides, 'distribution', date);
  yield* cash.outcomes();
}
