import type { ThresholdExplanation } from '../../explain/threshold.ts';
import type { ReportCell } from '../../reports/report.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { PAGE_ROWS } from '../../server/limits.ts';
import type { Session } from '../../server/routes/operations.ts';
import { ask } from '../api.ts';
import { Chart } from '../parts/chart.tsx';
import { Card, DayPicker, datesOf, Filters, useDays, valuesOf } from '../parts/layout.tsx';
import { Loaded, useAnswer, useReport, useWork } from '../parts/loading.tsx';
import { COLOUR, isEmpty, type Series } from '../parts/plot.ts';
import { DataTable, ReportTable } from '../parts/table.tsx';
import { go, href, usePlace } from '../place.ts';
import { may } from '../roles.ts';
import { Queues } from './queue.tsx';

/** Only a role that may see every member's fails is given the level that they are held to. */
function useLevels(cusip: string, session: Session): Map<ReportCell, ReportCell> {
  const { value } = useWork(cusip, async () =>
    may(session, 'audit') ? ask<ReportPage>('reports/threshold-history', { cusip, limit: PAGE_ROWS.most }) : undefined,
  );
  return new Map(value?.rows.map(({ date, level }) => [date, level]));
}

function History({ cusip, date, session }: { cusip: string; date: string | undefined; session: Session }) {
  const spells = useReport('threshold-spells', { cusip }).value?.rows;
  const levels = useLevels(cusip, session);
  const standingOn = (day: string): string =>
    String(
      spells?.find(({ from, through }) => String(from) <= day && day <= String(through))?.standing ?? 'not listed',
    );
  return (
    <Loaded load={useReport('fail-history', { cusip })}>
      {(history) => {
        const points = datesOf(history);
        const days = { points, chosen: date, onPick: (picked: string) => go({ date: picked }) };
        const fails: Series = { label: 'Shares', values: valuesOf(history, 'quantity') };
        const level: Series = {
          label: 'Level',
          values: points.map((day) => levels.get(day)),
          as: 'steps',
          colour: COLOUR.red,
        };
        return (
          <div class="pair">
            <Chart
              title={`Fails${session.member ? ` of ${session.member}` : ''} at the close, shares`}
              {...days}
              series={isEmpty([fails]) || isEmpty([level]) ? [fails] : [fails, level]}
              band={spells && { label: 'Threshold list', words: points.map(standingOn), shaded: 'listed' }}
            />
            <Chart title="Mark, $" {...days} series={[{ label: 'Price', values: valuesOf(history, 'price') }]} />
          </div>
        );
      }}
    </Loaded>
  );
}

function Standing({ cusip, date }: { cusip: string; date: string }) {
  return (
    <Card title="Threshold list">
      <Loaded load={useAnswer<ThresholdExplanation>('explanations/threshold', { cusip, date })}>
        {({ answer, rule, days }) => (
          <>
            <p class="standing">{answer}</p>
            <details>
              <summary>The days behind that</summary>
              <p class="muted">{rule}</p>
              <DataTable
                id="threshold-days"
                kinds={{
                  date: 'text',
                  quantity: 'integer',
                  level: 'integer',
                  sharesOutstanding: 'integer',
                  countedOn: 'text',
                  over: 'flag',
                  standing: 'text',
                }}
                rows={days}
              />
            </details>
          </>
        )}
      </Loaded>
    </Card>
  );
}

/** What has become of a security that has ended, and all its corporate actions. */
function Lineage({ cusip }: { cusip: string }) {
  const actions = useReport('corporate-actions', { cusip }).value?.rows ?? [];
  const done = actions.filter(({ status, action }) => status === 'done' && /cusip-change|merger/.test(String(action)));
  const link = (other: ReportCell) => <a href={href('security', { cusip: String(other) })}>{other}</a>;
  return actions.length === 0 ? null : (
    <>
      {done.map(({ cusip: own, newCusip, date, terms }) =>
        own !== cusip ? (
          <p class="absent">
            On {date} it took over the positions and the fails of {link(own)}.
          </p>
        ) : (
          <p class="marking" role="status">
            <strong>This CUSIP ended on {date}.</strong> {terms}{' '}
            {newCusip && <>Its positions and any fails are now under {link(newCusip)}.</>}
          </p>
        ),
      )}
      <Card title="What has happened to it, and what is to come">
        <ReportTable
          id="corporate-actions"
          query={{ cusip }}
          hidesBlank
          pageRows={5}
          links={{ newCusip: (other) => href('security', { cusip: other }) }}
        />
      </Card>
    </>
  );
}

function OneSecurity({ cusip, session }: { cusip: string; session: Session }) {
  const { params } = usePlace();
  const dates = datesOf(useDays().value);
  const date = params.date ?? dates.at(-1);
  const listed = useAnswer<ReportPage>('reports/securities', { cusip }).value?.rows.at(0);
  const isBond = String(listed?.class).endsWith('bond');
  return (
    <>
      <div class="row">
        <h1 class="grow">
          {listed?.symbol ?? cusip}{' '}
          <small>
            {listed?.cusip ?? cusip} {listed?.description}
            {isBond && ', a bond that is priced per 100 of face value'}
          </small>
        </h1>
        {date && <a href={href('trades', { cusip, from: date, through: date })}>The day's trades</a>}
        <DayPicker dates={dates} date={date} />
      </div>
      <Lineage cusip={String(listed?.cusip ?? cusip)} />
      <History cusip={cusip} date={date} session={session} />
      {date && may(session, 'audit') && <Standing cusip={cusip} date={date} />}
      {date && <Queues date={date} cusip={cusip} member={params.member} />}
      <Card title="Positions at the close">
        <ReportTable id="positions" query={{ cusip, date }} hide={['cusip', 'symbol']} empty="No position is open." />
      </Card>
      <Card title="Aged fails">
        <ReportTable
          id="aged-fails"
          query={{ cusip, date }}
          hide={['cusip', 'symbol']}
          sort="-age"
          pageRows={10}
          empty="No short is open."
        />
      </Card>
      <Card title="Day by day">
        <ReportTable
          id="fail-history"
          query={{ cusip }}
          sort="-date"
          pageRows={10}
          current={(row) => row.date === date}
        />
      </Card>
    </>
  );
}

export function Security({ session }: { session: Session }) {
  const { params } = usePlace();
  if (params.cusip) return <OneSecurity key={params.cusip} cusip={params.cusip} session={session} />;
  return (
    <>
      <div class="row">
        <h1 class="grow">Securities</h1>
        <Filters fields={{ search: 'Symbol, CUSIP or name' }} values={params} action="Search" />
      </div>
      <Card>
        <ReportTable
          id="securities"
          query={{ search: params.search }}
          links={{ replacedBy: (cusip) => href('security', { cusip }) }}
          empty="No security matches."
        />
      </Card>
    </>
  );
}
