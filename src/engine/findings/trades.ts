import type { Finding } from '../../../events/outcomes/findings.ts';
import type { RowOf } from '../../../events/vocabulary.ts';
import { reversalKey } from '../../log/chain/receipt.ts';
import type { UsedIds } from '../duplicates/used-ids.ts';
import { RecordedTrades } from './recorded-trades.ts';

const FOUND_ROWS = 4096;

/** The trades that reversals name. Each batch of trades is read once. */
export async function findTrades(
  ids: UsedIds,
  upTo: number,
  named: readonly RowOf<'TradeReversalBatch'>[],
): Promise<Finding[]> {
  const candidates = (await ids.candidatesFor(named)).sort((a, b) => a.position - b.position);
  const reversals = await ids.placesOf(named.map(reversalKey));
  const closes = await ids.log.closes(upTo);
  const rows: RowOf<'TradesFound'>[] = [];
  let read: { position: number; trades: RecordedTrades } | undefined;
  for (const { position, row, index } of candidates) {
    if (read?.position !== position) read = { position, trades: await RecordedTrades.at(ids.log, position, upTo) };
    const { tradeId, cusip, buyer, seller, quantity, priceMicros, moneyCents, settlementDate, item } =
      read.trades.trade(row);
    if (tradeId !== named[index].tradeId) continue;
    const { joinedThrough: recordedDuring, held } = read.trades.accepted;
    rows.push({
      ...{
        batchRow: index,
        cusip,
        buyer,
        seller,
        quantity,
        priceMicros,
        moneyCents,
        settlementDate,
        item,
        recordedDuring,
      },
      recordedAfter: recordedDuring ? undefined : closes.findLast((close) => close.position < position)?.date,
      held: held?.includes(cusip) || undefined,
      reversed: reversals[index] !== undefined || undefined,
    });
  }
  rows.sort((a, b) => a.batchRow - b.batchRow);
  const found: Finding[] = [];
  while (rows.length > 0) found.push({ type: 'TradesFound', rows: rows.splice(0, FOUND_ROWS) });
  return found;
}
