import type { Session } from '../../../server/routes/operations.ts';
import { Chart } from '../../parts/chart.tsx';
import { Card, datesOf, MemberPicker, valuesOf } from '../../parts/layout.tsx';
import { Loaded, useReport } from '../../parts/loading.tsx';
import { COLOUR, isEmpty, type Series } from '../../parts/plot.ts';
import { heading, ReportTable } from '../../parts/table.tsx';
import { go, href, Redirect, usePlace } from '../../place.ts';
import { MarginChange } from './margin-change.tsx';

/** From the foot of the bar up. Each keeps its colour, whichever others a member has. */
const COMPONENTS = {
  valueAtRisk: '#1f6fb2',
  marginFloor: '#8fbce0',
  haircuts: '#0f8a6a',
  bondHaircuts: '#8ccfb4',
  familyIssued: '#6b7a1f',
  markToMarket: '#e08a1e',
  fails: '#c2473d',
  differential: '#7a5bb0',
  coverage: '#c3aee3',
  backtesting: '#d4699f',
  capitalPremium: '#8a5a2b',
  minimum: '#b4bec8',
};
const TOTALS = ['required', 'deposit', 'deficit'];

function History({ member, date }: { member: string; date: string | undefined }) {
  return (
    <Loaded load={useReport('fund-history', { member })}>
      {(history) => {
        const charged = Object.entries(COMPONENTS)
          .map(([name, colour]): Series & { name: string } => ({
            name,
            label: heading(name),
            values: valuesOf(history, name),
            as: 'stacked',
            colour,
          }))
          .filter((each) => !isEmpty([each]));
        const shortOn = history.rows.filter(({ deficit }) => Number(deficit) > 0).length;
        if (history.total === 0) return <p class="muted">Member {member} has not been through a close.</p>;
        return (
          <Chart
            title={`Margin of ${history.rows[0].member} against its deposit, $`}
            height={280}
            points={datesOf(history)}
            chosen={date}
            series={[
              ...charged,
              { label: 'Required', values: valuesOf(history, 'required'), as: 'unseen' },
              { label: 'Deposit', values: valuesOf(history, 'deposit'), as: 'steps', colour: COLOUR.ink },
            ]}
            onPick={(picked) => go({ date: picked })}
          >
            <p>
              The requirement was over the deposit at {shortOn} of {history.total}{' '}
              {history.total === 1 ? 'close' : 'closes'}.{' '}
              <a href={href('member', { member, date, tab: 'margin-by-security' })}>See what each security adds</a>
            </p>
            <details>
              <summary>In figures</summary>
              <ReportTable
                id="fund-history"
                query={{ member }}
                show={['date', ...TOTALS, ...charged.map(({ name }) => name)]}
                sort="-date"
                pageRows={10}
              />
            </details>
          </Chart>
        );
      }}
    </Loaded>
  );
}

export function Margin({ session }: { session: Session }) {
  const { params } = usePlace();
  const { date } = params;
  return (
    <Loaded load={useReport('clearing-fund', { date, sort: '-required' })}>
      {(fund) => {
        const members = valuesOf(fund, 'member').map(String);
        const member = session.member ?? params.member;
        // The largest goes into the URL, so that choosing another day does not choose another member.
        if (!member && members.length > 0) return <Redirect to={href('risk', { ...params, member: members[0] })} />;
        const charged = [...Object.keys(COMPONENTS), 'intradayCall'].filter((name) =>
          valuesOf(fund, name).some(Number),
        );
        return (
          <>
            <MemberPicker members={members} member={member} />
            {member && <History member={member} date={date} />}
            {member && <MarginChange member={member} date={date} />}
            <Card
              title={
                date
                  ? `Requirements at the close of ${date}`
                  : `Requirements now${fund.date ? `, on ${fund.date}` : ''}`
              }
            >
              <ReportTable
                id="clearing-fund"
                query={{ date }}
                show={['member', ...TOTALS, ...charged]}
                sort="-required"
                links={{ member: (each) => href('risk', { ...params, member: each }) }}
                current={(row) => row.member === member}
                empty="No member has a requirement yet."
              />
            </Card>
          </>
        );
      }}
    </Loaded>
  );
}
