// Rule 11, section 8: what a trade is owed for the splits and dividends that went by before it was recorded.

import type { Ratio } from '../../../../events/amounts.ts';
import { cutToNewShares, together } from '../../../../events/amounts.ts';
import { addDays, dayNumber } from '../../../../events/dates.ts';
import type { TradeColumns, TradeRow } from '../../../../events/trade-columns.ts';
import { perDates } from '../../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../../events/vocabulary.ts';
import { splitRows } from '../../../../projections/booked-trades.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Entitlements } from '../../../../projections/corporate-actions.ts';
import { calendarOf } from '../../calendar/calendar.ts';
import { comingDate } from '../../day/today.ts';
import { parametersOn } from '../../rulebook/in-force.ts';
import { payCashInLieu } from './cash-in-lieu.ts';
import { addEntitlements, isCumDividend } from './entitlements.ts';
import { splitsSince } from './splits-since.ts';

type Accepted = EventOf<'TradesAccepted'>;

/** What a trade loses by being cut to whole new shares is paid at the mark. */
export function payForFraction(
  books: Books,
  trade: Pick<TradeRow, 'cusip' | 'buyer' | 'seller' | 'quantity'>,
  ratio: Ratio,
): Iterable<Outcome> {
  const { cusip, buyer, seller, quantity } = trade;
  const whole = cutToNewShares(quantity, ratio);
  const sides = [
    { member: buyer, quantity },
    { member: seller, quantity: -quantity },
  ];
  return payCashInLieu(books, { cusip, ...ratio }, comingDate(books), sides, [whole, -whole]);
}

/** Procedure VII.G.2: it was made before the ex-date, and is recorded at least two days before the payable date. */
export function earnsLate(books: Books, dividend: Entitlements, tradeDate: string, recordedOn: string): boolean {
  const days = parametersOn(books, recordedOn)['dividend.lateTradeDays'];
  const lastDay = calendarOf(books).settlementDay(dividend.payableDate, -days) ?? '';
  return recordedOn <= lastDay && isCumDividend(books, dividend, tradeDate);
}

/** A dividend is paid on the shares of its record date. */
export function entitledSides(
  books: Books,
  { cusip, accrued }: Entitlements,
  trade: Omit<TradeRow, 'tradeId' | 'priceMicros' | 'special'>,
) {
  const splits = splitsSince(books, cusip, addDays(trade.tradeDate, 1)).filter(({ day }) => day <= dayNumber(accrued));
  const quantity = cutToNewShares(trade.quantity, together(splits));
  return [
    { member: trade.buyer, quantity },
    { member: trade.seller, quantity: -quantity },
  ];
}

/** Items in the warehouse get neither: those are for their parties to settle. */
export function* settleLateTrades(
  books: Books,
  batch: TradeColumns,
  booked: TradeColumns,
  accepted: Accepted,
): Generator<Outcome> {
  const { cusip, special } = booked.columns;
  for (const [row, ratio] of splitRows(batch, accepted)) {
    if (special?.[row] !== 1) yield* payForFraction(books, batch.row(row), ratio);
  }

  const recordedOn = comingDate(books);
  const unpaid = books.corporateActions
    .all()
    .flatMap(({ entitlements }) => entitlements)
    .filter((dividend) =>
      batch.columns.tradeDate.names.some((traded) => earnsLate(books, dividend, traded, recordedOn)),
    );
  const skipped = new Set(accepted.skipped);
  for (const dividend of unpaid) {
    const code = cusip.names.indexOf(dividend.cusip);
    if (code < 0 || !books.reference.security(dividend.cusip).cnsEligible || accepted.held?.includes(dividend.cusip))
      continue;
    const earns = perDates(batch, (traded) => earnsLate(books, dividend, traded, recordedOn));
    const sides = [];
    for (let row = 0; row < batch.length; row++) {
      if (cusip.codes[row] === code && special?.[row] !== 1 && !skipped.has(row) && earns(row))
        sides.push(...entitledSides(books, dividend, batch.row(row)));
    }
    yield* addEntitlements(books, dividend, sides);
  }
}
