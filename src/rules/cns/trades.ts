// Procedure II: trade recording. A batch is decided trade by trade, so how trades were batched changes nothing.

import { MICROS_PER_CENT } from '../../../events/amounts.ts';
import type { TradeRow } from '../../../events/trade-columns.ts';
import { perDates, type TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import { asBooked } from '../../../projections/booked-trades.ts';
import type { Books } from '../../../projections/books.ts';
import { pricedPer } from '../../../projections/reference.ts';
import type { Unsettled } from '../../../projections/trades.ts';
import { lowPoints } from '../buy-ins/low-points.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { acquirersPrices, refusalOfSecurity, settleLateTrades } from '../corporate-actions/late-trades.ts';
import { redeemLatecomers } from '../corporate-actions/redemptions.ts';
import type { Unusual } from '../corporate-actions/standing.ts';
import { unusualIn } from '../corporate-actions/standing.ts';
import { limitsOf, MAX_UNSETTLED, TOO_DEAR, TOO_MANY_SHARES, TOO_MUCH_MONEY } from '../limits.ts';
import { notAParty } from '../membership/guarantee.ts';
import { type Refusal, refuseIf } from '../refusal.ts';
import { regularWay } from '../rulebook/in-force.ts';
import type { Screening } from '../screening.ts';
import { MECHANISMS } from '../superseded/mechanisms.ts';
import { revised } from '../superseded/revised.ts';
import { enterSpecialTrades } from '../warehouse/sources.ts';
import { routeTrades } from './routing.ts';
import { rowsToScreen } from './rows-to-screen.ts';

const closedTo = revised(MECHANISMS.refusalOfSecurity, refusalOfSecurity);
const route = revised(MECHANISMS.routeTrades, routeTrades);
const catchUp = revised(MECHANISMS.settleLateTrades, settleLateTrades);

/** `named` is empty for a regular-way trade. */
function refusalOfDates(books: Books, tradeDate: string, named: string): Refusal | undefined {
  const calendar = calendarOf(books);
  const outOfCalendar = calendar.notTrading(tradeDate) ?? (named === '' ? undefined : calendar.notSettling(named));
  if (outOfCalendar) return outOfCalendar;
  const due = named || regularWay(books, tradeDate);
  if (due === undefined) return calendar.beyond(`the settlement of ${tradeDate}`);
  return refuseIf(
    due < tradeDate,
    'dates-out-of-order',
    `it would settle on ${due}, before its trade date ${tradeDate}`,
  );
}

/** It is only held against the limits, so it need not be exact. The books work out the exact value. */
const roughCents = ({ reference }: Books, { cusip, quantity, priceMicros, moneyCents }: TradeRow): number =>
  moneyCents ?? (quantity * priceMicros) / (MICROS_PER_CENT * pricedPer(reference.security(cusip)));

/** Our limits [A]: on one trade, and on all unsettled trades together. */
function refusalOfSize(books: Books, trade: TradeRow, unsettled: Unsettled): Refusal | undefined {
  const [limits, cents] = [limitsOf(books), roughCents(books, trade)];
  if (trade.quantity > limits.quantity) return TOO_MANY_SHARES;
  if (trade.priceMicros > limits.priceMicros) return TOO_DEAR;
  if (cents > limits.cents) return TOO_MUCH_MONEY;
  return refuseIf(
    unsettled.quantity + trade.quantity > MAX_UNSETTLED || unsettled.cents + cents > MAX_UNSETTLED,
    'amount-too-large',
    'unsettled trades would pass 4,000 trillion shares or $40 trillion',
  );
}

/** Gives each trade its verdict. The first reason for a refusal is the one recorded. */
function screen(books: Books, batch: TradeColumns, unusual: readonly Unusual[], screening: Screening): void {
  const ofDates = perDates(batch, (tradeDate, named) => refusalOfDates(books, tradeDate, named));
  let { unsettled } = books.trades;
  for (const row of rowsToScreen(books, batch, unusual, screening, ofDates)) {
    const trade = batch.row(row);
    const refusal =
      closedTo(books, trade) ??
      notAParty(books, trade.buyer, trade) ??
      notAParty(books, trade.seller, trade) ??
      ofDates(row) ??
      refuseIf(trade.special && trade.buyer === trade.seller, 'same-party', 'a Special Trade needs two parties') ??
      refusalOfSize(books, trade, unsettled);
    if (screening.admits(row, refusal))
      unsettled = { quantity: unsettled.quantity + trade.quantity, cents: unsettled.cents + roughCents(books, trade) };
  }
}

/** The settlement date of a trade that names none, for each trade date of the batch. */
const regularWayOf = (books: Books, batch: TradeColumns) =>
  batch.columns.tradeDate.names.flatMap((tradeDate) => {
    const settlementDate = calendarOf(books).isTradingDay(tradeDate) && regularWay(books, tradeDate);
    return settlementDate ? { tradeDate, settlementDate } : [];
  });

export function* trades(
  books: Books,
  { rows: batch }: EventOf<'TradeBatch'>,
  screening: Screening,
): Generator<Outcome> {
  const unusual = unusualIn(books, batch.columns.cusip);
  screen(books, batch, unusual, screening);
  if (screening.skipped.length === batch.length) return;

  // Accepted trades wait for their settlement date, unless the open day has reached it already.
  const accepted: EventOf<'TradesAccepted'> = {
    type: 'TradesAccepted',
    skipped: screening.skipped,
    regularWay: regularWayOf(books, batch),
    joinedThrough: books.day.open?.date,
    ...route(books, batch, screening.skipped, unusual),
  };
  const booked = asBooked(books.reference, batch, accepted);
  const lows = lowPoints(books, booked, accepted);
  const ownPrices = acquirersPrices(books, batch, booked, accepted);
  yield accepted;
  yield* ownPrices;

  // What settles between its two parties goes to the warehouse.
  yield* enterSpecialTrades(books, batch, booked, accepted);
  // A late trade catches up with the corporate actions that it missed.
  yield* catchUp(books, batch, booked, accepted, unusual);
  yield* redeemLatecomers(
    books,
    booked.columns.cusip === batch.columns.cusip ? unusual : unusualIn(books, booked.columns.cusip),
  );
  // A Buy-In Notice never claims more than the long has been at its lowest.
  for (const [cusip, byMember] of lows) yield* shrinkNotices(books, cusip, (member) => byMember.get(member)?.lowest);
}
