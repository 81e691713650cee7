// What the house would be left with if a member defaulted now: the same terms as a real default's, for all at once.

import { cutToNewShares } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { isAtRisk } from '../../projections/cns-accounts.ts';
import type { Security } from '../../projections/reference.ts';
import { findUnpaidItems } from '../engine/findings/unpaid.ts';
import type { Log } from '../log/log.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { distributionsOwed } from '../rules/clearing-fund/distributions.ts';
import { exposedCusips } from '../rules/clearing-fund/exposures.ts';
import { undistributed } from '../rules/corporate-actions/distributions.ts';
import { sharesEarned } from '../rules/corporate-actions/entitlements.ts';
import { comingDate } from '../rules/day/today.ts';
import { groupBy } from '../rules/group-by.ts';
import { findMark, type Mark } from '../rules/marks.ts';
import { asSent } from '../rules/membership/ceasing-to-act.ts';
import { closesOutInCash, isGuaranteedItem, isGuaranteedLot, unpaidReceipts } from '../rules/membership/guarantee.ts';
import { Tally } from '../rules/tally.ts';

/** Buys are positive. With no date it is due already. */
export interface Leg {
  readonly member: string;
  readonly quantity: number;
  readonly moneyCents: number;
  readonly due?: string;
}

export interface Guaranteed {
  readonly security: Security;
  /** The latest close. */
  readonly mark: Mark;
  readonly inCash: boolean;
  readonly legs: readonly Leg[];
}

const sidesOf = (buyer: string, seller: string, quantity: number, moneyCents: number, due: string): Leg[] => [
  { member: buyer, quantity, moneyCents, due },
  { member: seller, quantity: -quantity, moneyCents: -moneyCents, due },
];

function legsIn(books: Books, cusip: string): Leg[] {
  const legs: Leg[] = [];
  for (const { member, quantity } of books.accounts.positionsIn(cusip).filter(isAtRisk))
    legs.push({ member, quantity, moneyCents: 0 });
  for (const { member, segregated } of books.unpaid.sharesIn(cusip)) {
    const inE = Math.max(0, Math.min(segregated, books.accounts.quantityOf(cusip, member, 'E')));
    legs.push({ member, quantity: unpaidReceipts(books, cusip, member) + inE, moneyCents: 0 });
  }
  for (const lot of books.trades.lotsIn(cusip).filter((each) => isGuaranteedLot(books, each))) {
    for (const { member, quantity, moneyCents } of books.trades.netIn(cusip, (each) => each === lot))
      legs.push(
        lot.joined ? { member, quantity: 0, moneyCents } : { member, quantity, moneyCents, due: lot.settlementDate },
      );
  }
  for (const item of books.warehouse.itemsIn(cusip).filter((each) => isGuaranteedItem(books, each)))
    legs.push(...sidesOf(item.receiver, item.deliverer, item.quantity, item.moneyCents, item.settlementDate));
  return legs;
}

/** By security, the shares of distributions that are still to appear, and the dividends that the latest closes already lack. */
function sharesOwed(books: Books): Map<string, Leg[]> {
  const legs = undistributed(books).flatMap((dividend) => {
    const terms = sharesEarned(books, dividend, dividend.accrued);
    return dividend.rows.map(({ member, quantity }) => ({
      cusip: terms.newCusip,
      member,
      quantity: cutToNewShares(quantity, terms),
      moneyCents: 0,
      due: dividend.paidOn,
    }));
  });
  // The cash of an accrued dividend has been posted, so only those that are not accrued yet are added.
  const announced = [...distributionsOwed(books, marginDate(books), false)].flatMap(([cusip, parts]) =>
    parts.flatMap(({ member, quantity, cents, isAccrued, paidOn }) =>
      isAccrued ? [] : { cusip, member, quantity, moneyCents: -cents, due: paidOn },
    ),
  );
  return groupBy(
    [...legs, ...announced].filter(({ quantity, moneyCents }) => quantity !== 0 || moneyCents !== 0),
    ({ cusip }) => cusip,
  );
}

/** Security by security, so that a whole market is never held at once. It can be gone through again. */
export async function guaranteedBy(log: Log, books: Books): Promise<() => Generator<Guaranteed>> {
  const unpaid = (await findUnpaidItems(log, books)).flatMap((found) => asSent(books, found));
  const takenOut = groupBy(unpaid, ({ cusip }) => cusip);
  const after = addDays(marginDate(books), 1);
  const owed = sharesOwed(books);
  return function* () {
    for (const cusip of exposedCusips(books, owed)) {
      const mark = findMark(books, cusip, after);
      const opposites = (takenOut.get(cusip) ?? []).flatMap((trade) =>
        sidesOf(trade.seller, trade.buyer, trade.quantity, trade.moneyCents, trade.settlementDate),
      );
      if (mark)
        yield {
          security: books.reference.security(cusip),
          mark,
          inCash: closesOutInCash(books, cusip, marginDate(books)),
          legs: [...legsIn(books, cusip), ...opposites, ...(owed.get(cusip) ?? [])],
        };
    }
  };
}

/** What each member owes before any of its legs: its positions as it last paid for them, and what has been posted. */
export function owedAlready(books: Books): Tally {
  const owed = new Tally(books);
  for (const member of books.reference.members.names) {
    owed.add(member, books.money.lastSettlement(member)?.closingValueCents ?? 0);
    owed.add(member, books.money.unsettledCnsCents(member) + books.unpaid.balanceOrderCents(member));
    owed.add(member, books.money.postedCents(member, 'fees', comingDate(books)));
  }
  return owed;
}
