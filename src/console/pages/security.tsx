import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { Chart } from '../parts/chart.tsx';
import { Card, DayPicker, datesOf, Filters, useDays } from '../parts/layout.tsx';
import { Loaded, useAnswer } from '../parts/loading.tsx';
import { ReportTable } from '../parts/table.tsx';
import { go, usePlace } from '../place.ts';
import { Queues } from './queue.tsx';

function History({ cusip }: { cusip: string }) {
  const pick = (date: string): void => go({ date });
  return (
    <Loaded load={useAnswer<ReportPage>('reports/fail-history', { cusip })}>
      {(history) =>
        history.total > 0 && (
          <div class="pair">
            <Chart
              title="Fails at the close, shares"
              dates={datesOf(history)}
              series={[{ label: 'Shares', values: history.rows.map(({ quantity }) => quantity) }]}
              onPick={pick}
            />
            <Chart
              title="Mark, $"
              dates={datesOf(history)}
              series={[{ label: 'Price', values: history.rows.map(({ price }) => price) }]}
              onPick={pick}
            />
          </div>
        )
      }
    </Loaded>
  );
}

function OneSecurity({ cusip }: { cusip: string }) {
  const { params } = usePlace();
  const dates = datesOf(useDays().value);
  const date = params.date ?? dates.at(-1);
  const listed = useAnswer<ReportPage>('reports/securities', { cusip }).value?.rows.at(0);
  return (
    <>
      <div class="row">
        <h1 class="grow">
          {listed?.symbol ?? cusip}{' '}
          <small>
            {cusip} {listed?.description}
          </small>
        </h1>
        <DayPicker dates={dates} date={date} />
      </div>
      <History cusip={cusip} />
      {date && <Queues date={date} cusip={cusip} member={params.member} />}
      <Card title="Positions at the close">
        <ReportTable id="positions" query={{ cusip, date }} hide={['cusip', 'symbol']} empty="Everything settled." />
      </Card>
      <Card title="Day by day">
        <ReportTable id="fail-history" query={{ cusip }} sort="-date" pageRows={10} />
      </Card>
    </>
  );
}

export function Security() {
  const { params } = usePlace();
  if (params.cusip) return <OneSecurity key={params.cusip} cusip={params.cusip} />;
  return (
    <>
      <div class="row">
        <h1 class="grow">Securities</h1>
        <Filters fields={{ search: 'Symbol, CUSIP or name' }} values={params} action="Search" />
      </div>
      <Card>
        <ReportTable id="securities" query={{ search: params.search }} empty="No security matches." />
      </Card>
    </>
  );
}
