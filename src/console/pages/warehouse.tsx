import type { ObligationExplanation } from '../../explain/obligation.ts';
import { grouped } from '../../reports/cells.ts';
import type { ReportRow } from '../../reports/report.ts';
import { Card, DayPicker, datesOf, Filters, Picker, useDays } from '../parts/layout.tsx';
import { Loaded, useAnswer } from '../parts/loading.tsx';
import { DataTable, ReportTable } from '../parts/table.tsx';
import { href, usePlace } from '../place.ts';

const STATUSES: readonly ObligationExplanation['status'][] = [
  'uncompared',
  'dk',
  'open',
  'settled',
  'closed',
  'cancelled',
];

function Item({ id, date }: { id: string; date: string | undefined }) {
  return (
    <Card title={`Item ${id}`}>
      <Loaded load={useAnswer<ObligationExplanation>('explanations/obligation', { id, date })}>
        {({ deliverer, receiver, quantity, cusip, money, settlementDate, status, answer, history }) => (
          <>
            <p>
              {deliverer} delivers {grouped(quantity)} of {cusip} to {receiver} for {grouped(money)} on {settlementDate}
              . It is <strong>{status}</strong>.
            </p>
            <p class="answer">{answer}</p>
            <DataTable
              id="history"
              kinds={{
                position: 'integer',
                date: 'text',
                status: 'text',
                quantity: 'integer',
                money: 'amount',
                what: 'text',
              }}
              rows={history.map((step) => ({ ...step }))}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}

export function Warehouse() {
  const { params } = usePlace();
  const { date, item, status, minAge, maxAge, search } = params;
  const band = (_: string, row: ReportRow) =>
    href('warehouse', {
      date,
      status: String(row.status),
      minAge: String(row.minAge),
      maxAge: String(row.maxAge ?? ''),
    });
  return (
    <>
      <div class="row">
        <h1 class="grow">Obligation Warehouse</h1>
        <DayPicker dates={datesOf(useDays().value)} date={date} blank="Now" />
      </div>
      <p class="muted">
        An item is what one member owes another outside CNS. The house keeps the record, and does not guarantee most of
        them.
      </p>
      {item ? (
        <Item id={item} date={date} />
      ) : (
        <Card title="Live items by status and age">
          <ReportTable
            id="obligation-ages"
            query={{ date }}
            hide={['minAge', 'maxAge']}
            links={{ age: band }}
            empty="No item is live."
          />
        </Card>
      )}
      <Card title="Items">
        <div class="stack">
          <div class="row">
            <Picker
              label="Status"
              name="status"
              value={status}
              choices={[['', 'any'], ...STATUSES.map((each) => [each, each] as const)]}
            />
            <Filters
              fields={{ minAge: 'Age from', maxAge: 'Age to', search: 'Containing' }}
              values={params}
              action="Filter"
            />
          </div>
          <ReportTable
            id="obligations"
            query={{ date, status, minAge, maxAge, search }}
            links={{ id: (id) => href('warehouse', { ...params, item: id }) }}
            empty="No item matches."
          />
        </div>
      </Card>
    </>
  );
}
