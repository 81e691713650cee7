// A security with no close is marked at its last trade, and a trade that is reversed must not stay that.

import { addDays, dayNumber } from '../../../events/dates.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import { isFinding } from '../../../events/outcomes/findings.ts';
import type { RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { convertedPrice } from '../../../projections/prices.ts';
import { reversalKey } from '../../log/chain/receipt.ts';
import { convertedSince, currentCusip, cusipBefore } from '../../rules/corporate-actions/lineage.ts';
import { notAMember } from '../../rules/refusal.ts';
import { inBlocks } from '../../rules/rule.ts';
import type { UsedIds } from '../duplicates/used-ids.ts';
import { RecordedTrades } from './recorded-trades.ts';

const keyOf = ({ tradeDate, tradeId }: { tradeDate: string; tradeId: string }): string => `${tradeDate} ${tradeId}`;

/** Reads the batches from the latest back, until each such security has a trade that stands. */
export async function findLastPrices(
  ids: UsedIds,
  books: Books,
  found: readonly RowOf<'TradesFound'>[],
  named: readonly RowOf<'TradeReversalBatch'>[],
): Promise<Finding[]> {
  const dayAfter = new Map(
    [...new Set(named.map(({ tradeDate }) => tradeDate))].map((date) => [date, dayNumber(date) + 1]),
  );
  const reversed = found.filter(
    ({ item, buyer, seller }) => !item && !notAMember(books, buyer) && !notAMember(books, seller),
  );
  const wanted = new Set(
    reversed.flatMap(({ cusip, batchRow }) => {
      const current = currentCusip(books, cusip);
      return books.prices.closeBefore(current, dayAfter.get(named[batchRow].tradeDate) ?? 0) ? [] : current;
    }),
  );
  if (wanted.size === 0) return [];

  const [earliest] = [...wanted].map((cusip) => books.trades.firstTradeDate(cusip) ?? '').sort();
  const batches: number[] = [];
  for await (const { position, event } of ids.log.events(ids.log.first, books.position, ['TradesAccepted']))
    if (event.type === 'TradesAccepted' && event.regularWay.some(({ tradeDate }) => tradeDate >= earliest))
      batches.push(position - 1);

  const undone = new Set(reversed.map(({ batchRow }) => keyOf(named[batchRow])));
  const rows: RowOf<'LastPricesFound'>[] = [];
  for (const position of batches.reverse()) {
    if (wanted.size === 0) break;
    const recorded = await RecordedTrades.at(ids.log, position, books.position);
    const isWanted = (cusip: string): boolean =>
      books.reference.cusips.has(cusip) && wanted.has(currentCusip(books, cusip));
    for (const row of recorded.batch
      .rowsNaming('cusip', recorded.batch.columns.cusip.names.filter(isWanted))
      .toReversed()) {
      const trade = recorded.skipped.has(row) ? undefined : recorded.trade(row);
      if (!trade || trade.item || !isWanted(trade.cusip) || undone.has(keyOf(trade))) continue;
      const since = addDays(trade.tradeDate, 1);
      const { cusip, cash, ...ratio } = convertedSince(books, cusipBefore(books, trade.cusip, since), since);
      if (cash !== undefined || (await ids.placesOf([reversalKey(trade)]))[0]) continue;
      rows.push({ cusip, priceMicros: convertedPrice(trade.priceMicros, ratio) });
      wanted.delete(cusip);
    }
  }
  return [...inBlocks(rows, (rows) => ({ type: 'LastPricesFound', rows }))].filter(isFinding);
}
