// Undoing a trade that went to the warehouse [A]. What is still open of its item is cancelled, and what its parties have
// cancelled stays so. Only the rest has settled, and the opposite of that is entered.

import { laterOf } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Shares } from '../corporate-actions/carry.ts';
import { mergerCentsOfTrade } from '../corporate-actions/carry.ts';
import { comingDate } from '../day/today.ts';
import { inTodaysShares, mergerCentsOf, payOnItems } from '../warehouse/adjustments.ts';
import type { NewItem } from '../warehouse/items.ts';
import { enter, inItemBlocks } from '../warehouse/items.ts';

interface ReversedItem {
  readonly id: string;
  readonly trade: Shares & { tradeDate: string };
  /** The trade in today's shares. */
  readonly today: RowOf<'TradesReversed'>;
}

export function* undoItems(
  books: Books,
  reversed: readonly ReversedItem[],
  cancelled: ReadonlyMap<string, Item>,
): Generator<Outcome> {
  const ended: Item[] = [];
  const opposites: NewItem[] = [];
  const cash = [];
  for (const { id, trade, today } of reversed) {
    const { cusip, buyer, seller, tradeDate, settlementDate } = today;
    const item = books.warehouse.itemIn(cusip, id) ?? books.warehouse.item(id);
    if (item?.status === 'open') ended.push({ ...item, status: 'cancelled', reason: 'reversal' });
    const unsettled = item?.status === 'open' ? item : cancelled.get(id);

    const quantity = Math.max(0, today.quantity - (unsettled ? inTodaysShares(books, unsettled).quantity : 0));
    const settledCents = today.moneyCents - (unsettled?.moneyCents ?? 0);
    const moneyCents = quantity === 0 ? 0 : Math.max(0, settledCents);
    const terms = { cusip, deliverer: buyer, receiver: seller, quantity, moneyCents, tradeDate };
    if (quantity > 0)
      opposites.push({
        ...terms,
        settlementDate: laterOf(settlementDate, comingDate(books)),
        source: 'special-trade',
        excludeFromCns: true,
      });

    // The buyer gives back the cash of mergers that it has had, and RECAPS may have moved money that no item now carries.
    const mergerCents = mergerCentsOfTrade(books, trade) - (unsettled ? mergerCentsOf(books, unsettled) : 0);
    cash.push({ ...terms, cents: mergerCents - (settledCents - moneyCents) });
  }
  yield* inItemBlocks(ended, (rows) => ({ type: 'ObligationsEnded', rows }));
  yield* enter(books, opposites);
  yield* payOnItems(books, cash, 'reversal');
}
