import type { WhatIfResult } from '../../what-if/what-if.ts';
import { Card, datesOf, useDays } from '../parts/layout.tsx';
import { Loaded, useAnswer } from '../parts/loading.tsx';
import { go, usePlace } from '../place.ts';
import { Comparison } from './comparison.tsx';
import { type Draft, draftOf, ScenarioForm } from './scenario-form.tsx';

const Outcome = ({ scenario }: { scenario: Draft }) => (
  <Loaded load={useAnswer<WhatIfResult>('what-ifs', {}, scenario)}>{(result) => <Comparison result={result} />}</Loaded>
);

export function WhatIf() {
  const { scenario: text } = usePlace().params;
  const scenario = text === undefined ? undefined : draftOf(text);
  return (
    <>
      <h1>What-if</h1>
      <Card>
        <Loaded load={useDays()}>
          {(days) => (
            <ScenarioForm
              key={text}
              initial={scenario ?? { from: datesOf(days).slice(-3)[0], changes: [] }}
              onRun={(draft) => go({ scenario: JSON.stringify(draft) })}
            />
          )}
        </Loaded>
      </Card>
      {scenario && <Outcome key={text} scenario={scenario} />}
    </>
  );
}
