// Procedure XV: Net Unsettled Positions, and Net Balance Order Unsettled Positions.

import { exact } from '../../../events/amounts.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { isAtRisk } from '../../../projections/cns-accounts.ts';
import { contractsIn } from '../../../projections/open-contracts.ts';
import { markOf, valueAt } from '../marks.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import type { RiskModel } from './classification.ts';

export type PortfolioName = 'cns' | 'balance-orders';

/** One member's net in one security, in one of its two portfolios. */
export interface Exposure {
  readonly member: string;
  readonly portfolio: PortfolioName;
  quantity: number;
  /** What the member has so far been charged for it: contract money, or today's mark. */
  chargedCents: number;
}

export interface Exposures {
  readonly net: readonly Exposure[];
  /** Its open positions outside E, which are what has failed. */
  readonly open: readonly Position[];
}

/** The securities in which anybody can be exposed, in order of listing, which fixes the order of every sum. */
export function exposedCusips({ reference, accounts, trades, warehouse, unpaid }: Books): string[] {
  return reference.cusips.names.filter(
    (cusip) =>
      accounts.hasPositions(cusip) ||
      trades.lotsIn(cusip).length > 0 ||
      warehouse.hasItems(cusip) ||
      unpaid.hasShares(cusip),
  );
}

function netted(parts: Exposure[]): Exposure[] {
  const net = new Map<string, Exposure>();
  for (const part of parts) {
    const key = part.portfolio === 'cns' ? part.member : ` ${part.member}`;
    const earlier = net.get(key);
    if (earlier === undefined) {
      net.set(key, part);
    } else {
      earlier.quantity = exact(earlier.quantity + part.quantity);
      earlier.chargedCents = exact(earlier.chargedCents + part.chargedCents);
    }
  }
  return [...net.values()];
}

/** Trades count from their trade date, however early they were recorded. */
const tradedThrough = revised(SUPERSEDED.tradedThrough, (_books: Books, date: string): string | undefined => date);

/** Addendum K: a Balance Order is guaranteed through the close of its settlement date. */
const leavesAtItsClose = revised(SUPERSEDED.leavesAtItsClose, (_books: Books): boolean => true);

/** CNS: trades not yet due, and open positions outside E [A]. Balance Orders: those not yet past their date. */
export function exposuresIn(books: Books, cusip: string, { date, isSettled }: RiskModel, only?: string): Exposures {
  const parts: Exposure[] = [];
  const open = books.accounts.positionsIn(cusip, only).filter(isAtRisk);
  if (open.length > 0) {
    const mark = markOf(books, cusip, books.day.latest?.date ?? date);
    for (const { member, quantity } of open)
      parts.push({ member, portfolio: 'cns', quantity, chargedCents: valueAt(mark, quantity) });
  }

  const portfolio = books.reference.security(cusip).cnsEligible ? 'cns' : 'balance-orders';
  const { isPending, balanceOrders } = contractsIn(books.warehouse, cusip, {
    date,
    tradedThrough: tradedThrough(books, date),
    withDueToday: !((isSettled || !books.day.open) && leavesAtItsClose(books)),
  });
  for (const { member, quantity, moneyCents } of books.trades.netIn(cusip, isPending, only)) {
    parts.push({ member, portfolio, quantity, chargedCents: moneyCents });
  }

  for (const { receiver, deliverer, quantity, moneyCents } of balanceOrders) {
    if ((only ?? receiver) === receiver)
      parts.push({ member: receiver, portfolio: 'balance-orders', quantity, chargedCents: moneyCents });
    if ((only ?? deliverer) === deliverer) {
      parts.push({ member: deliverer, portfolio: 'balance-orders', quantity: -quantity, chargedCents: -moneyCents });
    }
  }

  const isNetAlready =
    parts.length <= 1 || (parts.length === open.length && open.every(({ subAccount }) => subAccount === 'A'));
  return { net: isNetAlready ? parts : netted(parts), open };
}
