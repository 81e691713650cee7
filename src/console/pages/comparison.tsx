import type { DefaultReport } from '../../defaults/losses.ts';
import { grouped } from '../../reports/cells.ts';
import type { WhatIfResult } from '../../what-if/what-if.ts';
import { Chart } from '../parts/chart.tsx';
import { Bars, Card, Markings } from '../parts/layout.tsx';
import { DataTable } from '../parts/table.tsx';

const MEASURES = [
  ['failValue', 'Fails'],
  ['settledValue', 'Value settled'],
  ['borrowedValue', 'Borrowed'],
  ['money', 'Money paid in'],
  ['fundRequired', 'Fund required'],
] as const;

const COMPARED = { actual: 'amount', whatIf: 'amount', change: 'amount' } as const;

function Default({ report: { member, date, loss, surplus, borneBy, shares, cash } }: { report: DefaultReport }) {
  const [own, house, others] = [borneBy.ownDeposit, borneBy.house, borneBy.otherMembers].map(Number);
  return (
    <div class="pair">
      <Card title={`Default of ${member} on ${date}: who bears the loss`}>
        {Number(loss) === 0 ? (
          <p>Nobody: closing out leaves a surplus of {grouped(surplus)}.</p>
        ) : (
          <Bars
            bars={[
              { label: <strong>Loss</strong>, figure: grouped(loss), parts: [['loss', Number(loss)]] },
              { label: 'Its own deposit', figure: grouped(borneBy.ownDeposit), parts: [['filled', own]] },
              {
                label: "The house's contribution",
                figure: grouped(borneBy.house),
                parts: [
                  ['blank', own],
                  ['filled', house],
                ],
              },
              {
                label: 'The other members',
                figure: grouped(borneBy.otherMembers),
                parts: [
                  ['blank', own + house],
                  ['filled', others],
                ],
              },
            ]}
          />
        )}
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
      <Markings markings={result.markings.filter(({ kind }) => kind === 'hypothetical')} />
      {result.warnings.map((warning) => (
        <p class="marking" role="alert">
          {warning}
        </p>
      ))}
      {days.some(({ recorded }) => !recorded) && (
        <p class="muted">Past the end of the log, "actual" is the same day run with no change.</p>
      )}
      {result.defaults.map((report) => (
        <Default report={report} />
      ))}
      <div class="pair">
        {moved.map(([measure, title]) => (
          <Chart
            title={`${title}, $`}
            dates={days.map(({ date }) => date)}
            series={[
              { label: 'Actual', values: days.map((day) => day[measure].actual) },
              { label: 'What-if', values: days.map((day) => day[measure].whatIf), dashed: true },
            ]}
          />
        ))}
        <Card title={moved.length === 0 ? 'Day by day: no total differs' : 'Day by day'}>
          <DataTable
            id="comparison"
            pageRows={10}
            kinds={{ measure: 'text', date: 'text', ...COMPARED }}
            rows={MEASURES.flatMap(([measure, title]) =>
              days.map((day) => ({ measure: title, date: day.date, ...day[measure] })),
            )}
          />
        </Card>
      </div>
      <div class="pair">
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
