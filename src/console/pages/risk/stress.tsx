import { counted, grouped } from '../../../reports/cells.ts';
import type { Breaking, Cover, Shock, StressResult } from '../../../risk/stress.ts';
import { Bars, bar } from '../../parts/bars.tsx';
import { Card, Filters, Notes } from '../../parts/layout.tsx';
import { Loaded, useAnswer } from '../../parts/loading.tsx';
import { DataTable } from '../../parts/table.tsx';
import { usePlace } from '../../place.ts';

const DRAWN = 10;

function CoverCard({ title, cover }: { title: string; cover: Cover }) {
  const { members, shock, uncovered, resources, covered } = cover;
  return (
    <Card title={title}>
      <p>
        <strong class={covered ? 'good' : 'bad'}>{covered ? 'Covered.' : 'Not covered.'}</strong> At worst,{' '}
        {members.join(' and ')} {members.length === 1 ? 'defaults' : 'default'}.
      </p>
      <p class="muted">Shock: {shock}</p>
      <Bars
        bars={[
          bar('Loss beyond own deposits', uncovered, 'loss'),
          bar('The house and the others', resources, 'good-fill'),
        ]}
      />
    </Card>
  );
}

function Reverse({ reverse }: { reverse: readonly Breaking[] }) {
  const rows = reverse.flatMap(({ shock, one, two }) =>
    [one, two].map((found, index) => ({
      shock,
      cover: `Cover ${index + 1}`,
      breaksAt: found ? `${grouped(found.percent)}%` : 'no move is enough',
      defaulters: found?.members.join(', ') ?? null,
      uncovered: found?.uncovered ?? null,
      resources: found?.resources ?? null,
    })),
  );
  return (
    <Card title="Reverse stress: the smallest move that the fund does not cover">
      <DataTable
        id="reverse-stress"
        kinds={{
          shock: 'text',
          cover: 'text',
          breaksAt: 'text',
          defaulters: 'text',
          uncovered: 'amount',
          resources: 'amount',
        }}
        rows={rows}
      />
    </Card>
  );
}

function Losses({ defaults }: Pick<StressResult, 'defaults'>) {
  const worst = defaults.filter(({ loss }) => Number(loss) > 0).slice(0, DRAWN);
  return (
    <Card title="Each member's default under its worst shock">
      {worst.length > 0 && (
        <>
          <p class="muted">
            <span class="key filled" />
            met by its own deposit <span class="key loss" />
            beyond it
          </p>
          <Bars
            bars={worst.map(({ member, loss, uncovered }) => ({
              label: member,
              figure: grouped(loss),
              parts: [
                ['filled', Number(loss) - Number(uncovered)],
                ['loss', Number(uncovered)],
              ],
            }))}
          />
        </>
      )}
      <DataTable
        id="stress"
        pageRows={DRAWN}
        kinds={{
          rank: 'integer',
          member: 'text',
          shock: 'text',
          loss: 'amount',
          deposit: 'amount',
          uncovered: 'amount',
        }}
        rows={defaults.map((each) => ({ ...each }))}
      />
    </Card>
  );
}

export function Stress() {
  const { params } = usePlace();
  const { date, cusip } = params;
  const percent = params.percent?.replace(/\s*%$/, '');
  const shocks: Shock[] | undefined = percent
    ? [{ name: `${cusip ?? 'all prices'} ${percent}%`, moves: [{ percent, cusip }] }]
    : undefined;
  return (
    <>
      <Card>
        <Filters fields={{ percent: 'Move prices by, %', cusip: 'Only this CUSIP' }} values={params} action="Stress" />
        {cusip && !percent && <p class="bad">Give a move for {cusip}. Until then it is not singled out.</p>}
        <p class="muted">With no move given, the shocks are the worst three-day spans in the log's own prices.</p>
      </Card>
      <Loaded load={useAnswer<StressResult>('stress-tests', {}, { date, shocks, reverse: true })}>
        {(result) => (
          <>
            <p>
              The books of {result.date} under {counted(result.shocks.length, 'shock')}, with {grouped(result.fund)} on
              deposit.
            </p>
            <Notes notes={result.warnings} />
            <div class="pair">
              <CoverCard title="Cover 1" cover={result.coverOne} />
              <CoverCard title="Cover 2" cover={result.coverTwo} />
            </div>
            {result.reverse && <Reverse reverse={result.reverse} />}
            <Losses defaults={result.defaults} />
          </>
        )}
      </Loaded>
    </>
  );
}
