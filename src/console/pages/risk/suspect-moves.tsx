import type { SuspectMove } from '../../../doubts/suspect-moves.ts';
import { Card } from '../../parts/layout.tsx';
import { DataTable } from '../../parts/table.tsx';

export const SuspectMoves = ({ moves }: { moves: readonly SuspectMove[] }) =>
  moves.length === 0 ? null : (
    <Card title="Suspect moves">
      <p class="muted">The answer rests in part on these moves in price, which may not be real.</p>
      <DataTable
        id="suspect-moves"
        pageRows={5}
        kinds={{ cusip: 'text', symbol: 'text', date: 'text', why: 'text' }}
        rows={moves.map((each) => ({ ...each }))}
      />
    </Card>
  );
