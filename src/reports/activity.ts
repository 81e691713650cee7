import type { Cycle, SubAccount } from '../../events/values.ts';
import type { Event } from '../../events/vocabulary.ts';
import { defineReport, type Query } from './report.ts';

interface ActivityRow {
  readonly cycle?: Cycle;
  readonly member: string;
  readonly cusip: string;
  readonly subAccount: SubAccount;
  readonly activity: 'delivery' | 'allocation' | 'journal';
  /** The change in the position. */
  readonly change: number;
  readonly detail?: string;
}

function entriesOf(event: Event): ActivityRow[] {
  switch (event.type) {
    case 'SharesDelivered':
      return event.rows.map((row) => ({
        ...row,
        cycle: event.cycle,
        activity: 'delivery',
        change: row.quantity,
        detail:
          row.subAccount === 'D' ? 'stock-borrow cover' : row.qualified ? `${row.qualified} qualified` : undefined,
      }));
    case 'SharesAllocated':
      return event.rows.map((row) => ({
        ...row,
        cycle: event.cycle,
        activity: 'allocation',
        change: -row.quantity,
        detail: [
          `group ${row.group}`,
          row.notice && `notice ${row.notice}`,
          row.acats && `${row.acats} for ACATS`,
          event.source === 'stock-borrow' && 'borrowed',
        ]
          .filter(Boolean)
          .join(', '),
      }));
    case 'PositionsJournalled':
      return event.rows.map((row) => ({
        ...row,
        activity: 'journal',
        change: row.quantity,
        detail: event.note ? `${event.reason}: ${event.note}` : event.reason,
      }));
    default:
      return [];
  }
}

/** Everything but trades that changed a position that day, in order. */
export async function activityOf(query: Query): Promise<(ActivityRow & { position: number })[]> {
  const entries = [];
  for await (const { position, event } of query.view.dayEvents(
    ['SharesDelivered', 'SharesAllocated', 'PositionsJournalled'],
    query.filter.cusip ?? query.filter.member,
  )) {
    if ('rows' in event && Array.isArray(event.rows))
      Object.assign(event, { rows: event.rows.filter((row: object) => query.wants(row)) });
    for (const entry of entriesOf(event)) entries.push({ ...entry, position });
  }
  return entries;
}

export const activity = defineReport({
  description: "The day's deliveries, allocations and journals. Change is the effect on the position.",
  columns: {
    position: 'integer',
    cycle: 'text',
    member: 'text',
    cusip: 'text',
    subAccount: 'text',
    activity: 'text',
    quantity: 'integer',
    change: 'integer',
    detail: 'text',
  },
  filters: ['member', 'cusip'],
  rows: async (query) =>
    (await activityOf(query)).map((entry) => ({
      ...entry,
      cycle: entry.cycle,
      detail: entry.detail,
      quantity: Math.abs(entry.change),
    })),
});
