import { sum } from '../../events/amounts.ts';
import { groupBy } from '../rules/group-by.ts';
import { markOf, valueAt } from '../rules/marks.ts';
import { defineReport } from './report.ts';

export const borrowFlow = defineReport({
  description:
    "The day's flow through sub-account D, by cycle: each loan is journalled short there, and covered at once.",
  columns: { cycle: 'text', loans: 'integer', lenders: 'integer', quantity: 'integer', value: 'amount' },
  filters: ['member', 'cusip'],
  async rows(query) {
    const { books, date } = query.view;
    const all = [];
    for await (const { event } of query.view.dayEvents(['SharesBorrowed'])) {
      if (event.type !== 'SharesBorrowed') continue;
      for (const loan of event.rows) if (query.wants(loan)) all.push({ ...loan, cycle: event.cycle });
    }
    return [...groupBy(all, ({ cycle }) => cycle)].map(([cycle, loans]) => ({
      cycle,
      loans: loans.length,
      lenders: new Set(loans.map(({ member }) => member)).size,
      quantity: sum(loans, ({ quantity }) => quantity),
      value: query.unlessTooLarge(() =>
        sum(loans, ({ cusip, quantity }) => valueAt(markOf(books, cusip, date), quantity)),
      ),
    }));
  },
});
