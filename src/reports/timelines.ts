import { sum } from '../../events/amounts.ts';
import { InputError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import { findMark } from '../rules/marks.ts';
import { markDateOf } from './marks.ts';
import { defineReport } from './report.ts';

export const steps = defineReport({
  description: "The log position at which each of the day's steps had ended, to pass as --at.",
  columns: { step: 'text', position: 'integer' },
  filters: [],
  async rows({ view }) {
    const rows = [];
    for await (const { position, event } of view.dayEvents(['DayOpened', 'CycleCompleted', 'DaySealed'])) {
      let end = position;
      while (!(await view.log.recordAt(end)).endsCommit) end++;
      rows.push({
        step: event.type === 'CycleCompleted' ? event.cycle : event.type === 'DayOpened' ? 'open' : 'close',
        position: end,
      });
    }
    return rows;
  },
});

/** Each day costs one snapshot. */
const HISTORY_DAYS = 260;

export const failHistory = defineReport({
  description: `One security's fails and mark at each close, for up to ${HISTORY_DAYS} days.`,
  columns: { date: 'date', quantity: 'integer', price: 'price', value: 'amount', markSource: 'text', markDate: 'date' },
  filters: ['member', 'cusip'],
  isHistory: true,
  async rows(query) {
    const { log, position } = query.view;
    const { cusip } = query.filter;
    if (cusip === undefined) throw new InputError('the fail-history report needs a cusip');
    const rows = [];
    const { from } = query.days;
    const closes = (await log.closes(position)).filter((each) => each.position > log.first);
    for (const close of from === undefined ? closes.slice(-HISTORY_DAYS) : closes.filter(({ date }) => date >= from)) {
      const books = await booksAt(log, close.position);
      if (!books.reference.cusips.has(cusip)) continue;
      const quantity = sum(query.ofMember(books.accounts.positionsIn(cusip)), (held) => Math.max(0, -held.quantity));
      const mark = findMark(books, cusip, close.date);
      rows.push({
        date: close.date,
        quantity,
        price: mark?.priceMicros,
        value: query.valueAt(mark, quantity),
        markSource: mark?.source,
        markDate: markDateOf(mark),
      });
    }
    return rows;
  },
});
