import { Card, datesOf, Filters, useDays } from '../parts/layout.tsx';
import { Loaded } from '../parts/loading.tsx';
import { ReportTable } from '../parts/table.tsx';
import { href, usePlace } from '../place.ts';

export function Trades() {
  const { params } = usePlace();
  const { member, cusip, tradeId } = params;
  return (
    <>
      <h1>Trades</h1>
      <Loaded load={useDays()}>
        {(days) => {
          const dates = datesOf(days);
          const through = params.through ?? (tradeId ? undefined : dates.at(-1));
          const from = params.from ?? through;
          return (
            <Card>
              <div class="stack">
                <Filters
                  fields={{
                    member: 'Member',
                    cusip: 'CUSIP',
                    from: 'Due from',
                    through: 'through',
                    tradeId: 'Trade ID',
                  }}
                  values={{ ...params, from, through }}
                  action="Filter"
                />
                <ReportTable
                  id="trades"
                  query={{ member, cusip, tradeId, from, through }}
                  empty="No trade matches."
                  links={{ x: () => href('x') }}
                />
              </div>
            </Card>
          );
        }}
      </Loaded>
    </>
  );
}
