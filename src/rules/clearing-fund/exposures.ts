// Procedure XV: Net Unsettled Positions, and Net Balance Order Unsettled Positions.

import { exact, toMicros, valueCents } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { isAtRisk } from '../../../projections/cns-accounts.ts';
import { marginPrice } from '../../../projections/kept-portfolios.ts';
import { contractsIn } from '../../../projections/open-contracts.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { poolOf } from '../cns/transfers.ts';
import { markOf, valueAt } from '../marks.ts';
import { isOn } from '../superseded/switches.ts';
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
export function exposedCusips(
  { reference, accounts, trades, warehouse, unpaid }: Books,
  owed?: ReadonlyMap<string, unknown>,
): string[] {
  return reference.cusips.names.filter(
    (cusip) =>
      accounts.hasPositions(cusip) ||
      trades.lotsIn(cusip).length > 0 ||
      warehouse.hasItems(cusip) ||
      unpaid.hasShares(cusip) ||
      owed?.has(cusip),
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

/** What is frozen under an offer may close at the offer's price, which counts where that is worse for the member [A]. */
function lossUnderOffer(books: Books, cusip: string, { subAccount, quantity }: Position, date: string): number {
  const { offer } = books.corporateActions.in(cusip);
  const latest = marginPrice(books, cusip, dayNumber(date));
  const isFrozen = offer?.frozen && poolOf(books, cusip, { subAccount }) === subAccount;
  if (!isFrozen || !offer.price || latest === undefined || !isOn(books, 'marginsFrozenOffers')) return 0;
  const worthAt = (priceMicros: number): number =>
    valueCents(quantity, priceMicros, pricedPer(books.reference.security(cusip)));
  return Math.max(0, worthAt(latest) - worthAt(toMicros(offer.price)));
}

/** CNS: trades not yet due, and open positions outside E [A]. Balance Orders: those not yet past their date. */
export function exposuresIn(
  books: Books,
  cusip: string,
  { date, isSettled, owed }: RiskModel,
  only?: string,
): Exposures {
  const parts: Exposure[] = [];
  const open = books.accounts.positionsIn(cusip, only).filter(isAtRisk);
  if (open.length > 0) {
    const mark = markOf(books, cusip, books.day.latest?.date ?? date);
    for (const position of open) {
      const { member, quantity } = position;
      const chargedCents =
        valueAt(mark, quantity) + (position.subAccount === 'A' ? 0 : lossUnderOffer(books, cusip, position, date));
      parts.push({ member, portfolio: 'cns', quantity, chargedCents });
    }
  }

  const portfolio = books.reference.security(cusip).cnsEligible ? 'cns' : 'balance-orders';
  const { isPending, balanceOrders } = contractsIn(books.warehouse, cusip, {
    date,
    // Trades count from their trade date, however early they were recorded.
    tradedThrough: isOn(books, 'marginsFromTradeDate') ? date : undefined,
    // Addendum K: a Balance Order is guaranteed through the close of its settlement date.
    withDueToday: !((isSettled || !books.day.open) && isOn(books, 'balanceOrdersLeaveAtClose')),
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

  for (const { member, quantity, cents } of owed.get(cusip) ?? [])
    if ((only ?? member) === member) parts.push({ member, portfolio, quantity, chargedCents: -cents });

  const isNetAlready =
    parts.length <= 1 || (parts.length === open.length && open.every(({ subAccount }) => subAccount === 'A'));
  return { net: isNetAlready ? parts : netted(parts), open };
}
