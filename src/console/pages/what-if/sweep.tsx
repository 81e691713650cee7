import type { SweepResult, SweepRow } from '../../../what-if/sweep.ts';
import { Chart } from '../../parts/chart.tsx';
import { Card, Caveats } from '../../parts/layout.tsx';
import { COLOUR } from '../../parts/plot.ts';
import { DataTable, heading } from '../../parts/table.tsx';
import { fieldName } from './draft.ts';

const MEASURES = [
  ['failValue', 'Fails on an average day'],
  ['fundRequired', 'Fund required on an average day'],
  ['settledValue', 'Value settled'],
  ['borrowedValue', 'Borrowed'],
] as const;

export function Sweep({ result }: { result: SweepResult }) {
  const { field, rows } = result;
  const column = (name: keyof SweepRow): string[] => rows.map((row) => row[name]);
  const axis = { points: column('value'), along: heading(fieldName(field)) };
  const moved = MEASURES.filter(([name]) => new Set(column(name)).size > 1);
  return (
    <>
      <Caveats {...result} />

      <div class="pair">
        <Chart
          title="Who bears the loss, $"
          {...axis}
          series={[
            { label: 'Its own deposit', values: column('ownDeposit'), as: 'stacked' },
            { label: 'The house', values: column('house'), as: 'stacked' },
            { label: 'The other members', values: column('otherMembers'), as: 'stacked', colour: COLOUR.red },
          ]}
        />
        {moved.map(([name, title]) => (
          <Chart title={`${title}, $`} {...axis} series={[{ label: heading(name), values: column(name) }]} />
        ))}
      </div>
      <Card title={`Each value of ${fieldName(field)}`}>
        <DataTable
          id="sweep"
          kinds={{
            value: 'text',
            failValue: 'amount',
            settledValue: 'amount',
            borrowedValue: 'amount',
            fundRequired: 'amount',
            loss: 'amount',
            ownDeposit: 'amount',
            house: 'amount',
            otherMembers: 'amount',
          }}
          rows={rows}
        />
      </Card>
    </>
  );
}
