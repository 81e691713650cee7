import { toCents } from '../../events/amounts.ts';
import { defineReport } from './report.ts';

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
  },
  filters: [],
  isHistory: true,
  async rows({ view, days: { from = '' } }) {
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
      });
    }
    return rows;
  },
});
