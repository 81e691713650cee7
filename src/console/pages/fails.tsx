import { Card, DayPicker, datesOf, Filters, useDays } from '../parts/layout.tsx';
import { Loaded } from '../parts/loading.tsx';
import { ReportTable } from '../parts/table.tsx';
import { usePlace } from '../place.ts';

function Lists({ dates }: { dates: readonly string[] }) {
  const { params } = usePlace();
  const { date = dates.at(-1), search } = params;
  return (
    <>
      <div class="row">
        <h1 class="grow">Fails</h1>
        <Filters fields={{ search: 'Containing' }} values={params} action="Filter" />
        <DayPicker dates={dates} date={date} />
      </div>
      <Card title="Threshold list: the securities whose fails have been large for five days">
        <ReportTable
          id="threshold"
          query={{ date, search }}
          show={['cusip', 'symbol', 'description', 'since', 'sinceOrEarlier', 'quantity', 'level', 'sharesOutstanding']}
          pageRows={10}
          empty={search ? 'No listed security matches.' : 'No security is known to be on the list.'}
        />
      </Card>
      <Card title="Aged fails: each short, and the shares of it that are past each deadline">
        <ReportTable
          id="aged-fails"
          query={{ date, search }}
          sort="-age"
          empty={search ? 'No short matches.' : 'No short is open.'}
        />
      </Card>
    </>
  );
}

export const Fails = () => <Loaded load={useDays()}>{(days) => <Lists dates={datesOf(days)} />}</Loaded>;
