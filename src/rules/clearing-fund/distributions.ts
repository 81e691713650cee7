// A price falls on the ex-date, and the dividend that makes up for it comes later. To margin that fall is no loss, and
// no return [A].

import { cutToNewShares, divideRounded, MICROS_PER_CENT, toMicros, valueCents } from '../../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../../events/dates.ts';
import { isAgainstPayment } from '../../../events/implied.ts';
import type { Books } from '../../../projections/books.ts';
import type { Actions, Dividend, Entitlements } from '../../../projections/corporate-actions.ts';
import { marginPrice } from '../../../projections/kept-portfolios.ts';
import { adjustedClose, closesBefore } from '../../../projections/prices.ts';
import { isBond } from '../../../projections/reference.ts';
import { inSharesOf } from '../corporate-actions/accruals.ts';
import { partsCut } from '../corporate-actions/carry.ts';
import { exDateOf, hasClosed, paymentDate } from '../corporate-actions/dividend-dates.ts';
import { entitledNow, sharesEarned } from '../corporate-actions/entitlements.ts';
import { currentCusip } from '../corporate-actions/lineage.ts';
import { isOn } from '../superseded/switches.ts';
import type { ReturnsFacts } from './returns.ts';
import { dailyReturns } from './returns.ts';

/** What a member is owed of a security, or owes if negative, with no money to pay for it. */
export interface OwedPart {
  readonly member: string;
  readonly quantity: number;
  /** The cash, and the value of the fraction of a share. */
  readonly cents: number;
  /** Whether the positions that earn it have closed. */
  readonly isAccrued: boolean;
  readonly paidOn: string;
}

const dividendsOf = ({ dividends, entitlements }: Actions): (Dividend & Partial<Entitlements>)[] => [
  ...dividends,
  ...entitlements,
];

/** By security, the dividends that the closes up to a date no longer include, and that have not been paid. */
export function distributionsOwed(books: Books, date: string, isSettled: boolean): Map<string, OwedPart[]> {
  const owed = new Map<string, OwedPart[]>();
  if (!isOn(books, 'marginsDistributions')) return owed;
  const day = dayNumber(date);
  const isUnpaid = ({ shareRate, distributed, paidOn }: Dividend & Partial<Entitlements>): boolean =>
    shareRate === undefined ? !paidOn || (isSettled ? paidOn > date : !books.day.hasPassed(paidOn)) : !distributed;

  for (const each of books.corporateActions.all().flatMap(dividendsOf).filter(isUnpaid)) {
    const dividend = each.rows ? each : { ...each, ...inSharesOf(books, each, date) };
    const lastClose = books.prices.closeBefore(currentCusip(books, dividend.cusip), day + 1);
    if (
      isBond(books.reference.security(dividend.cusip)) ||
      !lastClose ||
      dateOfDay(lastClose.day) < exDateOf(books, dividend)
    )
      continue;
    if (!dividend.rows && hasClosed(books, dividend, date)) continue;
    const shares = sharesEarned(books, dividend, dividend.accrued ?? date);
    const price = marginPrice(books, shares.newCusip, day);
    if (price === undefined) continue;

    const cashMicros = toMicros(dividend.rate) + toMicros(shares.cash ?? '0');
    const paidOn = dividend.paidOn ?? paymentDate(books, dividend);
    const parts = (dividend.rows ?? entitledNow(books, dividend))
      .filter(isEntitledAtRisk)
      .map(({ member, quantity }) => {
        const whole = cutToNewShares(quantity, shares);
        const fraction = divideRounded(
          BigInt(partsCut(quantity, whole, shares)) * BigInt(price),
          BigInt(shares.oldShares * MICROS_PER_CENT),
        );
        const cents = valueCents(quantity, cashMicros, 1) + Number(fraction);
        return { member, quantity: whole, cents, isAccrued: dividend.rows !== undefined, paidOn };
      });
    owed.set(shares.newCusip, [...(owed.get(shares.newCusip) ?? []), ...parts]);
  }
  return owed;
}

const isEntitledAtRisk = ({ subAccount, quantity }: Entitlements['rows'][number]): boolean =>
  quantity !== 0 && isAgainstPayment(subAccount);

/** A share with its dividend is worth `factor` times the close of `day`, which is the first without it. */
export interface Payout {
  readonly day: number;
  readonly factor: number;
}

/** The dividends that the books keep of a security and of the CUSIPs that it continues. These are statistics, like its returns. */
export function payoutsOf(books: Books, cusip: string, own = cusip): Payout[] {
  const actions = books.corporateActions.at(books.reference.cusips.indexOf(own));
  const history = actions && books.prices.historyOf(cusip);
  if (!actions || !history || isBond(books.reference.security(cusip)) || !isOn(books, 'marginsDistributions'))
    return [];
  const payouts = dividendsOf(actions).flatMap((each) => {
    const dividend = each.rows ? each : inSharesOf(books, each, exDateOf(books, each));
    const index = closesBefore(history, dayNumber(exDateOf(books, dividend)));
    if (index === 0 || index === history.days.length) return [];
    const [day, close] = [history.days[index], history.pricesMicros[index]];
    const paidIn = dividend.newCusip === undefined ? close : firstCloseFrom(books, dividend.newCusip, day);
    // Without a price for the spin-off, the whole fall is taken to be its value.
    if (paidIn === undefined)
      return { day, factor: Math.max(1, adjustedClose(history, index - 1) / adjustedClose(history, index)) };
    return { day, factor: 1 + (toMicros(dividend.rate) + Number(dividend.shareRate ?? 0) * paidIn) / close };
  });
  return actions.predecessor ? [...payoutsOf(books, cusip, actions.predecessor.cusip), ...payouts] : payouts;
}

/** As it was submitted. If it has none from that day on, it is its last. */
function firstCloseFrom(books: Books, cusip: string, day: number): number | undefined {
  const history = books.prices.historyOf(cusip);
  return history?.pricesMicros.at(Math.min(closesBefore(history, day), history.days.length - 1));
}

/** By how much the payouts after one day, and through another, raise the later close. */
export const paidOutBetween = (payouts: readonly Payout[], after: number, through: number): number =>
  payouts.reduce((product, { day, factor }) => (day > after && day <= through ? product * factor : product), 1);

/** `dailyReturns`, with each payout added back on its day. */
export function totalReturns(books: Books, cusip: string, window: Int32Array, returns: Float64Array): ReturnsFacts {
  const facts = dailyReturns(books.prices.historyOf(cusip), window, returns);
  for (const { day, factor } of payoutsOf(books, cusip)) {
    const index = window.findIndex((each) => each >= day) - 1;
    if (index >= returns.length - facts.span) returns[index] = (1 + returns[index]) * factor - 1;
  }
  return facts;
}
