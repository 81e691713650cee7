// Procedure XV: mark-to-market, against the money that has really been settled.

import type { Books } from '../../../projections/books.ts';
import { markOf, valueAt } from '../marks.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import type { Risk } from './classification.ts';
import type { Exposures } from './exposures.ts';

/** Two terms, each floored at zero [A for the second]. */
export const markToMarket = revised(
  SUPERSEDED.markToMarket,
  (_books: Books, losses: { cns: number; balanceOrders: number }): number =>
    Math.max(0, losses.cns) + Math.max(0, losses.balanceOrders),
);

/** Exposures are charged at today's mark, which is not paid until the close. Until then the rest counts too. */
export const countsUnpaid = (books: Books): boolean =>
  isOn(books, 'marginsUnpaidMoney') && books.day.latest !== undefined;

/** A part of what a member's next settlement will cost it, and the shares of its last one that this stands against. */
export interface UnpaidPart {
  readonly member: string;
  readonly cents: number;
  readonly carried: number;
}

/** Shares received could be sold at the latest close. Those delivered are owed for at the mark. */
export function* unpaidIn(
  books: Books,
  risk: Risk,
  date: string,
  { open }: Exposures,
  only?: string,
): Generator<UnpaidPart> {
  const { cusip } = risk.security;
  const mark = markOf(books, cusip, date);
  for (const { member, quantity } of open) yield { member, cents: -valueAt(mark, quantity), carried: quantity };
  for (const { member, quantity, moneyCents } of books.trades.netIn(cusip, (lot) => lot.joined, only))
    yield { member, cents: moneyCents, carried: -quantity };
  for (const { member, received, segregated } of books.unpaid.sharesIn(cusip, only)) {
    const quantity = received + segregated;
    yield { member, cents: -valueAt(quantity > 0 ? risk : mark, quantity), carried: quantity };
  }
}

/** What the member's positions stood at when it last paid, and what has been posted to them since. */
export const carriedCents = ({ money }: Books, member: string, date: string): number =>
  (money.lastSettlement(member)?.closingValueCents ?? 0) + money.postedCents(member, 'miscellaneous', date);

export const hasUnpaid = ({ trades, unpaid }: Books, cusip: string, only?: string): boolean =>
  unpaid.sharesIn(cusip, only).length > 0 || trades.netIn(cusip, (lot) => lot.joined, only).length > 0;
