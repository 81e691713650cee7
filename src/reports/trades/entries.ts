// What sits in the lots beside the trades that were handed in. Each has a row, so that the rows add up to the lots.
import type { RecordedEvent } from '../../../events/published.ts';
import { booksAt } from '../../log/history.ts';
import type { View } from '../view.ts';

export interface LotEntry {
  readonly kind: string;
  readonly tradeId?: string;
  readonly controlNumber?: string;
  readonly tradeDate: string;
  readonly settlementDate: string;
  readonly cusip: string;
  /** A change in one member's net has no other side. */
  readonly buyer?: string;
  readonly seller?: string;
  readonly quantity: number;
  readonly moneyCents: number;
  /** Whether it joined the open day at once. */
  readonly joined?: boolean;
  readonly position: number;
  readonly row?: number;
}

/** The opposite of a trade, in the shares of the day on which that was reversed. */
export interface Reversal extends LotEntry {
  readonly tradeId: string;
  readonly effect: 'cancelled' | 'opposed' | 'warehouse';
}

/** Turns the sides round where that makes the quantity positive. */
export const forwards = (entry: LotEntry): LotEntry =>
  entry.quantity >= 0
    ? entry
    : {
        ...entry,
        buyer: entry.seller,
        seller: entry.buyer,
        quantity: -entry.quantity,
        moneyCents: 0 - entry.moneyCents,
      };

function entriesOf({ position, event }: RecordedEvent): LotEntry[] {
  switch (event.type) {
    case 'TradesBooked':
      return event.rows.map((trade, row) => ({ ...trade, kind: event.reason, position, row }));
    case 'ObligationsSentToCns':
      return event.rows.map(({ id, cusip, receiver, deliverer, quantity, moneyCents }, row) => ({
        ...{ kind: 'warehouse-item', controlNumber: id, tradeDate: event.date, settlementDate: event.joins },
        ...{ cusip, buyer: receiver, seller: deliverer, quantity, moneyCents, position, row },
      }));
    case 'PendingTradesAdjusted':
      return event.rows
        .map(({ member, ...change }, row) =>
          forwards({
            ...change,
            kind: event.reason ?? 'split',
            cusip: event.cusip,
            buyer: member,
            moneyCents: 0,
            position,
            row,
          }),
        )
        .filter(({ quantity }) => quantity !== 0);
    default:
      return [];
  }
}

/** A day's export has the trades from before it only as each member's net. */
async function* broughtForward({ log }: View): AsyncGenerator<LotEntry[]> {
  if (log.first === 0) return;
  const { trades } = await booksAt(log, log.first);
  for (const cusip of trades.cusips()) {
    for (const lot of trades.lotsIn(cusip)) {
      const { tradeDate, settlementDate } = lot;
      yield trades
        .netIn(cusip, (each) => each === lot)
        .map(({ member, ...net }) =>
          forwards({ ...net, kind: 'brought-forward', tradeDate, settlementDate, buyer: member, position: log.first }),
        );
    }
  }
}

/** All but reversals. */
export async function* entriesIn(view: View, after: number): AsyncGenerator<LotEntry[]> {
  if (after === view.log.first) yield* broughtForward(view);
  const types = ['TradesBooked', 'ObligationsSentToCns', 'PendingTradesAdjusted'];
  for await (const recorded of view.log.events(after, view.position, types)) yield entriesOf(recorded);
}

export async function reversalsIn({ log, position: through }: View, after: number): Promise<Reversal[]> {
  const reversals: Reversal[] = [];
  for await (const { position, event } of log.events(after, through, ['TradesReversed'])) {
    if (event.type !== 'TradesReversed') continue;
    for (const [row, trade] of event.rows.entries())
      reversals.push({ ...trade, kind: 'reversal', buyer: trade.seller, seller: trade.buyer, position, row });
  }
  return reversals;
}
