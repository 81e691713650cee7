// The items that the house itself enters: Balance Orders, Special Trades and CNS exits.
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { contractCents } from '../../../projections/trade-rows.ts';
import { lapse } from '../buy-ins/notices.ts';
import { returnToA } from '../cns/transfers.ts';
import { markOf } from '../marks.ts';
import { inBlocks } from '../rule.ts';
import { byMemberNumber, cashAdjustments, enter, moneyDifferences, type NewItem, netOf, pairUp } from './items.ts';

/** Trades outside CNS net across members per settlement date [P], and are issued at the mark as their day opens [A]. */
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
    yield* cashAdjustments(moneyDifferences(net, items), { reason: 'balance orders', cusip, payable: date });
  }
}

/** A Special Trade settles between its two parties, and is never sent to CNS. */
export function enterSpecialTrades(
  books: Books,
  batch: TradeColumns,
  accepted: EventOf<'TradesAccepted'>,
): Iterable<Outcome> {
  const { special } = batch.columns;
  if (!special) return [];
  const skipped = new Set(accepted.skipped);
  const regular = new Map(accepted.regularWay.map((dates) => [dates.tradeDate, dates.settlementDate]));
  const items: NewItem[] = [];
  for (let row = 0; row < batch.length; row++) {
    if (special[row] !== 1 || skipped.has(row)) continue;
    const {
      cusip,
      seller,
      buyer,
      quantity,
      tradeDate,
      settlementDate = regular.get(tradeDate) ?? tradeDate,
    } = batch.row(row);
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
      excludeFromCns: true,
    });
  }
  return enter(books, items);
}

/** A security that stops being CNS-eligible [F; details A]. Its trades not yet due become Balance Orders. */
export function* exitCns(books: Books, cusip: string, date: string): Generator<Outcome> {
  yield* books.buyIns.openIn(cusip).map(lapse);
  yield* returnToA(books, cusip, ['C', 'E', 'G', 'H'], 'exit');
  const positions = books.accounts.positionsIn(cusip).sort((a, b) => b.age - a.age || byMemberNumber(a, b));
  if (positions.length === 0) return;

  const items = pairUp(positions, markOf(books, cusip, date), { cusip, source: 'cns-exit', settlementDate: date });
  yield* inBlocks(
    positions.map(({ member, subAccount, quantity }) => ({ cusip, member, subAccount, quantity: -quantity })),
    (rows) => ({ type: 'PositionsJournalled', reason: 'exit', rows }),
  );
  yield* enter(books, items);
  // The long will pay the short directly, so CNS gives that money back: nobody pays twice.
  const rows = netOf(items).map(({ member, moneyCents }) => ({ member, amountCents: 0 - moneyCents }));
  yield { type: 'MoneyPosted', line: 'miscellaneous', reason: 'exit', cusip, rows };
}
