import type { DefaultReport } from '../../../defaults/losses.ts';
import { grouped } from '../../../reports/cells.ts';
import type { WhatIfResult } from '../../../what-if/what-if.ts';
import { Chart } from '../../parts/chart.tsx';
import { Card, Caveats, Sentences } from '../../parts/layout.tsx';
import { DataTable } from '../../parts/table.tsx';
import { Waterfall } from '../../parts/waterfall.tsx';

const MEASURES = [
  ['failValue', 'Fails'],
  ['settledValue', 'Value settled'],
  ['borrowedValue', 'Borrowed'],
  ['money', 'Money paid in'],
  ['fundRequired', 'Fund required'],
] as const;

const COMPARED = { actual: 'amount', whatIf: 'amount', change: 'amount' } as const;

function Default({ report }: { report: DefaultReport }) {
  const { member, date, shares, cash } = report;
  return (
    <div class="pair">
      <Card title={`Default of ${member} on ${date}: who bears the loss`}>
        <Waterfall {...report} />
        <DataTable
          id={`shares-${member}`}
          pageRows={6}
          kinds={{ member: 'text', amount: 'amount', deposit: 'amount' }}
          rows={shares}
          empty="No other member bears anything."
        />
      </Card>
      <Card title="Cash that the house needs (negative: it receives)">
        <DataTable id={`cash-${member}`} kinds={{ date: 'text', needed: 'amount', cumulative: 'amount' }} rows={cash} />
      </Card>
    </div>
  );
}

export function Comparison({ result }: { result: WhatIfResult }) {
  const { days, members, securities, verdicts, verdictsChanged } = result;
  const moved = MEASURES.filter(([measure]) => days.some((day) => Number(day[measure].change) !== 0));
  return (
    <>
      <Caveats {...result} />
      {days.some(({ recorded }) => !recorded) && (
        <p class="muted">Past the end of the log, "actual" is the same day run with no change.</p>
      )}
      {result.defaults.length > 0 && (
        <p class="muted">From its default on, a member is left out of money and the fund, actual and what-if alike.</p>
      )}
      <Sentences title={`Why, from ${result.from} to ${result.through}`} sentences={result.reasons} />
      {result.defaults.map((report) => (
        <Default report={report} />
      ))}
      <div class="pair">
        {moved.map(([measure, title]) => (
          <Chart
            title={`${title}, $`}
            points={days.map(({ date }) => date)}
            series={[
              { label: 'Actual', values: days.map((day) => day[measure].actual) },
              { label: 'What-if', values: days.map((day) => day[measure].whatIf), as: 'dashed' },
            ]}
          />
        ))}
        <Card title={moved.length === 0 ? 'Day by day: no total differs' : 'Day by day'}>
          <DataTable
            id="comparison"
            pageRows={10}
            kinds={{ measure: 'text', date: 'text', ...COMPARED }}
            rows={[...new Set([...moved, ...MEASURES])].flatMap(([measure, title]) =>
              days.map((day) => ({ measure: title, date: day.date, ...day[measure] })),
            )}
          />
        </Card>
      </div>
      <div class="stack">
        <Card title="Members that moved most">
          <DataTable
            id="members"
            pageRows={10}
            kinds={{ member: 'text', money: 'amount', moneyChange: 'amount', peakFund: 'amount', fundChange: 'amount' }}
            rows={members.map(({ member, money, fundRequired }) => ({
              member,
              money: money.whatIf,
              moneyChange: money.change,
              peakFund: fundRequired.whatIf,
              fundChange: fundRequired.change,
            }))}
            empty="No member's money or margin moved."
          />
        </Card>
        <Card title="Securities that moved most (fails on an average day)">
          <DataTable
            id="securities"
            pageRows={10}
            kinds={{ cusip: 'text', symbol: 'text', ...COMPARED }}
            rows={securities.map(({ cusip, symbol, failValue }) => ({ cusip, symbol, ...failValue }))}
            empty="No security's fails moved."
          />
        </Card>
      </div>
      <Card title={`Recorded submissions decided otherwise: ${grouped(verdictsChanged)}`}>
        <DataTable
          id="verdicts"
          pageRows={10}
          kinds={{ position: 'integer', type: 'text', id: 'text', actual: 'text', whatIf: 'text', message: 'text' }}
          rows={verdicts.map((verdict) => ({ ...verdict }))}
          empty="None."
        />
      </Card>
    </>
  );
}
