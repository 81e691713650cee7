// What the house guarantees, and the terms on which it closes that out [A]. Defaults, stress and liquidity share these.

import { addDays } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { EventOf, Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { isBalanceOrderBy } from '../../../projections/obligation-warehouse.ts';
import type { Lot } from '../../../projections/trade-lots.ts';
import type { NetTrade } from '../../../projections/trades.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { redemptionOf } from '../corporate-actions/redemptions.ts';
import { comingDate } from '../day/today.ts';
import type { Refusal } from '../refusal.ts';
import { notAMember } from '../refusal.ts';
import { inBlocks } from '../rule.ts';
import { isOn } from '../superseded/switches.ts';

/** Stands for the market, with which the house trades a defaulter's positions away. */
export const MARKET = 'CLOSE-OUT';

export const takesTrades = (books: Books): boolean =>
  books.reference.members.has(MARKET) && books.memberships.endOf(MARKET) === 'market' && isOn(books, 'marketTrades');

/** The market's account may stand in for a defaulter, but it has nobody to settle a Special Trade with [A]. */
export const notAParty = (books: Books, member: string, { special }: { special?: boolean }): Refusal | undefined =>
  member === MARKET && !special && takesTrades(books) ? undefined : notAMember(books, member);

export const TRANCHES = 3;

/** An even part of what is left, so that a buy-in or a split in between is allowed for. */
export const trancheOf = (left: number, tranchesDone: number): number =>
  Math.trunc(left / Math.max(1, TRANCHES - tranchesDone)) + 0;

/** The day of the default, or the first trading day after it, and the next two. */
export const trancheDate = (books: Books, defaulted: string, tranche: number): string | undefined =>
  calendarOf(books).tradingDay(addDays(defaulted, -1), tranche + 1);

/** Whether the trades have been made. Between days, the next day's have not. */
export const isGuaranteedLot = (books: Books, { tradeDate, joined }: Lot): boolean =>
  joined || !books.day.latest || tradeDate < comingDate(books) || tradeDate === books.day.open?.date;

/** Procedure VII.H.1: what leaves CNS becomes a Balance Order too. `from` is the first day that is not paid for. */
export const isGuaranteedItem = (books: Books, item: Item, from = comingDate(books)): boolean =>
  item.settlementDate >= from &&
  ((item.source === 'cns-exit' && item.status === 'open' && item.guaranteed !== false) ||
    isBalanceOrderBy(item, books.day.open?.date ?? addDays(from, -1)));

/** The price at which a security has ended for cash by the date, if it has. */
export function redeemedAt(books: Books, cusip: string, date: string): string | undefined {
  const redemption = redemptionOf(books, cusip);
  return redemption && redemption.effective <= date ? redemption.price : undefined;
}

/** Whether a trade with the market would not settle in CNS. */
export function closesOutInCash(books: Books, cusip: string, date: string): boolean {
  const { cnsEligible, whenIssued } = books.reference.security(cusip);
  return !cnsEligible || whenIssued || redeemedAt(books, cusip, date) !== undefined;
}

/** Shares that the house holds in a defaulter's place earn their dividend and their merger's cash, which the market's account pays [A]. */
export const heldForDefaulters = (books: Books, cusip: string): Position[] =>
  books.memberships.closeOuts().flatMap(({ member }) => {
    const quantity = books.inventory.free(cusip, member);
    const sides = [
      { member, quantity },
      { member: MARKET, quantity: -quantity },
    ];
    return quantity === 0 ? [] : sides.map((side) => ({ ...side, subAccount: 'A', age: 1 }) as const);
  });

/** What the member has been allocated today and still has, also out of what it moved to Long Free today (Rule 12, section 2). */
export function unpaidReceipts(books: Books, cusip: string, member: string): number {
  const [{ received, segregated } = { received: 0, segregated: 0 }] = books.unpaid.sharesIn(cusip, member);
  const outOfLongFree = isOn(books, 'keepsUnpaidLongFree')
    ? Math.max(0, segregated - books.accounts.quantityOf(cusip, member, 'E'))
    : 0;
  return Math.max(0, Math.min(received + outOfLongFree, books.inventory.free(cusip, member)));
}

/** The trade with another party that takes a member's side out of a lot. */
export function opposing(
  { tradeDate, settlementDate }: Pick<Lot, 'tradeDate' | 'settlementDate'>,
  { cusip, member, quantity, moneyCents }: NetTrade,
  other: string,
): RowOf<'TradesBooked'> {
  const terms = { tradeDate, settlementDate, cusip };
  return quantity >= 0
    ? { ...terms, buyer: other, seller: member, quantity, moneyCents }
    : { ...terms, buyer: member, seller: other, quantity: -quantity, moneyCents: 0 - moneyCents };
}

export const booked = (
  reason: EventOf<'TradesBooked'>['reason'],
  trades: readonly RowOf<'TradesBooked'>[],
): Iterable<Outcome> => inBlocks(trades, (rows) => ({ type: 'TradesBooked', reason, rows }));
