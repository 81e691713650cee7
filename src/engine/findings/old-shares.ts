// For a split that is recorded late: what it should have converted. That is the books as its day opened, and the trades
// from before its date that have been recorded or reversed since.
import { cutToNewShares, sum, together } from '../../../events/amounts.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { DamagedLogError } from '../../errors.ts';
import { booksAt } from '../../log/history.ts';
import type { Log } from '../../log/log.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import type { Parties } from '../../rules/corporate-actions/action-cash.ts';
import type { LotDates } from '../../rules/corporate-actions/adding-shares.ts';
import { lotsInOldShares } from '../../rules/corporate-actions/conversions.ts';
import { currentCusip } from '../../rules/corporate-actions/lineage.ts';
import type { MemberQuantity } from '../../rules/corporate-actions/whole-shares.ts';
import { groupBy } from '../../rules/group-by.ts';
import { Fates } from './fates.ts';
import { RecordedTrades } from './recorded-trades.ts';
import { sinceOpening } from './split-obstacles.ts';

type Found = EventOf<'OldSharesFound'>;
type Split = EventOf<'StockSplit'>;
type OldTrade = MemberQuantity & LotDates & { recorded?: string; position: number; joined?: boolean };

const sidesOf = <Trade extends Parties & { quantity: number }>({ buyer, seller, quantity, ...rest }: Trade) => [
  { ...rest, member: buyer, quantity },
  { ...rest, member: seller, quantity: -quantity },
];

/** The point at which it would have been carried out. One from before the log lies behind everything. */
async function openingOf(log: Log, books: Books, { effective }: Split): Promise<{ date: string; before: number }> {
  const first = books.day.firstDate ?? effective;
  if (effective < first) return { date: first, before: 0 };
  const after = (await log.closes(books.position)).findLast(({ date }) => date < effective)?.position ?? 0;
  for await (const { position, event } of log.events(after, books.position, ['DayOpened']))
    if (event.type === 'DayOpened') return { date: event.date, before: position - 1 };
  throw new DamagedLogError(after, `no day opens after it, though ${effective} has passed`);
}

async function tradesSince(log: Log, books: Books, { cusip, effective }: Split, before: number): Promise<OldTrade[]> {
  const trades = new Map<string, Parties & Omit<OldTrade, 'member'>>();
  const closes = await log.closes(books.position);
  for await (const { position, event } of log.events(before, books.position, ['TradesAccepted', 'TradesReversed'])) {
    if (event.type === 'TradesReversed') {
      for (const { tradeId, tradeDate, settlementDate, buyer, seller, quantity, ...row } of event.rows) {
        if (row.cusip !== cusip || tradeDate >= effective || row.effect === 'warehouse') continue;
        const key = `${tradeDate} ${tradeId}`;
        if (!trades.delete(key))
          trades.set(key, { tradeDate, settlementDate, buyer, seller, quantity: -quantity, position: before });
      }
    } else if (event.type === 'TradesAccepted' && event.regularWay.some(({ tradeDate }) => tradeDate < effective)) {
      const batch = await RecordedTrades.at(log, position - 1, books.position);
      const lastClosed = closes.findLast((close) => close.position < position)?.date;
      const recorded = event.joinedThrough ?? (lastClosed && calendarOf(books).settlementDay(lastClosed, 1));
      const leadsHere = (named: string): boolean =>
        books.reference.cusips.has(named) && currentCusip(books, named) === cusip;
      for (const row of batch.batch.columns.cusip.names.filter(leadsHere).flatMap((named) => batch.rowsIn(named))) {
        const { tradeId, tradeDate, settlementDate, buyer, seller, quantity: traded, item } = batch.trade(row);
        const quantity = cutToNewShares(traded, batch.conversions.get(row) ?? together([]));
        const { joined } = batch.entry(row, position);
        if (tradeDate < effective && !item)
          trades.set(`${tradeDate} ${tradeId}`, {
            tradeDate,
            settlementDate,
            buyer,
            seller,
            quantity,
            recorded,
            joined,
            position,
          });
      }
    }
  }
  return [...trades.values()].flatMap(sidesOf);
}

function netted(fates: Fates, cusip: string, trades: readonly OldTrade[]): Found['rows'] {
  const groups = groupBy(
    trades,
    ({ tradeDate, settlementDate, recorded }) => `${tradeDate} ${settlementDate} ${recorded}`,
  );
  return [...groups.values()].flatMap((group) => {
    const { tradeDate, settlementDate, recorded } = group[0];
    const { status, day } = fates.of({ ...group[0], cusip });
    return [...groupBy(group, ({ member }) => member)]
      .map(([member, own]) => ({ member, quantity: sum(own, ({ quantity }) => quantity) }))
      .filter(({ quantity }) => quantity !== 0)
      .map((net) => ({ ...net, tradeDate, settlementDate, recorded, joined: status === 'pending' ? undefined : day }));
  });
}

export async function findOldShares(log: Log, books: Books, split: Split): Promise<Found> {
  const { cusip } = split;
  const { date, before } = await openingOf(log, books, split);
  const then = await booksAt(log, before);
  const wasListed = then.reference.cusips.has(cusip);
  const lots = wasListed ? lotsInOldShares(then, { ...split, newCusip: cusip }) : [];
  const trades: OldTrade[] = [
    ...lots.flatMap(({ net, ...lot }) =>
      net.map(({ member, quantity }) => ({ ...lot, member, quantity, position: before })),
    ),
    ...(await tradesSince(log, books, split, before)),
  ];
  const positions = (wasListed ? then.accounts.positionsIn(cusip) : []).map(({ age: _, ...position }) => position);
  const inventory = (wasListed ? then.inventory.holdingsIn(cusip) : []).map(({ member, quantity }) => ({
    member,
    quantity,
  }));

  // Outside CNS, trades are either still pending or have become items, and both convert where they are.
  const isInCns = books.reference.security(cusip).cnsEligible;
  const rows = [
    ...positions,
    ...inventory,
    ...(isInCns ? netted(await Fates.since(log, books, before), cusip, trades) : []),
  ];
  const since = await sinceOpening(log, {
    then,
    books,
    split,
    rows,
    dueDates: trades.map(({ settlementDate }) => settlementDate),
  });
  return { type: 'OldSharesFound', cusip, date, before, ...since, rows: since.obstacle ? [] : rows };
}
