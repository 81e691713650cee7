import { useEffect, useState } from 'preact/hooks';
import type { PublishedEvent } from '../../../events/published.ts';
import { follow } from '../../client/index.ts';
import { grouped } from '../../reports/cells.ts';
import type { ReportRow } from '../../reports/report.ts';
import type { Session } from '../../server/routes/operations.ts';
import { bySymbolOrCusip, inPlainWords, token } from '../api.ts';
import { Card, Filters } from '../parts/layout.tsx';
import { Failure, Loaded, useAnswer } from '../parts/loading.tsx';
import { DataTable } from '../parts/table.tsx';
import { usePlace } from '../place.ts';

const KEPT = 500;
const DRAW_MILLISECONDS = 100;

function rowOf({ position, type, data, origin }: PublishedEvent): ReportRow {
  const { rows, ...fields } = data;
  const only: object | undefined = Array.isArray(rows) && rows.length === 1 ? rows[0] : undefined;
  // Nested values come last, so that the cut leaves what names the event.
  const words = [...Object.entries(fields), ...Object.entries(only ?? {})]
    .toSorted(([, a], [, b]) => Number(typeof a === 'object') - Number(typeof b === 'object'))
    .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`);
  const details = [...words, ...(Array.isArray(rows) && !only ? [`${grouped(rows.length)} rows`] : [])].join(', ');
  return {
    position,
    type,
    by: origin?.by ?? null,
    details: details.length > 240 ? `${details.slice(0, 240)}…` : details,
  };
}

function Stream({ after, type, member, cusip }: { after: number; type?: string; member?: string; cusip?: string }) {
  const [rows, setRows] = useState<readonly ReportRow[]>([]);
  const [connected, setConnected] = useState<boolean>();
  const [error, setError] = useState<Error>();
  useEffect(() => {
    const stop = new AbortController();
    const arrived: ReportRow[] = [];
    const drawing = setInterval(() => {
      const fresh = arrived.splice(0).reverse();
      if (fresh.length > 0) setRows((earlier) => [...fresh, ...earlier].slice(0, KEPT));
    }, DRAW_MILLISECONDS);
    async function listen(): Promise<void> {
      const options = {
        token: token.get(),
        after,
        types: type?.split(/[\s,]+/),
        member,
        ...bySymbolOrCusip(cusip),
        signal: stop.signal,
        onConnection: setConnected,
      };
      for await (const event of follow(location.origin + location.pathname, options)) arrived.push(rowOf(event));
    }
    listen().catch(setError);
    return () => {
      stop.abort();
      clearInterval(drawing);
    };
  }, []);
  if (error) return <Failure error={new Error(inPlainWords(error.message))} />;
  return (
    <>
      <p role="status">
        <strong class={connected ? 'good' : 'bad'}>
          {connected ? 'Live.' : connected === undefined ? 'Connecting…' : 'Reconnecting…'}
        </strong>{' '}
        Newest first, after position {after}; the last {KEPT} are kept.
      </p>
      <DataTable
        id="events"
        pageRows={25}
        kinds={{ position: 'integer', type: 'text', ...(rows.some(({ by }) => by) && { by: 'text' }), details: 'text' }}
        rows={rows}
        empty="No event matches yet."
      />
    </>
  );
}

export function Events() {
  const { params } = usePlace();
  const { type, member, cusip } = params;
  return (
    <>
      <h1>Events</h1>
      <Card>
        <div class="stack">
          <Filters
            fields={{ type: 'Types', member: 'Member', cusip: 'Symbol or CUSIP', after: 'After position' }}
            values={params}
            action="Filter"
          />
          <Loaded load={useAnswer<Session>('session')}>
            {({ position }) => {
              const after = Number(params.after ?? Math.max(0, position - 100));
              return (
                <Stream
                  key={[after, type, member, cusip].join()}
                  after={after}
                  type={type}
                  member={member}
                  cusip={cusip}
                />
              );
            }}
          </Loaded>
        </div>
      </Card>
    </>
  );
}
