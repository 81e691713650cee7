// Trade recording. A batch is decided row by row, so how trades were batched changes nothing.
import { nameAt } from '../../../events/codec/columns.ts';
import { NO_MONEY, type TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { pricedPer } from '../../../projections/reference.ts';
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

/** The refusal of each row. Whatever depends on one name alone is looked up once a batch. */
function refusals(books: Books, { columns }: TradeColumns, regularDates: readonly (string | undefined)[]) {
  const { cusip, buyer, seller, tradeDate, settlementDate, special } = columns;
  const calendar = calendarOf(books);
  const ofCusip = cusip.names.map((name) => notCurrentSecurity(books, name));
  const ofBuyer = buyer.names.map((name) => unknownMember(books, name));
  const ofSeller = seller.names.map((name) => unknownMember(books, name));
  const ofTradeDate = tradeDate.names.map((date) => calendar.notTrading(date));
  const ofSettlementDate = settlementDate.names.map((date) => (date === '' ? undefined : calendar.notSettling(date)));
  const splitOn = cusip.names.map((name, code) =>
    ofCusip[code] ? undefined : books.corporateActions.in(name).splitOn,
  );

  function ofDates(row: number): Refusal | undefined {
    const traded = nameAt(tradeDate, row);
    const due = nameAt(settlementDate, row) || regularDates[tradeDate.codes[row]];
    const split = splitOn[cusip.codes[row]];
    if (due === undefined) return calendar.beyond(`the settlement of ${traded}`);
    if (due < traded) return refuse('dates-out-of-order', `it would settle on ${due}, before its trade date ${traded}`);
    if (split === undefined) return undefined;
    return refuseIf(
      traded < split,
      'predates-split',
      `it was made before the split of ${nameAt(cusip, row)} on ${split}`,
    );
  }

  return (row: number): Refusal | undefined =>
    ofCusip[cusip.codes[row]] ??
    ofBuyer[buyer.codes[row]] ??
    ofSeller[seller.codes[row]] ??
    ofTradeDate[tradeDate.codes[row]] ??
    ofSettlementDate[settlementDate.codes[row]] ??
    ofDates(row) ??
    (special !== undefined && special[row] === 1 && nameAt(buyer, row) === nameAt(seller, row)
      ? WITH_ITSELF
      : undefined);
}

function screen(
  books: Books,
  batch: TradeColumns,
  regularDates: readonly (string | undefined)[],
  screening: Screening,
) {
  const { cusip, quantity, priceMicros, moneyCents } = batch.columns;
  const { reference } = books;
  const refusalOf = refusals(books, batch, regularDates);
  const microsPerCent = cusip.names.map((name) =>
    reference.cusips.has(name) ? 10_000 * pricedPer(reference.security(name)) : 10_000,
  );
  let { quantity: shares, cents } = books.trades.unsettled;
  for (let row = 0; row < batch.length; row++) {
    // Only held against the limit, so this need not be exact; the books work out the exact value.
    const roughCents =
      moneyCents !== undefined && moneyCents[row] !== NO_MONEY
        ? moneyCents[row]
        : (quantity[row] * priceMicros[row]) / microsPerCent[cusip.codes[row]];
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
  const noticed = cusip.names.map((name) => (books.reference.cusips.has(name) ? books.buyIns.openIn(name) : []));
  for (const notice of noticed.flat()) {
    const now = books.accounts.quantityOf(notice.cusip, notice.member, 'A');
    lows.set(notice.cusip, (lows.get(notice.cusip) ?? new Map()).set(notice.member, { now, lowest: now }));
  }
  if (lows.size === 0) return lows;

  const skipped = new Set(accepted.skipped);
  const regular = new Map(accepted.regularWay.map((dates) => [dates.tradeDate, dates.settlementDate]));
  for (let row = 0; row < batch.length; row++) {
    if (noticed[cusip.codes[row]].length === 0 || skipped.has(row)) continue;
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
  const tradeDates = batch.columns.tradeDate.names;
  const regularDates = tradeDates.map((date) => (calendarOf(books).covers(date) ? regularWay(books, date) : undefined));
  screen(books, batch, regularDates, screening);
  if (screening.skipped.length === batch.length) return;

  const accepted: EventOf<'TradesAccepted'> = {
    type: 'TradesAccepted',
    skipped: screening.skipped,
    regularWay: tradeDates.flatMap((tradeDate, code) => {
      const settlementDate = regularDates[code];
      return settlementDate && calendarOf(books).isTradingDay(tradeDate) ? [{ tradeDate, settlementDate }] : [];
    }),
    joinedThrough: books.day.open?.date,
  };
  const lows = lowPoints(books, batch, accepted);
  yield accepted;
  yield* enterSpecialTrades(books, batch, accepted);
  for (const [cusip, byMember] of lows) yield* shrinkNotices(books, cusip, (member) => byMember.get(member)?.lowest);
}
