// Trade recording. A batch is decided row by row, so how trades were batched changes nothing.

import { MICROS_PER_CENT } from '../../../events/amounts.ts';
import { nameAt } from '../../../events/codec/columns.ts';
import { NO_MONEY, type TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Actions } from '../../../projections/corporate-actions.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { notCurrentSecurity, type Refusal, refuse, refuseIf, unknownMember } from '../refusal.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import type { Screening } from '../screening.ts';
import { enterSpecialTrades } from '../warehouse/sources.ts';

/** The most shares, and the most cents, in all unsettled trades together. Twice this is still exact. */
export const MAX_UNSETTLED = 4e15;

const TOO_LARGE = refuse('amount-too-large', 'unsettled trades would pass 4,000 trillion shares or $40 trillion');

const WITH_ITSELF = refuse('same-party', 'a Special Trade needs two parties');

export const regularWay = (books: Books, tradeDate: string): string | undefined =>
  calendarOf(books).settlementDay(tradeDate, parametersOn(books, tradeDate).settlementCycle);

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

/** The refusal of each row. Whatever depends on a name or a pair of dates alone is worked out once a batch. */
function refusals(books: Books, { columns }: TradeColumns): (row: number) => Refusal | undefined {
  const { cusip, buyer, seller, tradeDate, settlementDate, special } = columns;
  const securities = books.reference.cusips.indexesOf(cusip.names);
  const isConverted = ({ splitOn, successor }: Actions): boolean => splitOn !== undefined || successor !== undefined;
  const needsALook = securities.map((index) => Number(index < 0 || isConverted(books.corporateActions.at(index))));
  const ofBuyer = buyer.names.map((name) => unknownMember(books, name));
  const ofSeller = seller.names.map((name) => unknownMember(books, name));
  const byDates = new Map<number, Refusal | undefined>();
  let last: { dates: number; refusal: Refusal | undefined } = { dates: -1, refusal: undefined };

  function ofDates(row: number): Refusal | undefined {
    const dates = tradeDate.codes[row] * settlementDate.names.length + settlementDate.codes[row];
    if (dates === last.dates) return last.refusal;
    if (!byDates.has(dates))
      byDates.set(dates, refusalOfDates(books, nameAt(tradeDate, row), nameAt(settlementDate, row)));
    last = { dates, refusal: byDates.get(dates) };
    return last.refusal;
  }

  function ofSecurity(name: string, traded: string): Refusal | undefined {
    const notCurrent = notCurrentSecurity(books, name);
    const splitOn = notCurrent ? undefined : books.corporateActions.in(name).splitOn;
    return (
      notCurrent ??
      refuseIf(traded < (splitOn ?? traded), 'predates-split', `it was made before the split of ${name} on ${splitOn}`)
    );
  }

  return (row) =>
    (needsALook[cusip.codes[row]] === 1 ? ofSecurity(nameAt(cusip, row), nameAt(tradeDate, row)) : undefined) ??
    ofBuyer[buyer.codes[row]] ??
    ofSeller[seller.codes[row]] ??
    ofDates(row) ??
    (special !== undefined && special[row] === 1 && nameAt(buyer, row) === nameAt(seller, row)
      ? WITH_ITSELF
      : undefined);
}

function screen(books: Books, batch: TradeColumns, screening: Screening): void {
  const { cusip, quantity, priceMicros, moneyCents } = batch.columns;
  const refusalOf = refusals(books, batch);
  const per = books.reference.cusips
    .indexesOf(cusip.names)
    .map((index) => (index < 0 ? 1 : books.reference.pricedPerAt(index)));
  let { quantity: shares, cents } = books.trades.unsettled;
  for (let row = 0; row < batch.length; row++) {
    // Only held against the limit, so this need not be exact; the books work out the exact value.
    const roughCents =
      moneyCents !== undefined && moneyCents[row] !== NO_MONEY
        ? moneyCents[row]
        : (quantity[row] * priceMicros[row]) / (MICROS_PER_CENT * per[cusip.codes[row]]);
    const tooLarge = shares + quantity[row] > MAX_UNSETTLED || cents + roughCents > MAX_UNSETTLED;
    if (screening.admits(row, refusalOf(row) ?? (tooLarge ? TOO_LARGE : undefined))) {
      shares += quantity[row];
      cents += roughCents;
    }
  }
}

/** The lowest that each long under a Buy-In Notice falls while the batch joins the open day, trade by trade. */
function lowPoints(books: Books, batch: TradeColumns, accepted: EventOf<'TradesAccepted'>) {
  const lows = new Map<string, Map<string, { now: number; lowest: number }>>();
  const { joinedThrough } = accepted;
  if (joinedThrough === undefined) return lows;
  const { cusip } = batch.columns;
  for (const notice of books.buyIns.open()) {
    const now = books.accounts.quantityOf(notice.cusip, notice.member, 'A');
    lows.set(notice.cusip, (lows.get(notice.cusip) ?? new Map()).set(notice.member, { now, lowest: now }));
  }
  if (lows.size === 0) return lows;

  const skipped = new Set(accepted.skipped);
  const regular = new Map(accepted.regularWay.map((dates) => [dates.tradeDate, dates.settlementDate]));
  for (let row = 0; row < batch.length; row++) {
    if (!lows.has(nameAt(cusip, row)) || skipped.has(row)) continue;
    const trade = batch.row(row);
    const due = trade.settlementDate ?? regular.get(trade.tradeDate);
    if (trade.special || due === undefined || due > joinedThrough) continue;
    const buyer = lows.get(trade.cusip)?.get(trade.buyer);
    const seller = lows.get(trade.cusip)?.get(trade.seller);
    if (buyer) buyer.now += trade.quantity;
    if (seller) {
      seller.now -= trade.quantity;
      seller.lowest = Math.min(seller.lowest, seller.now);
    }
  }
  return lows;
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
  };
  const lows = lowPoints(books, batch, accepted);
  yield accepted;
  yield* enterSpecialTrades(books, batch, accepted);
  for (const [cusip, byMember] of lows) yield* shrinkNotices(books, cusip, (member) => byMember.get(member)?.lowest);
}
