import { counted, grouped } from '../../../reports/cells.ts';
import type { Cover } from '../../../risk/cover.ts';
import type { Breaking } from '../../../risk/reverse-stress.ts';
import type { Shock } from '../../../risk/shocks.ts';
import type { StressResult, StressVerdict } from '../../../risk/stress.ts';
import { DEFAULT_COLUMNS, mostlyFrom, noteOn } from '../../../risk/stress-words.ts';
import { Bars, bar } from '../../parts/bars.tsx';
import { Card, Filters, Notes } from '../../parts/layout.tsx';
import { Loaded, useAnswer } from '../../parts/loading.tsx';
import { DataTable } from '../../parts/table.tsx';
import { href, usePlace } from '../../place.ts';
import { SuspectMoves } from './suspect-moves.tsx';

const DRAWN = 10;

function CoverCard({ title, cover }: { title: string; cover: Cover }) {
  const { members, shock, uncovered, resources, covered } = cover;
  return (
    <Card title={title}>
      <p>
        {covered ? 'Covered.' : <strong class="alarm">Not covered.</strong>} At worst, {members.join(' and ')}{' '}
        {members.length === 1 ? 'defaults' : 'default'}.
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

const Covers = ({ verdict, suffix = '' }: { verdict: StressVerdict; suffix?: string }) => (
  <div class="pair">
    <CoverCard title={`Cover 1${suffix}`} cover={verdict.coverOne} />
    <CoverCard title={`Cover 2${suffix}`} cover={verdict.coverTwo} />
  </div>
);

function Reverse({ reverse }: { reverse: readonly Breaking[] }) {
  const rows = reverse.flatMap(({ shock, limit, one, two }) =>
    [one, two].map((found, index) => ({
      shock,
      cover: `Cover ${index + 1}`,
      breaksAt: found ? `${grouped(found.percent)}%` : `no move up to ${grouped(limit)}% is enough`,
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
  const { params } = usePlace();
  const chosen = defaults.find(({ member }) => member === params.member) ?? defaults.at(0);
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
        kinds={DEFAULT_COLUMNS}
        rows={defaults.map(({ securities, ...each }) => ({ ...each, mostlyFrom: mostlyFrom(securities) }))}
        links={{ member: (member) => href('risk', { ...params, member }) }}
        current={(row) => row.member === chosen?.member}
      />
      {chosen && chosen.securities.length > 0 && (
        <>
          <h2>The securities behind the loss of {chosen.member}</h2>
          <DataTable
            id="stressed-securities"
            kinds={{
              cusip: 'text',
              symbol: 'text',
              quantity: 'integer',
              movePercent: 'price',
              loss: 'amount',
              from: 'text',
              through: 'text',
              note: 'text',
            }}
            rows={chosen.securities.map((each) => ({
              ...each,
              movePercent: each.move,
              note: each.suspect ? `Suspect: ${each.suspect}` : noteOn(each),
            }))}
          />
        </>
      )}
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
        <Filters
          fields={{ percent: 'Move prices by, %', cusip: 'Only this symbol or CUSIP' }}
          values={params}
          action="Stress"
        />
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
            <p class="muted">
              Cover 1 asks whether the fund can bear the default of the one member that would cost it most, and Cover 2
              the two.
            </p>
            <Notes notes={result.warnings} />
            <Covers verdict={result} />
            <SuspectMoves moves={result.suspectMoves} />
            {result.withoutSuspectMoves && (
              <Covers verdict={result.withoutSuspectMoves} suffix=", without the suspect moves" />
            )}
            {result.reverse && <Reverse reverse={result.reverse} />}
            <Losses defaults={result.defaults} />
          </>
        )}
      </Loaded>
    </>
  );
}
