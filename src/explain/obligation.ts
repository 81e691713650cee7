// An item's history, and why it did or did not pair.

import { formatCents } from '../../events/amounts.ts';
import { ITEM_OUTCOMES, type Item, isItemOutcome } from '../../events/outcomes/warehouse.ts';
import { concerns } from '../../events/parties.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { NotFoundError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { type Point, View } from '../reports/view.ts';
import { cashOfStep, describeCash, describeStep, whyPairedOrNot } from './obligation-words.ts';

export interface ObligationStep {
  readonly position: number;
  /** The settlement day among whose events it lies; null if that day has not opened yet. */
  readonly date: string | null;
  readonly event: string;
  readonly what: string;
  readonly status: Item['status'];
  readonly quantity: number;
  readonly money: string;
  /** What the deliverer pays for the step through money settlement; negative if it receives. Null if it involves none. */
  readonly cash: string | null;
}

export interface ObligationExplanation {
  readonly id: string;
  readonly cusip: string;
  readonly deliverer: string;
  readonly receiver: string;
  readonly quantity: number;
  readonly money: string;
  readonly settlementDate: string;
  readonly source: Item['source'];
  readonly status: Item['status'];
  /** Why it did or did not pair. */
  readonly answer: string;
  readonly rule: string;
  readonly history: readonly ObligationStep[];
  readonly markings: readonly Marking[];
}

export interface ObligationQuestion extends Point {
  readonly id: string;
  /** Find the item only if this member is party to it. */
  readonly member?: string;
}

export async function explainObligation(
  log: Log,
  { id, member, ...point }: ObligationQuestion,
): Promise<ObligationExplanation> {
  const view = await View.at(log, point);
  const closes = await log.closes(view.position);
  const history: ObligationStep[] = [];
  const pairings: string[] = [];
  let last: Item | undefined;
  for await (const { position, event } of log.events(0, view.position, ITEM_OUTCOMES)) {
    if (!isItemOutcome(event)) continue;
    for (const [index, row] of event.rows.entries()) {
      if (row.id !== id) continue;
      const date = closes.find((close) => close.position > position)?.date ?? view.books.day.open?.date ?? null;
      const cash = cashOfStep(event, index, last);
      const moved = cash !== null && (cash !== 0 || event.type === 'ObligationsPairedOff');
      const what = describeStep(event, row, last) + (moved ? `; ${describeCash(cash, row)}` : '');
      history.push({
        position,
        date,
        event: event.type,
        what,
        status: row.status,
        quantity: row.quantity,
        money: formatCents(row.moneyCents),
        cash: cash === null ? null : formatCents(cash),
      });
      if (event.type === 'ObligationsPairedOff') pairings.push(`On ${date} it was ${what}.`);
      last = row;
    }
  }
  const item = last ?? view.books.warehouse.item(id);
  if (!item || !concerns(item, { member }))
    throw new NotFoundError(`the warehouse has had no item ${JSON.stringify(id)}`);
  const { cusip, deliverer, receiver, quantity, settlementDate, source, status } = item;
  return {
    ...{
      id,
      cusip,
      deliverer,
      receiver,
      quantity,
      money: formatCents(item.moneyCents),
      settlementDate,
      source,
      status,
    },
    answer: [...pairings.slice(-3), ...whyPairedOrNot(view, item)].join(' '),
    rule: 'SR-NSCC-2013-11: open items that both parties have designated pair off, most criteria in common first.',
    history,
    markings: await log.markings(),
  };
}
