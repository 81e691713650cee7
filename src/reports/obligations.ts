import { compareText } from '../../events/dates.ts';
import { ITEM_OUTCOMES, type Item, isItemOutcome } from '../../events/outcomes/warehouse.ts';
import { concerns } from '../../events/parties.ts';
import { isLive } from '../../projections/obligation-warehouse.ts';
import { firstFew } from '../first-few.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { defineReport, type Query } from './report.ts';
import type { View } from './view.ts';

/** Settlement days since a date: 0 on it, or before it. */
export function ages({ books }: View): (settlementDate: string) => number {
  const today = books.day.latest?.date ?? '';
  const known = new Map<string, number>();
  return (settlementDate) => {
    let age = known.get(settlementDate) ?? 0;
    if (known.has(settlementDate)) return age;
    for (
      let date: string | undefined = today;
      date && date > settlementDate;
      date = calendarOf(books).settlementDay(date, -1)
    )
      age++;
    known.set(settlementDate, age);
    return age;
  };
}

/** The books hold the live items. Those that have ended are read from the log, unless nobody asks for them. */
async function itemsAt({ view, filter }: Query): Promise<Item[]> {
  const items = new Map<string, Item>();
  const liveOnly =
    filter.status === 'open' ||
    filter.status === 'uncompared' ||
    filter.minAge !== undefined ||
    filter.maxAge !== undefined;
  if (!liveOnly) {
    for await (const { event } of view.log.events(0, view.position, ITEM_OUTCOMES)) {
      if (isItemOutcome(event)) for (const item of event.rows) items.set(item.id, item);
    }
  }
  const { warehouse } = view.books;
  for (const cusip of warehouse.cusips()) for (const item of warehouse.itemsIn(cusip)) items.set(item.id, item);
  return [...items.values()];
}

export const obligations = defineReport({
  description:
    'Warehouse items. Age is the settlement days that a live item is past its date. An unadjusted item is still in the shares from before a split or CUSIP change.',
  columns: {
    id: 'text',
    deliverer: 'text',
    receiver: 'text',
    cusip: 'text',
    quantity: 'integer',
    money: 'amount',
    settlementDate: 'date',
    status: 'text',
    reason: 'text',
    source: 'text',
    age: 'integer',
    unadjusted: 'flag',
    submitter: 'text',
    tradeDate: 'date',
    excludeFromCns: 'flag',
  },
  filters: ['member', 'cusip', 'status', 'minAge', 'maxAge'],
  async rows(query) {
    const { status, minAge, maxAge } = query.filter;
    const ageOf = ages(query.view);
    const inRange = (age: number | undefined): boolean =>
      age === undefined ? minAge === undefined && maxAge === undefined : age >= (minAge ?? 0) && age <= (maxAge ?? age);
    const rows = (await itemsAt(query))
      .filter((item) => concerns(item, query.filter) && (status === undefined || item.status === status))
      .sort((a, b) => compareText(a.cusip, b.cusip) || compareText(a.id, b.id))
      .map((item) => ({
        ...item,
        reason: item.reason,
        unadjusted: item.unadjusted ?? false,
        submitter: item.submitter,
        tradeDate: item.tradeDate,
        excludeFromCns: item.excludeFromCns ?? false,
        money: item.moneyCents,
        age: isLive(item) ? ageOf(item.settlementDate) : undefined,
      }))
      .filter(({ age }) => inRange(age));
    const flagged = rows.filter((item) => item.unadjusted && isLive(item)).map(({ id }) => id);
    if (flagged.length > 0)
      query.notes.push(
        `Warning: a split or CUSIP change passed by ${firstFew(flagged)}, which still count the old shares.`,
      );
    return rows;
  },
});
