// The items that the house enters for trades: Balance Orders and Special Trades.
import { nameAt } from '../../../events/codec/columns.ts';

import { addDays } from '../../../events/dates.ts';
import { dueDateOf } from '../../../events/implied.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { contractCents } from '../../../projections/trade-amounts.ts';
import { BALANCE_ORDER_CASH } from '../../../projections/unpaid.ts';

import { markOf } from '../marks.ts';
import { byMemberNumber, cashAdjustments, enter, moneyDifferences, type NewItem, pairUp } from './items.ts';

/** Procedure V: trades outside CNS net across members per settlement date, and are issued at the mark as their day opens. */
export function* issueBalanceOrders(books: Books, cusip: string, date: string): Generator<Outcome> {
  const dueDates = books.trades.lotsIn(cusip).flatMap((lot) => (lot.joined ? lot.settlementDate : []));
  const due = [...new Set(dueDates)].sort().map((settlementDate) => ({
    settlementDate,
    net: books.trades.netIn(cusip, (lot) => lot.joined && lot.settlementDate === settlementDate).sort(byMemberNumber),
  }));
  yield { type: 'BalanceOrdersNetted', cusip };
  for (const { settlementDate, net } of due) {
    const items = pairUp(net, markOf(books, cusip, date), { cusip, source: 'balance-order', settlementDate });
    yield* enter(books, items);
    yield* cashAdjustments(moneyDifferences(net, items), { reason: BALANCE_ORDER_CASH, cusip, payable: date });
  }
}

/** A Special Trade settles between its two parties, and is never sent to CNS. */
export function enterSpecialTrades(
  books: Books,
  handedIn: TradeColumns,
  batch: TradeColumns,
  accepted: EventOf<'TradesAccepted'>,
): Iterable<Outcome> {
  const { special } = batch.columns;
  if (!special) return [];
  const skipped = new Set(accepted.skipped);
  const items: NewItem[] = [];
  for (let row = 0; row < batch.length; row++) {
    if (special[row] !== 1 || skipped.has(row)) continue;
    const { cusip, seller, buyer, quantity, tradeDate, settlementDate: named } = batch.row(row);
    const settlementDate = dueDateOf(accepted, tradeDate, named);
    const moneyCents = contractCents(batch, row, pricedPer(books.reference.security(cusip)));
    items.push({
      cusip,
      deliverer: seller,
      receiver: buyer,
      quantity,
      moneyCents,
      settlementDate,
      tradeDate,
      source: 'special-trade',
      // Procedure V.B, V.D: outside CNS, what the house itself sets apart is still a Balance Order contract.
      guaranteed: (handedIn.columns.special?.[row] !== 1 && !books.reference.security(cusip).cnsEligible) || undefined,
      excludeFromCns: true,
      // A reverse split that would cut it to nothing leaves it in the old shares.
      ...(quantity === 0 && {
        cusip: nameAt(handedIn.columns.cusip, row),
        quantity: handedIn.columns.quantity[row],
        unadjusted: true,
        passedBy: addDays(tradeDate, 1),
      }),
    });
  }
  return enter(books, items);
}
