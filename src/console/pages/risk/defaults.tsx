import type { ReportRow } from '../../../reports/report.ts';
import type { Session } from '../../../server/routes/operations.ts';
import { Card, Notes } from '../../parts/layout.tsx';
import { Loaded, useReport } from '../../parts/loading.tsx';
import { DataTable } from '../../parts/table.tsx';
import { Waterfall } from '../../parts/waterfall.tsx';
import { href, usePlace } from '../../place.ts';
import { may } from '../../roles.ts';

function Default({ row }: { row: ReportRow }) {
  const shares = [...String(row.lossByMember ?? '').matchAll(/([^\s:;]+): ([\d.]+)/g)].map(([, member, amount]) => ({
    member,
    amount,
  }));
  return (
    <Card title={`Default of ${row.member} on ${row.date}: who bears the loss`}>
      <Waterfall
        loss={String(row.loss)}
        surplus={String(row.surplus)}
        borneBy={{
          ownDeposit: String(row.ownDeposit),
          house: String(row.house),
          otherMembers: String(row.otherMembers),
        }}
      />
      {shares.length > 0 && (
        <DataTable
          id={`shares-${row.member}`}
          pageRows={10}
          kinds={{ member: 'text', amount: 'amount' }}
          rows={shares}
        />
      )}
    </Card>
  );
}

export function Defaults({ session }: { session: Session }) {
  const { date } = usePlace().params;
  return (
    <Loaded load={useReport('defaults', { date })}>
      {({ rows, notes }) => (
        <>
          {rows.length === 0 && (
            <Card>
              <p>
                {session.member ? `Member ${session.member} has not defaulted` : 'No member has defaulted'}
                {date && ` by ${date}`}.{' '}
                {may(session, 'analyse') && <a href={href('what-if')}>Try a default in a what-if</a>}
              </p>
            </Card>
          )}
          <div class="pair">
            {rows.map((row) => (
              <Default row={row} />
            ))}
          </div>
          <Notes notes={notes} />
        </>
      )}
    </Loaded>
  );
}
