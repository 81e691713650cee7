// Carrying a contract along its security's lineage. Whatever arrives late, is undone or was passed by asks here what it
// is now owed, so the answer cannot depend on the path by which it came.

import type { Ratio } from '../../../events/amounts.ts';
import {
  cutToNewShares,
  divideRounded,
  exact,
  MICROS_PER_CENT,
  sum,
  toMicros,
  valueCents,
} from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { isCumDividend } from './dividend-dates.ts';
import type { Action, Terms } from './lineage.ts';
import { lineageOf, lineageOfTrade } from './lineage.ts';

export interface Shares {
  readonly cusip: string;
  readonly quantity: number;
}

/** The actions that are still ahead of a contract, and which of the dividends among them it earns. */
export interface Course {
  readonly lineage: readonly Action[];
  earns(dividend: Entitlements): boolean;
}

/** What one action gave a contract beside whole shares. */
export interface Payment {
  readonly action: Action & { terms: Terms };
  readonly cents: number;
  /** The fraction of a new share that was cut off, in parts of which the terms' `oldShares` make one. */
  readonly parts: number;
  /** What lies ahead of the new shares. */
  readonly onward: Course;
}

export interface Owed {
  /** What the contract's own shares have become. */
  readonly own: Shares;
  /** The shares that it has earned, and that have been distributed. */
  readonly earned: Shares[];
  /** How many shares it adds to the positions on which each dividend is paid. */
  readonly entitled: { dividend: Entitlements; quantity: number }[];
  readonly payments: Payment[];
}

/** Distributed shares are a position from the opening of their day, after its conversions. */
const afterDistribution = (books: Books, cusip: string, date: string): Course => ({
  lineage: lineageOf(books, cusip, addDays(date, 1)),
  earns: ({ accrued, outsideCns }) => accrued >= date && !outsideCns,
});

export const partsCut = (quantity: number, whole: number, { newShares, oldShares }: Ratio): number =>
  exact(Number(BigInt(quantity) * BigInt(newShares) - BigInt(whole) * BigInt(oldShares)));

export function carry(books: Books, held: Shares, { lineage, earns }: Course): Owed {
  let own = held;
  const owed: Omit<Owed, 'own'> = { earned: [], entitled: [], payments: [] };
  for (const [index, action] of lineage.entries()) {
    const { dividend, terms } = action;
    const { quantity } = own;
    if (dividend && !earns(dividend)) continue;
    if (dividend) owed.entitled.push({ dividend, quantity });
    if (!terms) continue;

    const given = { cusip: terms.newCusip, quantity: cutToNewShares(quantity, terms) };
    const onward = dividend?.distributed
      ? afterDistribution(books, given.cusip, dividend.distributed.date)
      : { lineage: lineage.slice(index + 1), earns };
    const cents = terms.cash
      ? valueCents(quantity, toMicros(terms.cash), pricedPer(books.reference.security(action.cusip)))
      : 0;
    owed.payments.push({
      action: { ...action, terms },
      cents,
      parts: partsCut(quantity, given.quantity, terms),
      onward,
    });
    if (dividend) {
      const { own: shares, earned, entitled, payments } = carry(books, given, onward);
      owed.earned.push(shares, ...earned);
      owed.entitled.push(...entitled);
      owed.payments.push(...payments);
    } else own = given;
  }
  return { own, ...owed };
}

/** The dates that tell which dividends a trade earns. */
export interface TradeDates {
  readonly tradeDate: string;
  /** The day that was open when it was recorded, or else the next to open. */
  readonly recorded: string;
  /** The day on which it left the pending trades, if it has. */
  readonly joined?: string;
}

/**
 * Rule 11, section 8(a) and (d). A trade earns a dividend by being in the closing positions, or else by having been made
 * before the ex-date and recorded in time.
 */
export function tradeEarns(books: Books, dividend: Entitlements, { tradeDate, recorded, joined }: TradeDates): boolean {
  const { accrued, outsideCns, countsPending = false, lateThrough = '' } = dividend;
  if (outsideCns) return false;
  if (joined !== undefined && joined <= accrued) return true;
  return (recorded <= accrued ? countsPending : recorded <= lateThrough) && isCumDividend(books, dividend, tradeDate);
}

/** Procedure II.A.C.2, note 3: outside CNS, dividends are the parties' own business. */
export const earnsNothing = (): boolean => false;

/** What an item's deliverer pays for one action: a merger's cash, and the fraction of a share at the acquirer's mark. */
export function itemCents(books: Books, { action, cents, parts }: Payment): number {
  const { newCusip, oldShares, price = '0' } = action.terms;
  if (!action.isMerger) return 0;
  const unit = BigInt(oldShares) * BigInt(MICROS_PER_CENT * pricedPer(books.reference.security(newCusip)));
  return cents + Number(divideRounded(BigInt(parts) * BigInt(toMicros(price)), unit));
}

function carryItem(
  books: Books,
  { cusip, quantity }: Shares,
  lineage: readonly Action[],
): Shares & { cashCents: number } {
  const { own, payments } = carry(books, { cusip, quantity }, { lineage, earns: earnsNothing });
  return { ...own, cashCents: sum(payments, (payment) => itemCents(books, payment)) };
}

/** For a contract outside CNS that stood before the conversions of a date: its shares, and the cash that its deliverer owes. */
export const convertShares = revised(SUPERSEDED.convertShares, (books: Books, held: Shares, date: string) =>
  carryItem(books, held, lineageOf(books, held.cusip, date)),
);

/** The cash that mergers since its date have added to a trade that settles as an item. */
export const mergerCentsOfTrade = (books: Books, trade: Shares & { tradeDate: string }): number =>
  carryItem(books, trade, lineageOfTrade(books, trade.cusip, trade.tradeDate)).cashCents;
