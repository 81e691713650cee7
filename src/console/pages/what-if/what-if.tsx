import type { SweepResult } from '../../../what-if/sweep.ts';
import type { WhatIfResult } from '../../../what-if/what-if.ts';
import { Card, datesOf, useDays } from '../../parts/layout.tsx';
import { Loaded, useAnswer, useWork } from '../../parts/loading.tsx';
import { href, usePlace } from '../../place.ts';
import { Comparison } from './comparison.tsx';
import { draftOf, paramsOf, type Trial } from './draft.ts';
import { ScenarioForm } from './scenario-form.tsx';
import { suggestionsFor } from './suggestions.ts';
import { Sweep } from './sweep.tsx';

const linkTo = (trial: Trial): string => href('what-if', paramsOf(trial));

const Outcome = ({ scenario }: Trial) => (
  <Loaded load={useAnswer<WhatIfResult>('what-ifs', {}, scenario)} waiting="Running the days again…">
    {(result) => <Comparison result={result} />}
  </Loaded>
);

function Outcomes({ scenario, sweep: field, values = '' }: Trial) {
  const body = { scenario, field, values: values.split(',').flatMap((value) => value.trim() || []) };
  return (
    <Loaded load={useAnswer<SweepResult>('sweeps', {}, body)} waiting="Running the days again for each value…">
      {(result) => <Sweep result={result} />}
    </Loaded>
  );
}

/** Once one has run they shrink to their titles, to leave room for its answer. */
function Suggestions({ dates, running }: { dates: readonly string[]; running: string | undefined }) {
  return (
    <Loaded load={useWork(dates.join(), () => suggestionsFor(dates))}>
      {(suggestions) => (
        <nav class={running ? 'suggestions brief' : 'suggestions'} aria-label="Ready-made what-ifs">
          {suggestions.map((each) => (
            <a class="card" href={linkTo(each)} aria-current={linkTo(each) === running || undefined}>
              <strong>{each.title}</strong>
              {!running && <span class="muted">{each.why}</span>}
            </a>
          ))}
        </nav>
      )}
    </Loaded>
  );
}

export function WhatIf() {
  const { scenario: text, sweep, values } = usePlace().params;
  const scenario = text === undefined ? undefined : draftOf(text);
  const trial = scenario && { scenario, sweep, values };
  const running = trial && linkTo(trial);
  return (
    <>
      <h1>What-if</h1>
      <Loaded load={useDays()}>
        {(days) => (
          <>
            <Suggestions dates={datesOf(days)} running={running} />
            <Card title={trial ? undefined : 'Or build your own'}>
              <ScenarioForm
                key={running}
                initial={trial ?? { scenario: { from: datesOf(days).slice(-3)[0], changes: [] } }}
                onRun={(edited) => location.assign(linkTo(edited))}
              />
            </Card>
          </>
        )}
      </Loaded>
      {trial && (sweep ? <Outcomes key={running} {...trial} /> : <Outcome key={running} {...trial} />)}
    </>
  );
}
