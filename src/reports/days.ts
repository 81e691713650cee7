import { toCents } from '../../events/amounts.ts';
import { booksAt } from '../log/history.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import { defineReport } from './report.ts';
import type { View } from './view.ts';

/** The revision in force at a position. It is read from the adoptions, so that no day's books are opened. */
async function revisions({ log, position: end }: View): Promise<(position: number) => number> {
  const opening = revisionOf(await booksAt(log, log.first));
  const adopted: { position: number; revision: number }[] = [];
  for await (const { position, event } of log.events(log.first, end, ['RulebookAdopted']))
    if (event.type === 'RulebookAdopted') adopted.push({ position, revision: event.revision });
  return (position) => adopted.findLast((each) => each.position < position)?.revision ?? opening;
}

export const days = defineReport({
  description: 'Closed days: the trades that joined, what they netted to, what settled and what failed, on one side.',
  columns: {
    date: 'date',
    trades: 'integer',
    grossValue: 'amount',
    netValue: 'amount',
    settledValue: 'amount',
    borrowedValue: 'amount',
    failValue: 'amount',
    fundRequired: 'amount',
    position: 'integer',
    seal: 'text',
    revision: 'integer',
  },
  filters: [],
  isHistory: true,
  async rows({ view, days: { from = '' } }) {
    const revisionAt = await revisions(view);
    const rows = [];
    for (const { position, date } of await view.log.closes(view.position)) {
      if (position <= view.log.first || date < from) continue;
      const { event: closed } = await view.log.eventAt(position - 1);
      const { event: sealed } = await view.log.eventAt(position);
      if (closed.type !== 'DayClosed' || sealed.type !== 'DaySealed') continue;
      rows.push({
        date: closed.date,
        trades: closed.trades,
        grossValue: toCents(closed.grossValue),
        netValue: toCents(closed.netValue),
        settledValue: toCents(closed.settledValue),
        borrowedValue: toCents(closed.borrowedValue),
        failValue: toCents(closed.failValue),
        fundRequired: toCents(closed.fundRequired),
        position,
        seal: sealed.seal,
        revision: revisionAt(position),
      });
    }
    return rows;
  },
});
