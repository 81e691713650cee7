// Rule 11, section 8(c) and (d): a trade that is recorded late catches up with the actions that it missed.

import { formatMicros } from '../../../events/amounts.ts';
import { rowsWithCodes } from '../../../events/codec/columns.ts';
import { dueDateOf, joinsAtOnce } from '../../../events/implied.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { TradeColumns, TradeRow } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { comingDate } from '../day/today.ts';
import type { Refusal } from '../refusal.ts';
import { notCurrentSecurity, refuse, unknownSecurity } from '../refusal.ts';
import { regularWay } from '../rulebook/in-force.ts';
import { payOnItems } from '../warehouse/adjustments.ts';
import { earnsNothing, mergerCentsOfTrade, tradeEarns } from './carry.ts';
import { CatchUp } from './catch-up.ts';
import { currentCusip, lineageOf, lineageOfTrade } from './lineage.ts';
import { hasBeenRedeemed, tradedAfterRedemption } from './redemptions.ts';
import type { Unusual } from './standing.ts';

type Accepted = EventOf<'TradesAccepted'>;

/** The date on which the CUSIP ends, or has ended, by becoming another. */
function endOf(books: Books, cusip: string): string | undefined {
  const { converted, conversions } = books.corporateActions.in(cusip);
  return (converted.find((each) => !isSplit(each)) ?? conversions.find(({ merger }) => merger))?.effective;
}

/** A trade may name a CUSIP that has ended, if it was made before that. */
export function refusalOfSecurity(books: Books, { cusip, tradeDate }: TradeRow): Refusal | undefined {
  const unknown = unknownSecurity(books, cusip);
  if (unknown) return unknown;
  const end = endOf(books, cusip);
  if (end === undefined || tradeDate < end) return tradedAfterRedemption(books, currentCusip(books, cusip), tradeDate);
  return notCurrentSecurity(books, cusip) ?? refuse('cusip-changed', `${cusip} ends in a merger on ${end}`);
}

/** A Special Trade stays between its parties, as does one that is set apart for settling sooner than regular way. */
export const isBilateral = (books: Books, trade: { tradeDate: string; special?: boolean }, due: string): boolean =>
  trade.special === true || due < (regularWay(books, trade.tradeDate) ?? due);

/** The rows that may have missed something, so that a batch of today's trades is passed over at once. */
function rowsBehind(books: Books, batch: TradeColumns, accepted: Accepted, unusual: readonly Unusual[]): number[] {
  const [firstTraded] = batch.columns.tradeDate.names.toSorted();
  const dates = { tradeDate: firstTraded, recorded: comingDate(books) };
  const isBehind = (cusip: string): boolean =>
    hasBeenRedeemed(books, cusip) !== undefined ||
    lineageOfTrade(books, cusip, firstTraded).some(({ dividend }) => !dividend || tradeEarns(books, dividend, dates));
  const codes = unusual
    .filter(({ code, index }) => index >= 0 && isBehind(batch.columns.cusip.names[code]))
    .map(({ code }) => code);
  const skipped = new Set(accepted.skipped);
  return codes.length === 0 ? [] : rowsWithCodes(batch.columns.cusip, codes).filter((row) => !skipped.has(row));
}

/** `booked` is the batch as it was accepted, with each trade cut to whole shares of today in one step. */
export function* settleLateTrades(
  books: Books,
  batch: TradeColumns,
  booked: TradeColumns,
  accepted: Accepted,
  unusual: readonly Unusual[],
): Generator<Outcome> {
  const catchUp = new CatchUp(books);
  const recorded = comingDate(books);
  const items: (Pick<Item, 'cusip' | 'deliverer' | 'receiver'> & { cents: number })[] = [];
  for (const row of rowsBehind(books, batch, accepted, unusual)) {
    const [trade, inBooks] = [batch.row(row), booked.row(row)];
    const { tradeDate } = trade;
    const settlementDate = dueDateOf(accepted, tradeDate, trade.settlementDate);
    const earns =
      inBooks.special && isBilateral(books, trade, settlementDate)
        ? earnsNothing
        : (dividend: Entitlements) => tradeEarns(books, dividend, { tradeDate, recorded });
    const course = { lineage: lineageOfTrade(books, trade.cusip, tradeDate), earns };
    if (inBooks.special) {
      catchUp.add({ ...trade, course, place: 'item' });
      // An item that was cut to nothing stays in the old shares, and has its cash still to come.
      const cents = mergerCentsOfTrade(books, trade);
      if (inBooks.quantity > 0)
        items.push({ cusip: inBooks.cusip, deliverer: trade.seller, receiver: trade.buyer, cents });
      continue;
    }
    const hasJoined = joinsAtOnce(accepted, settlementDate, books.reference.security(inBooks.cusip));
    const place = hasJoined ? 'positions' : { tradeDate, settlementDate };
    const { own } = catchUp.add({ ...trade, course, place });
    catchUp.move(trade, { cusip: own.cusip, quantity: own.quantity - inBooks.quantity }, place);
  }
  // One posting each, so that a default takes back the same cash however the trades were batched.
  for (const item of items) yield* payOnItems(books, [item], 'merger');
  yield* catchUp.outcomes('late trades');
}

/** A target's trade says nothing of its acquirer's price, so the acquirer's own last trade stands, if it has one. */
export function acquirersPrices(
  books: Books,
  batch: TradeColumns,
  booked: TradeColumns,
  accepted: Accepted,
): Outcome[] {
  const isMerged = (cusip: string): boolean => lineageOf(books, cusip, '').some(({ isMerger }) => isMerger);
  const targets = [...new Set(accepted.splits?.map(({ cusip }) => cusip))].filter(isMerged);
  const skipped = new Set(targets.length === 0 ? [] : accepted.skipped);
  return [...new Set(targets.map((target) => currentCusip(books, target)))].flatMap((cusip) => {
    const own = batch.rowsNaming('cusip', [cusip]).findLast((row) => !skipped.has(row) && !booked.row(row).special);
    const priceMicros = own === undefined ? books.trades.lastPriceMicros(cusip) : booked.columns.priceMicros[own];
    return priceMicros === undefined
      ? []
      : ({ type: 'LastPriceRestored', cusip, price: formatMicros(priceMicros) } as const);
  });
}
