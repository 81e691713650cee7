import type { DefaultReport } from '../../defaults/losses.ts';
import { grouped } from '../../reports/cells.ts';
import { Bars, bar, cascade } from './bars.tsx';

/** Who bears a default's loss, in the order in which they do. */
export function Waterfall({ loss, surplus, borneBy }: Pick<DefaultReport, 'loss' | 'surplus' | 'borneBy'>) {
  if (Number(loss) === 0) return <p>Nobody bears a loss: there is a surplus of {grouped(surplus)}.</p>;
  return (
    <Bars
      bars={[
        bar(<strong>Loss</strong>, loss, 'loss'),
        ...cascade([
          ['Its own deposit', borneBy.ownDeposit],
          ["The house's contribution", borneBy.house],
          ['The other members', borneBy.otherMembers],
        ]),
      ]}
    />
  );
}
