import type { Notice } from '../../projections/buy-ins.ts';
import { foldTo } from '../log/history.ts';
import { liabilityOf } from '../rules/buy-ins/liability.ts';
import { defineReport } from './report.ts';
import type { View } from './view.ts';

function statusOf({ unfilled, executed, lapsed, filled, exited }: Notice): string {
  if (unfilled > 0) return 'open';
  if (exited) return 'exited';
  return executed > 0 ? 'executed' : lapsed > 0 ? 'lapsed' : filled > 0 ? 'filled' : 'reduced';
}

const NO_PROGRESS = {
  filled: undefined,
  executed: undefined,
  reduced: undefined,
  lapsed: undefined,
  unfilled: undefined,
  exited: undefined,
};

/** The books drop ended notices as a day opens, but those that ended since the last close are still that day's. */
async function endedBeforeOpening(view: View): Promise<Notice[]> {
  const opening = await view.openingBooks();
  const [wasOpen, kept] = [opening.buyIns.open(), view.books.buyIns.all()].map(
    (all) => new Set(all.map(({ notice }) => notice)),
  );
  const isMissing = ({ notice }: Notice): boolean => wasOpen.has(notice) && !kept.has(notice);
  if (!opening.buyIns.open().some(isMissing)) return [];
  for await (const { position } of view.dayEvents(['DayOpened'])) await foldTo(view.log, opening, position - 1);
  return opening.buyIns.all().filter(isMissing);
}

export const buyIns = defineReport({
  description:
    'Buy-In Notices that are open or ended that day (role: originator), and the shorts that answer for them.',
  columns: {
    notice: 'text',
    role: 'text',
    member: 'text',
    cusip: 'text',
    subAccount: 'text',
    filed: 'date',
    expires: 'date',
    status: 'text',
    quantity: 'integer',
    filled: 'integer',
    executed: 'integer',
    reduced: 'integer',
    lapsed: 'integer',
    unfilled: 'integer',
    exited: 'integer',
  },
  filters: ['member', 'cusip'],
  async rows(query) {
    const { books } = query.view;
    return [...(await endedBeforeOpening(query.view)), ...books.buyIns.all()]
      .sort((a, b) => a.position - b.position)
      .flatMap((notice) => {
        const filed = { ...notice, exited: notice.exited ?? 0, role: 'originator', status: statusOf(notice) };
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
