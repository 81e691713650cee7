import type { ReportPage } from '../../server/jobs/report-pages.ts';
import type { Session } from '../../server/routes/operations.ts';
import { Chart } from '../parts/chart.tsx';
import { Card, datesOf, useDays, valuesOf } from '../parts/layout.tsx';
import { Loaded } from '../parts/loading.tsx';
import { ReportTable } from '../parts/table.tsx';
import { href } from '../place.ts';
import { Safety } from './safety.tsx';

const CHARTS = {
  'Value traded against value settled, $': { grossValue: 'Traded', netValue: 'Netted', settledValue: 'Settled' },
  'Fails at the close, $': { failValue: 'Failed' },
  'Stock Borrow, $': { borrowedValue: 'Borrowed' },
  'Clearing Fund, $': { fundRequired: 'Required' },
};

const pick = (date: string): void => location.assign(href('day', { date }));

const Charts = ({ days }: { days: ReportPage }) => (
  <div class="pair">
    {Object.entries(CHARTS).map(([title, labels]) => (
      <Chart
        title={title}
        points={datesOf(days)}
        series={Object.entries(labels).map(([column, label]) => ({ label, values: valuesOf(days, column) }))}
        onPick={pick}
      />
    ))}
  </div>
);

export function Days({ session }: { session: Session }) {
  const days = useDays();
  const date = datesOf(days.value).at(-1);
  return (
    <>
      {date && <Safety date={date} session={session} />}
      <div class="row">
        <h1 class="grow">Settlement days</h1>
        <a href={href('day')}>The books as they stand now</a>
      </div>
      <Loaded load={days}>{(closes) => <Charts days={closes} />}</Loaded>
      <Card>
        <ReportTable
          id="days"
          hide={['position']}
          links={{ date: (date) => href('day', { date }) }}
          empty="No day has closed yet. Submit trades and settle them, or run novate simulate."
        />
      </Card>
    </>
  );
}
