// Trade recording. A batch is decided row by row, so how trades were batched changes nothing.

import { MICROS_PER_CENT } from '../../../events/amounts.ts';
import { nameAt } from '../../../events/codec/columns.ts';
import { NO_MONEY, perDates, type TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import { asBooked } from '../../../projections/booked-trades.ts';
import type { Books } from '../../../projections/books.ts';
import { roughSizeOf } from '../../../projections/trade-rows.ts';
import { lowPoints } from '../buy-ins/low-points.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { settleLateTrades } from '../corporate-actions/late-trades.ts';
import { redeemLatecomers, tradedAfterRedemption } from '../corporate-actions/redemptions.ts';
import { unusualIn } from '../corporate-actions/standing.ts';
import { limitsOf, TOO_DEAR, TOO_MANY_SHARES, TOO_MUCH_MONEY } from '../limits.ts';
import { notAMember, notCurrentSecurity, type Refusal, refuse, refuseIf } from '../refusal.ts';
import { regularWay } from '../rulebook/in-force.ts';
import type { Screening } from '../screening.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { enterSpecialTrades } from '../warehouse/sources.ts';
import { routeTrades } from './routing.ts';

/** The most shares, and the most cents, in all unsettled trades together. Twice this is still exact. */
export const MAX_UNSETTLED = 4e15;

const TOO_LARGE = refuse('amount-too-large', 'unsettled trades would pass 4,000 trillion shares or $40 trillion');

const WITH_ITSELF = refuse('same-party', 'a Special Trade needs two parties');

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

/** A trade from before a split is converted, so nothing more bars one. */
const barredFromTrading = revised(
  SUPERSEDED.barredFromTrading,
  (_books: Books, _cusip: string, _tradeDate: string): Refusal | undefined => undefined,
);

const refusalOfSecurity = (books: Books, cusip: string, tradeDate: string): Refusal | undefined =>
  notCurrentSecurity(books, cusip) ??
  tradedAfterRedemption(books, cusip, tradeDate) ??
  barredFromTrading(books, cusip, tradeDate);

/** Whether the security at an index of the reference may be closed to a trade of that date or an earlier one. */
function mayBeClosed({ reference, corporateActions }: Books, index: number, lastTraded: string): boolean {
  const { successor, splitOn, merger } = corporateActions.at(index) ?? {};
  const { maturity } = reference.securityAt(index);
  return (successor ?? splitOn ?? merger) !== undefined || (maturity !== undefined && maturity <= lastTraded);
}

/** Whatever depends on a name or a pair of dates alone is worked out once a batch. */
function screen(books: Books, batch: TradeColumns, screening: Screening): void {
  const { cusip, buyer, seller, tradeDate, settlementDate, quantity, priceMicros, moneyCents, special } = batch.columns;
  const securities = books.reference.cusips.indexesOf(cusip);
  const needsALook = new Uint8Array(securities.length);
  const lastTraded = tradeDate.names.toSorted().at(-1) ?? '';
  for (const { code, index } of unusualIn(books, cusip))
    if (index < 0 || mayBeClosed(books, index, lastTraded)) needsALook[code] = 1;
  const ofBuyer = buyer.names.map((name) => notAMember(books, name));
  const ofSeller = seller.names.map((name) => notAMember(books, name));
  const ofDates = perDates(batch, (traded, named) => refusalOfDates(books, traded, named));
  const limits = limitsOf(books);
  let { quantity: shares, cents } = books.trades.unsettled;

  // The usual batch has nothing in it that any row could be refused for.
  const namesPass = !needsALook.includes(1) && ![...ofBuyer, ...ofSeller].some(Boolean);
  const datesPass = tradeDate.names.length === 1 && settlementDate.names.length === 1 && !ofDates(0);
  if (namesPass && datesPass && !special && !screening.hasSuspects && isWellWithinLimits(books, batch)) return;

  const per = books.reference.pricedPerOf(securities);
  for (let row = 0; row < batch.length; row++) {
    // Only held against the limit, so this need not be exact; the books work out the exact value.
    const roughCents =
      moneyCents !== undefined && moneyCents[row] !== NO_MONEY
        ? moneyCents[row]
        : (quantity[row] * priceMicros[row]) / (MICROS_PER_CENT * per[cusip.codes[row]]);
    const refusal =
      (needsALook[cusip.codes[row]] === 1
        ? refusalOfSecurity(books, nameAt(cusip, row), nameAt(tradeDate, row))
        : undefined) ??
      ofBuyer[buyer.codes[row]] ??
      ofSeller[seller.codes[row]] ??
      ofDates(row) ??
      (special?.[row] === 1 && nameAt(buyer, row) === nameAt(seller, row) ? WITH_ITSELF : undefined) ??
      (quantity[row] > limits.quantity ? TOO_MANY_SHARES : undefined) ??
      (priceMicros[row] > limits.priceMicros ? TOO_DEAR : undefined) ??
      (roughCents > limits.cents ? TOO_MUCH_MONEY : undefined) ??
      (shares + quantity[row] > MAX_UNSETTLED || cents + roughCents > MAX_UNSETTLED ? TOO_LARGE : undefined);
    if (screening.admits(row, refusal)) {
      shares += quantity[row];
      cents += roughCents;
    }
  }
}

/** Whether no trade of the batch can be over a limit, alone or with all that are unsettled. */
function isWellWithinLimits(books: Books, batch: TradeColumns): boolean {
  const [limits, { unsettled }, size] = [limitsOf(books), books.trades, roughSizeOf(batch)];
  return (
    size.quantity <= limits.quantity &&
    size.dearestMicros <= limits.priceMicros &&
    size.cents <= limits.cents &&
    unsettled.quantity + unsettled.cents + 2 * (size.quantity + size.cents) <= MAX_UNSETTLED
  );
}

export function* trades(
  books: Books,
  { rows: batch }: EventOf<'TradeBatch'>,
  screening: Screening,
): Generator<Outcome> {
  screen(books, batch, screening);
  if (screening.skipped.length === batch.length) return;

  const accepted: EventOf<'TradesAccepted'> = {
    type: 'TradesAccepted',
    skipped: screening.skipped,
    regularWay: batch.columns.tradeDate.names.flatMap((tradeDate) => {
      const settlementDate = calendarOf(books).isTradingDay(tradeDate) && regularWay(books, tradeDate);
      return settlementDate ? { tradeDate, settlementDate } : [];
    }),
    joinedThrough: books.day.open?.date,
    ...routeTrades(books, batch, screening.skipped),
  };
  const booked = asBooked(books.reference, batch, accepted);
  const lows = lowPoints(books, booked, accepted);
  yield accepted;
  yield* enterSpecialTrades(books, batch, booked, accepted);
  yield* settleLateTrades(books, batch, booked, accepted);
  yield* redeemLatecomers(books, batch.columns.cusip);
  for (const [cusip, byMember] of lows) yield* shrinkNotices(books, cusip, (member) => byMember.get(member)?.lowest);
}
