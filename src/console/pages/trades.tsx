import type { Query } from '../api.ts';
import { Card, datesOf, Filters, useDays } from '../parts/layout.tsx';
import { Loaded } from '../parts/loading.tsx';
import { ReportTable } from '../parts/table.tsx';
import { href, Redirect, usePlace } from '../place.ts';
import { daysBehind } from '../trades-behind.ts';

const FIELDS = {
  member: 'Member',
  cusip: 'Symbol or CUSIP',
  from: 'Due from',
  through: 'Through',
  tradeId: 'Trade ID',
};
const HINTS = { from: 'YYYY-MM-DD', through: 'YYYY-MM-DD' };

const List = ({ id, title, query }: { id: string; title: string; query: Query }) => (
  <Card title={title}>
    <ReportTable
      id={id}
      report="trades"
      query={query}
      hide={query.tradeId ? ['date'] : ['date', 'row']}
      hidesBlank
      links={{ controlNumber: (item) => href('warehouse', { item }) }}
      empty="No trade matches."
    />
  </Card>
);

export function Trades() {
  const { params } = usePlace();
  const { member, cusip, tradeId, from, through, at, age, on } = params;
  const days = useDays();
  if (age && on) {
    return (
      <Loaded load={days}>
        {(closes) => (
          <Redirect
            to={href('trades', { member, cusip, ...daysBehind(datesOf(closes), { age: Number(age), on, at }) })}
          />
        )}
      </Loaded>
    );
  }
  const isRange = Boolean(from ?? through);
  const span =
    from === through ? `on ${from}` : `from ${from ?? 'the first day'} through ${through ?? 'the last close'}`;
  const latest = at
    ? `Due on the day of log position ${at}, or later`
    : `Due on the latest day or later (last close ${datesOf(days.value).at(-1) ?? 'none'})`;
  return (
    <>
      <h1>Trades</h1>
      <Card>
        <Filters fields={FIELDS} values={params} hints={HINTS} action="Filter" />
      </Card>
      {isRange && <List id="trades" title={`Due ${span}`} query={{ member, cusip, tradeId, from, through }} />}
      {(at || !isRange) && (
        <List id="latest-trades" title={tradeId ? `Trade ${tradeId}` : latest} query={{ member, cusip, tradeId, at }} />
      )}
    </>
  );
}
