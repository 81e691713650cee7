// For revision 2 alone: what has happened in one security, in new shares, since a split that the log did not know of.

import { exact } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import type { SubAccount } from '../../../events/values.ts';
import type { EventOf, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { acceptedRows } from '../../../projections/projection.ts';
import { reversalKey } from '../../log/chain/receipt.ts';
import { MARKET } from '../../rules/membership/guarantee.ts';
import type { UsedIds } from '../duplicates/used-ids.ts';
import { RecordedTrades } from './recorded-trades.ts';

type Add = (member: string, subAccount: SubAccount | undefined, quantity: number) => void;

/** Trades made on or after the date, but for those that are still pending. */
async function addNewTrades(
  ids: UsedIds,
  books: Books,
  { cusip, effective }: EventOf<'StockSplit'>,
  add: Add,
): Promise<void> {
  const latest = books.day.latest?.date ?? effective;
  const positions = new Set<number>();
  for (let date = effective; date <= latest; date = addDays(date, 1))
    for (const { position } of await ids.batchesOf(date)) positions.add(position);
  const isSince = ({ tradeDate }: { tradeDate: string }): boolean => tradeDate >= effective && tradeDate <= latest;

  for (const position of positions) {
    const recorded = await RecordedTrades.at(ids.log, position, books.position);
    const trades = recorded
      .rowsIn(cusip)
      .map((row) => recorded.trade(row))
      .filter((trade) => isSince(trade) && !trade.item);
    const reversals = await ids.placesOf(trades.map(reversalKey));
    for (const { buyer, seller, quantity } of trades.filter((_, index) => !reversals[index])) {
      add(buyer, 'A', quantity);
      add(seller, 'A', -quantity);
    }
  }
  for (const { member, quantity } of books.trades.netIn(cusip, (lot) => !lot.joined && isSince(lot)))
    add(member, 'A', -quantity);
}

const MOVING = [
  'DayOpened',
  'SharesDelivered',
  'SharesAllocated',
  'PositionsJournalled',
  'DepositoryMovementBatch',
  'MovementsAccepted',
  'ObligationsEntered',
  'ObligationsSentToCns',
  'TradesBooked',
];

export async function findMoves(ids: UsedIds, books: Books, split: EventOf<'StockSplit'>): Promise<Finding> {
  const { cusip, effective } = split;
  const moves = new Map<string, RowOf<'MovesSinceSplitFound'>>();
  const add: Add = (member, subAccount, quantity) => {
    const key = `${member} ${subAccount}`;
    moves.set(key, { member, subAccount, quantity: exact(quantity + (moves.get(key)?.quantity ?? 0)) });
  };
  const own = <Row extends { cusip: string }>(rows: readonly Row[]): Row[] => rows.filter((row) => row.cusip === cusip);
  const items: string[] = [];

  const after = (await ids.log.closes(books.position)).findLast(({ date }) => date < effective)?.position ?? 0;
  // The split would have been carried out as its day opened. One from before the log lies behind everything.
  let isSince = effective < (books.day.firstDate ?? effective);
  let movements: RowOf<'DepositoryMovementBatch'>[] = [];
  for await (const { event } of ids.log.events(after, books.position, MOVING)) {
    isSince ||= event.type === 'DayOpened';
    if (!isSince) continue;
    if (event.type === 'DepositoryMovementBatch') movements = event.rows;
    else if (event.type === 'MovementsAccepted')
      for (const row of own(acceptedRows(movements, event.skipped))) add(row.member, undefined, row.quantity);
    else if (event.type === 'ObligationsEntered') items.push(...own(event.rows).map(({ id }) => id));
    else if (event.type === 'TradesBooked' && event.reason === 'close-out') {
      for (const { buyer, seller, quantity } of own(event.rows).filter(({ tradeDate }) => tradeDate >= effective)) {
        add(buyer, 'A', quantity);
        add(seller, 'A', -quantity);
        if (seller === MARKET) add(MARKET, undefined, quantity);
      }
    } else if (event.type === 'PositionsJournalled')
      for (const row of own(event.rows)) add(row.member, row.subAccount, row.quantity);
    else if (event.type === 'ObligationsSentToCns') {
      for (const item of own(event.rows).filter(
        ({ id }) => items.includes(id) && event.joins <= (books.day.latest?.date ?? ''),
      )) {
        add(item.receiver, 'A', item.quantity);
        add(item.deliverer, 'A', -item.quantity);
      }
    } else if (event.type === 'SharesDelivered' || event.type === 'SharesAllocated') {
      const sign = event.type === 'SharesDelivered' ? 1 : -1;
      for (const { member, subAccount, quantity } of own<{
        cusip: string;
        member: string;
        subAccount: SubAccount;
        quantity: number;
      }>(event.rows)) {
        add(member, subAccount, sign * quantity);
        add(member, undefined, -sign * quantity);
      }
    }
  }
  if (books.reference.security(cusip).cnsEligible) await addNewTrades(ids, books, split, add);
  return {
    type: 'MovesSinceSplitFound',
    cusip,
    items: items.filter((id) => books.warehouse.itemIn(cusip, id)),
    rows: [...moves.values()].filter(({ quantity }) => quantity !== 0),
  };
}
