import { nameAt } from '../../../events/codec/columns.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';

/** The lowest that each long under a Buy-In Notice falls while the batch joins the open day, trade by trade. */
export function lowPoints(books: Books, batch: TradeColumns, accepted: EventOf<'TradesAccepted'>) {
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
    if (trade.special || due === undefined || due > joinedThrough || accepted.held?.includes(trade.cusip)) continue;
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
