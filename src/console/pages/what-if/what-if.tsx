import { useState } from 'preact/hooks';
import type { SweepResult } from '../../../what-if/sweep.ts';
import type { WhatIfResult } from '../../../what-if/what-if.ts';
import { datesOf, useDays } from '../../parts/layout.tsx';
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

/** Once something has run, the choices fold away to leave room for its answer. */
function Choices({ dates, trial }: { dates: readonly string[]; trial: Trial | undefined }) {
  const running = trial && linkTo(trial);
  const load = useWork(dates.join(), () => suggestionsFor(dates));
  const [isSuggested, setSuggested] = useState(false);
  return (
    <>
      <Loaded load={load}>
        {(suggestions) => (
          <nav class={running ? 'suggestions brief' : 'suggestions'} aria-label="Ready-made what-ifs">
            {suggestions.map((each) => (
              <a
                class="card"
                href={linkTo(each)}
                title={each.why}
                aria-current={linkTo(each) === running || undefined}
                onClick={() => setSuggested(true)}
              >
                <strong>{each.title}</strong>
                {!running && <span class="muted">{each.why}</span>}
              </a>
            ))}
          </nav>
        )}
      </Loaded>
      <details
        class="card"
        open={!(trial && isSuggested)}
        onToggle={({ currentTarget }) => currentTarget.open && setSuggested(false)}
      >
        <summary>{trial ? 'The scenario' : 'Or build your own'}</summary>
        <ScenarioForm
          key={running}
          initial={trial ?? { scenario: { from: dates.slice(-3)[0], changes: [] } }}
          onRun={(edited) => location.assign(linkTo(edited))}
        />
      </details>
    </>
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
      <Loaded load={useDays()}>{(days) => <Choices dates={datesOf(days)} trial={trial} />}</Loaded>
      {trial && (sweep ? <Outcomes key={running} {...trial} /> : <Outcome key={running} {...trial} />)}
    </>
  );
}
