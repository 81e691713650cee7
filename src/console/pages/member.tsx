import type { MarginExplanation } from '../../explain/margin.ts';
import { grouped } from '../../reports/cells.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import type { Session } from '../../server/routes/operations.ts';
import { type Bar, Bars, bar, cascade } from '../parts/bars.tsx';
import { Card, DayPicker, datesOf, Tabs, useDays } from '../parts/layout.tsx';
import { Failure, Loaded, useAnswer } from '../parts/loading.tsx';
import { SubAccounts } from '../parts/sub-accounts.tsx';
import { DataTable, heading, ReportTable } from '../parts/table.tsx';
import { href, usePlace } from '../place.ts';
import { tradesBehind } from '../trades-behind.ts';

const TABS = [
  'positions',
  'aged-fails',
  'buy-ins',
  'stock-borrow',
  'obligations',
  'activity',
  'projection',
  'margin-by-security',
];

function marginBars({ components, required, deposit, deficit }: MarginExplanation): Bar[] {
  const steps = cascade(
    components
      .filter(({ amount }) => Number(amount) > 0)
      .map(({ name, amount, why }) => [<span title={why}>{heading(name)}</span>, amount]),
  );
  return [
    ...steps,
    bar(<strong>Required</strong>, required, 'plain'),
    {
      label: <strong>Deposit</strong>,
      figure: grouped(deposit),
      parts: [
        ['borrowed', Number(deposit)],
        ['owed', Number(deficit)],
      ],
    },
    ...(Number(deficit) > 0
      ? [{ label: <strong class="bad">Deficit</strong>, figure: grouped(deficit), parts: [] }]
      : []),
  ];
}

function BySecurity({ margin }: { margin: MarginExplanation }) {
  const rows = margin.securities.map((line) => ({ ...line, flags: line.flags.join('; ') }));
  return (
    <>
      <DataTable
        id="margin-by-security"
        kinds={{
          cusip: 'text',
          symbol: 'text',
          quantity: 'integer',
          value: 'amount',
          total: 'amount',
          contribution: 'amount',
          markToMarket: 'amount',
          fails: 'amount',
          addOns: 'amount',
          class: 'text',
        }}
        rows={rows}
        trades={({ cusip }) => tradesBehind({ member: margin.member, cusip }, margin)}
      />
      <details>
        <summary>Why each is in its class, and what stood in for missing prices</summary>
        <DataTable
          id="margin-reasons"
          kinds={{ cusip: 'text', symbol: 'text', reason: 'text', flags: 'text' }}
          rows={rows}
        />
      </details>
    </>
  );
}

function OneMember({ member }: { member: string }) {
  const { date, tab: asked = '' } = usePlace().params;
  const tab = TABS.includes(asked) ? asked : TABS[0];
  const details = useAnswer<ReportPage>('reports/members', { member }).value?.rows.at(0);
  const margin = useAnswer<MarginExplanation>('explanations/margin', { member, date });
  const dates = datesOf(useDays().value);
  const isWarehouse = tab === 'obligations';
  return (
    <>
      <div class="row">
        <h1 class="grow">
          Member {member} <small>{details?.name}</small>
        </h1>
        <DayPicker dates={dates} date={date} blank="Now" />
      </div>
      <div class="pair wide-last">
        <Card title={`Margin against deposit${margin.value ? `, on ${margin.value.date}` : ''}`}>
          <Loaded load={margin}>
            {(explanation) => (
              <>
                <p>{explanation.answer}</p>
                <Bars bars={marginBars(explanation)} />
                <p>
                  <a href={href('risk', { member, date })}>Its margin over time</a> ·{' '}
                  <a href={href('firm', { tab: 'reconciliation' })}>Reconcile its own files</a>
                </p>
                <details>
                  <summary>Why each part is what it is</summary>
                  <DataTable
                    id="margin"
                    kinds={{ name: 'text', amount: 'amount', why: 'text' }}
                    rows={explanation.components.map((part) => ({ ...part, name: heading(part.name) }))}
                  />
                  {explanation.warnings.map((warning) => (
                    <p class="muted">Warning: {warning}.</p>
                  ))}
                </details>
              </>
            )}
          </Loaded>
        </Card>
        <Card title="Positions by sub-account">
          <SubAccounts query={{ member, date }} />
        </Card>
      </div>
      <Card title="Cash reconciliation (positive: the member pays)">
        <ReportTable
          id="cash-reconciliation"
          query={{ member, date }}
          hide={['member']}
          empty="It has not been through a close."
        />
      </Card>
      <Card>
        <div class="stack">
          <Tabs names={TABS} chosen={tab} />
          {tab === 'margin-by-security' ? (
            <Loaded load={margin}>{(explanation) => <BySecurity margin={explanation} />}</Loaded>
          ) : (
            <ReportTable
              key={tab}
              id={tab}
              // Fails age only at a close.
              query={{ member, date: tab === 'aged-fails' ? (date ?? dates.at(-1)) : date }}
              hide={['member']}
              links={isWarehouse ? { id: (item) => href('warehouse', { item, date }) } : {}}
            />
          )}
        </div>
      </Card>
    </>
  );
}

export function Member({ session }: { session: Session }) {
  const { params } = usePlace();
  const member = session.member ?? params.member;
  if (params.member && params.member !== member)
    return <Failure error={new Error(`Member ${member} may not see another member's page.`)} />;
  if (member) return <OneMember key={member} member={member} />;
  return (
    <>
      <h1>Members</h1>
      <Card>
        <ReportTable id="members" pageRows={50} empty="No member is registered." />
      </Card>
    </>
  );
}
