import type { Notice } from '../../projections/buy-ins.ts';
import { liabilityOf } from '../rules/buy-ins/liability.ts';
import { defineReport } from './report.ts';

function statusOf({ unfilled, executed, lapsed, filled }: Notice): string {
  if (unfilled > 0) return 'open';
  return executed > 0 ? 'executed' : lapsed > 0 ? 'lapsed' : filled > 0 ? 'filled' : 'reduced';
}

const NO_PROGRESS = {
  filled: undefined,
  executed: undefined,
  reduced: undefined,
  lapsed: undefined,
  unfilled: undefined,
};

export const buyIns = defineReport({
  description:
    'Buy-In Notices that are open or ended that day (role: originator), and the shorts that answer for them.',
  columns: {
    notice: 'text',
    role: 'text',
    member: 'text',
    cusip: 'text',
    subAccount: 'text',
    filed: 'text',
    expires: 'text',
    status: 'text',
    quantity: 'integer',
    filled: 'integer',
    executed: 'integer',
    reduced: 'integer',
    lapsed: 'integer',
    unfilled: 'integer',
  },
  filters: ['member', 'cusip'],
  rows(query) {
    const { books } = query.view;
    return books.buyIns
      .all()
      .sort((a, b) => a.position - b.position)
      .flatMap((notice) => {
        const filed = { ...notice, role: 'originator', status: statusOf(notice) };
        const liable = notice.liabilities
          .map(({ member }) => ({ member, quantity: liabilityOf(books, notice, member) }))
          .filter(({ quantity }) => quantity > 0)
          .map((liability) => ({ ...filed, ...NO_PROGRESS, ...liability, role: 'liable', subAccount: 'A' }));
        return [filed, ...liable];
      })
      .filter((row) => query.wants(row))
      .map(({ liabilities: _, ...row }) => row);
  },
});
