import { counted, grouped } from '../../../reports/cells.ts';
import type { BacktestOptions, BacktestResult, MemberBacktest } from '../../../risk/backtest.ts';
import { Chart } from '../../parts/chart.tsx';
import { Card, datesOf, MemberPicker, Notes, Picker, useDays } from '../../parts/layout.tsx';
import { Loaded, useAnswer } from '../../parts/loading.tsx';
import { COLOUR } from '../../parts/plot.ts';
import { DataTable } from '../../parts/table.tsx';
import { go, href, usePlace } from '../../place.ts';
import { SuspectMoves } from './suspect-moves.tsx';

const AGAINST = { required: 'the requirement', volatility: 'the volatility charge' };

/** Breaks ties, so that with no exceedance at all the page opens on the member that came nearest to one. */
const closestCall = ({ worstDays: [{ loss, margin }] }: MemberBacktest): number =>
  Number(loss) / Math.max(1, Number(margin));

function LossAgainstMargin({ tested, date }: { tested: MemberBacktest; date: string | undefined }) {
  const { member, daily = [], exceedances, days } = tested;
  // A day that could not be judged keeps its place, as a gap.
  const points = datesOf(useDays().value).filter(
    (each) => each >= (daily.at(0)?.date ?? '') && each <= (daily.at(-1)?.date ?? ''),
  );
  const byDate = new Map(daily.map((day) => [day.date, day]));
  const judged = points.map((each) => byDate.get(each));
  return (
    <Chart
      title={`Loss of ${member} against its margin, $`}
      height={280}
      points={points}
      chosen={date}
      series={[
        { label: 'Loss', values: judged.map((day) => day?.loss), as: 'stacked', colour: '#8fbce0' },
        { label: 'Margin', values: judged.map((day) => day?.margin), as: 'steps', colour: COLOUR.ink },
        {
          label: 'Exceedance',
          values: judged.map((day) => (day?.exceeded ? day.loss : null)),
          as: 'marks',
          colour: COLOUR.red,
        },
      ]}
      onPick={(picked) => go({ date: picked })}
    >
      <p>
        The loss exceeded the margin on {exceedances} of {counted(days, 'judged day')}. A bar below zero is a gain.
      </p>
      <details>
        <summary>In figures</summary>
        <DataTable
          id="daily-losses"
          pageRows={10}
          kinds={{ date: 'text', loss: 'amount', margin: 'amount', exceeded: 'flag' }}
          rows={daily}
        />
      </details>
    </Chart>
  );
}

function OneMember({ options, date }: { options: BacktestOptions; date: string | undefined }) {
  return (
    <Loaded load={useAnswer<BacktestResult>('backtests', {}, options)}>
      {({ members: [tested] }) => <LossAgainstMargin tested={tested} date={date} />}
    </Loaded>
  );
}

export function Backtest() {
  const { params } = usePlace();
  const against = params.against === 'volatility' ? 'volatility' : 'required';
  return (
    <Loaded load={useAnswer<BacktestResult>('backtests', {}, { against })} waiting="Judging each day…">
      {({ headline, overall, members, notes, suspectMoves }) => {
        const worstFirst = members.toSorted((a, b) => b.exceedances - a.exceedances || closestCall(b) - closestCall(a));
        const member = params.member ?? worstFirst[0].member;
        return (
          <>
            <Card>
              <p class="answer">
                <span class={overall.conclusive && overall.meetsTarget ? undefined : 'alarm'}>{headline}</span> The
                average margin was {grouped(overall.averageMargin)}.
              </p>
              <Notes notes={notes} />
            </Card>
            <SuspectMoves moves={suspectMoves} />
            <div class="row">
              <MemberPicker members={members.map((each) => each.member)} member={member} />
              <Picker label="Held against" name="against" value={against} choices={Object.entries(AGAINST)} />
            </div>
            <OneMember options={{ member, against }} date={params.date} />
            <Card title="Every member, most exceedances first">
              <DataTable
                id="backtest"
                kinds={{
                  member: 'text',
                  days: 'integer',
                  exceedances: 'integer',
                  coverage: 'price',
                  meetsTarget: 'flag',
                  pValue: 'price',
                  averageMargin: 'amount',
                  worstDay: 'text',
                  loss: 'amount',
                  margin: 'amount',
                }}
                rows={worstFirst.map(({ worstDays: [{ date, ...worst }], daily: _, ...coverage }) => ({
                  ...coverage,
                  meetsTarget: overall.conclusive ? coverage.meetsTarget : null,
                  ...worst,
                  worstDay: date,
                }))}
                links={{ member: (each) => href('risk', { ...params, member: each }) }}
                current={(row) => row.member === member}
              />
              <p class="muted">
                Kupiec's test rejects a 1% rate, as too high or too low, where the p-value is under 0.05. Horizons
                overlap, which makes it too strict.
              </p>
            </Card>
          </>
        );
      }}
    </Loaded>
  );
}
