import { useState } from 'preact/hooks';
import type { ReplayResult } from '../../audit/replay.ts';
import { grouped } from '../../reports/cells.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import type { Session } from '../../server/routes/operations.ts';
import { ask, download } from '../api.ts';
import { useDownloadName } from '../download-name.ts';
import { Card, DayPicker, datesOf, Tabs, useDays } from '../parts/layout.tsx';
import { Action, Loaded, useAnswer } from '../parts/loading.tsx';
import { SubAccounts } from '../parts/sub-accounts.tsx';
import { ReportTable } from '../parts/table.tsx';
import { go, href, usePlace } from '../place.ts';
import { may } from '../roles.ts';
import { Seal } from './seal.tsx';

const STEPS: Record<string, string> = { open: 'Open', night: 'Night cycle', day: 'Day cycle', close: 'Close' };
const TABS = ['positions', 'money', 'fails', 'obligations', 'activity', 'clearing-fund', 'refusals'];

function Verdict({ result }: { result: ReplayResult }) {
  if (result.failure) {
    return (
      <p class="error" role="status">
        <strong>Failed the audit</strong> at position {result.failure.position}: {result.failure.problem}
      </p>
    );
  }
  return (
    <p role="status">
      <strong class="good">Verified.</strong> The chain holds, and {grouped(result.submissions)} submissions decided
      afresh gave the {grouped(result.outcomes)} outcomes on record. Seal <code>{result.seal}</code>
    </p>
  );
}

function Audit({ date }: { date: string }) {
  const [result, setResult] = useState<ReplayResult>();
  const nameOf = useDownloadName();
  return (
    <div class="row">
      <Action
        primary
        label="Replay this day"
        work={async () => setResult(await ask<ReplayResult>('replays', {}, { date }))}
      />
      <Action label="Download the day's file" work={() => download(nameOf('day', 'db', date), `exports/${date}`)} />
      {result && <Verdict result={result} />}
    </div>
  );
}

function Stepper({ steps, start, at }: { steps: ReportPage; start: number; at: number }) {
  const jump = ({ currentTarget }: { currentTarget: HTMLInputElement }) => go({ at: currentTarget.value });
  return (
    <div class="row">
      {steps.rows.map(({ step, position }) => (
        <button type="button" aria-pressed={position === at} onClick={() => go({ at: Number(position) })}>
          {STEPS[String(step)]}
        </button>
      ))}
      <input
        type="range"
        aria-label="Slide through the day"
        min={start}
        max={steps.position}
        value={at}
        onChange={jump}
      />
      <label>
        Log position
        <input type="number" min={start} max={steps.position} value={at} onChange={jump} />
      </label>
    </div>
  );
}

function BooksAt({ at, tab, date }: { at: number; tab: string; date: string | undefined }) {
  const isWarehouse = tab === 'obligations';
  return (
    <>
      <div class="pair wide-first">
        <Card title="Sub-accounts">
          <SubAccounts query={{ at }} />
        </Card>
        <Card title="Warehouse">
          <ReportTable id="obligation-ages" query={{ at }} hide={['minAge', 'maxAge']} empty="No item is live." />
        </Card>
      </div>
      <Card>
        <div class="stack">
          <Tabs names={TABS} chosen={tab} />
          {tab === 'money' && <p class="muted">Positive: the member pays.</p>}
          <ReportTable
            key={tab}
            id={tab}
            query={{ at, minAge: isWarehouse ? 0 : undefined }}
            hide={['reason']}
            links={isWarehouse ? { id: (item) => href('warehouse', { item, date }) } : {}}
          />
        </div>
      </Card>
    </>
  );
}

export function Day({ session }: { session: Session }) {
  const { date, at, tab = TABS[0] } = usePlace().params;
  const days = useDays().value;
  const closed = days?.rows.find((day) => day.date === date);
  return (
    <>
      <div class="row">
        <h1 class="grow">
          {date ? `Settlement day ${date}` : `The books now${days?.date ? `, on ${days.date}` : ''}`}
        </h1>
        <DayPicker dates={datesOf(days)} date={date} blank="Now" />
      </div>
      <Loaded load={useAnswer<ReportPage>('reports/steps', { date })}>
        {(steps) => {
          const start = Number(days?.rows.findLast(({ position }) => Number(position) < steps.position)?.position ?? 0);
          const position = at === undefined ? steps.position : Number(at);
          return (
            <>
              <Card>
                <div class="stack">
                  {closed && <Seal key={date} day={closed} />}
                  <Stepper steps={steps} start={start} at={position} />
                  {date && may(session, 'audit') && <Audit key={date} date={date} />}
                </div>
              </Card>
              <BooksAt at={position} tab={TABS.includes(tab) ? tab : TABS[0]} date={date} />
            </>
          );
        }}
      </Loaded>
    </>
  );
}
