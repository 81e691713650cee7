import type { MarginExplanation } from '../../../explain/margin.ts';
import { Card, datesOf, Picker, useDays } from '../../parts/layout.tsx';
import { Loaded, useAnswer } from '../../parts/loading.tsx';
import { DataTable, heading } from '../../parts/table.tsx';
import { usePlace } from '../../place.ts';

const CAUSES = { positions: 'amount', prices: 'amount', rules: 'amount', change: 'amount' } as const;

const Parts = (query: { member: string; date: string | undefined; since: string }) => (
  <Loaded load={useAnswer<MarginExplanation>('explanations/margin', query)}>
    {({ since }) =>
      since && (
        <>
          <p>{since.answer}</p>
          <DataTable
            id="change-by-component"
            kinds={{ component: 'text', ...CAUSES }}
            rows={since.components.map((each) => ({ ...each, component: heading(each.name) }))}
            empty="Nothing has changed."
          />
          {since.securities.length > 0 && (
            <DataTable
              id="change-by-security"
              pageRows={10}
              kinds={{ cusip: 'text', symbol: 'text', ...CAUSES }}
              rows={since.securities}
            />
          )}
        </>
      )
    }
  </Loaded>
);

/** By default it is the change since the close before. */
export function MarginChange({ member, date }: { member: string; date: string | undefined }) {
  const dates = datesOf(useDays().value);
  const earlier = dates.filter((each) => each < (date ?? dates.at(-1) ?? ''));
  const asked = usePlace().params.since ?? '';
  const since = earlier.includes(asked) ? asked : earlier.at(-1);
  return since === undefined ? null : (
    <Card title={`What moved the margin of ${member}, up to ${date ?? 'now'}`}>
      <Picker label="Since" name="since" value={since} choices={earlier.map((each) => [each, each] as const)} />
      <Parts member={member} date={date} since={since} />
    </Card>
  );
}
