import { addDays, laterOf } from '../../../events/dates.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import { isFinding } from '../../../events/outcomes/findings.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { reversalKey } from '../../log/chain/receipt.ts';
import type { Log } from '../../log/log.ts';
import { inBlocks } from '../../rules/rule.ts';
import { isOn } from '../../rules/superseded/switches.ts';
import { inItemBlocks } from '../../rules/warehouse/items.ts';
import type { UsedIds } from '../duplicates/used-ids.ts';
import { Fates } from './fates.ts';
import { findLastPrices } from './last-prices.ts';
import { RecordedTrades } from './recorded-trades.ts';

/** The trades that reversals name. Each batch of trades is read once. */
export async function findTrades(
  ids: UsedIds,
  books: Books,
  named: readonly RowOf<'TradeReversalBatch'>[],
): Promise<Finding[]> {
  const upTo = books.position;
  const candidates = (await ids.candidatesFor(named)).sort((a, b) => a.position - b.position);
  const reversals = await ids.placesOf(named.map(reversalKey));
  const closes = await ids.log.closes(upTo);
  const first = candidates.at(0)?.position ?? upTo;
  const fates = isOn(books, 'keepsLineages') ? await Fates.since(ids.log, books, first) : undefined;
  const rows: RowOf<'TradesFound'>[] = [];
  let read: { position: number; trades: RecordedTrades } | undefined;
  for (const { position, row, index } of candidates) {
    if (read?.position !== position) read = { position, trades: await RecordedTrades.at(ids.log, position, upTo) };
    const { tradeId, cusip, buyer, seller, quantity, priceMicros, moneyCents, settlementDate, item, special } =
      read.trades.trade(row);
    if (tradeId !== named[index].tradeId) continue;
    const { joinedThrough: recordedDuring, held } = read.trades.accepted;
    const fate = fates && item === undefined ? fates.of(read.trades.entry(row, position)) : undefined;
    rows.push({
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
      recordedAfter: recordedDuring ? undefined : closes.findLast((close) => close.position < position)?.date,
      held: held?.includes(cusip) || undefined,
      reversed: reversals[index] !== undefined || undefined,
      special: (fates && special) || undefined,
      pending: fate?.status === 'pending' || undefined,
      joined: fate?.status === 'netted' || fate?.status === 'warehouse' ? fate.day : undefined,
    });
  }
  rows.sort((a, b) => a.batchRow - b.batchRow);
  const found = [...inBlocks(rows, (rows) => ({ type: 'TradesFound', rows }))].filter(isFinding);
  if (!fates) return found;

  return [
    ...found,
    ...(await findCancelledItems(ids.log, books, rows, first)),
    ...(await findLastPrices(ids, books, rows, named)),
  ];
}

/** Each is flagged with the first date whose conversions it lacks, so that it can be put in today's shares. */
async function findCancelledItems(
  log: Log,
  books: Books,
  trades: readonly RowOf<'TradesFound'>[],
  after: number,
): Promise<Finding[]> {
  const wanted = new Set(trades.flatMap(({ item }) => item ?? []));
  if (wanted.size === 0) return [];
  const cancelled = new Map<string, Item>();
  let today = '';
  const dayStart = (await log.closes(after)).at(-2)?.position ?? log.first;
  for await (const { event } of log.events(dayStart, books.position, ['DayOpened', 'ObligationInstructed'])) {
    if (event.type === 'DayOpened') today = event.date;
    else if (event.type === 'ObligationInstructed')
      for (const item of event.rows.filter(({ id, status }) => status === 'cancelled' && wanted.has(id)))
        cancelled.set(item.id, {
          ...item,
          unadjusted: true,
          passedBy: item.passedBy ?? addDays(laterOf(today, item.tradeDate ?? ''), 1),
        });
  }
  return [...inItemBlocks([...cancelled.values()], (rows) => ({ type: 'CancelledItemsFound', rows }))].filter(
    isFinding,
  );
}
