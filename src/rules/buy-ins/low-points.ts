import { dueDateOf, wasDue } from '../../../events/implied.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';

/** The lowest that each long under a Buy-In Notice falls while the batch joins the open day, trade by trade. */
export function lowPoints(books: Books, batch: TradeColumns, accepted: EventOf<'TradesAccepted'>) {
  const lows = new Map<string, Map<string, { now: number; lowest: number }>>();
  if (accepted.joinedThrough === undefined) return lows;
  for (const notice of books.buyIns.open()) {
    const now = books.accounts.quantityOf(notice.cusip, notice.member, 'A');
    lows.set(notice.cusip, (lows.get(notice.cusip) ?? new Map()).set(notice.member, { now, lowest: now }));
  }
  if (lows.size === 0) return lows;

  const skipped = new Set(accepted.skipped);
  for (const row of batch.rowsNaming('cusip', [...lows.keys()])) {
    if (skipped.has(row)) continue;
    const trade = batch.row(row);
    const due = dueDateOf(accepted, trade.tradeDate, trade.settlementDate);
    if (trade.special || !wasDue(accepted, due) || accepted.held?.includes(trade.cusip)) continue;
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
