import type { AllocationExplanation } from '../../explain/allocation.ts';
import type { CycleExplanation, QueuePlace } from '../../explain/queue.ts';
import { grouped } from '../../reports/cells.ts';
import { type Bar, Bars } from '../parts/bars.tsx';
import { Card } from '../parts/layout.tsx';
import { Loaded, useAnswer } from '../parts/loading.tsx';
import { DataTable } from '../parts/table.tsx';
import { go } from '../place.ts';
import { TERMS } from '../terms.ts';

/** A long queue is drawn around the place where the shares ran out. The table has all of it. */
const DRAWN = 24;

function barOf(place: QueuePlace, cutAfter: string | undefined): Bar {
  const { rank, member, subAccount, group, level, age, wanted, received, borrowed } = place;
  return {
    label: (
      <>
        {rank}.{' '}
        <button type="button" class="link" title="Why?" onClick={() => go({ member })}>
          {member} {subAccount}
        </button>{' '}
        <span class="muted">
          group {group}
          {level !== null && `, level ${level}`}, age {age}
        </span>
      </>
    ),
    figure: `${grouped(received)} of ${grouped(wanted)}`,
    parts: [
      ['filled', received - borrowed],
      ['borrowed', borrowed],
      ['owed', wanted - received],
    ],
    cutAfter,
  };
}

function Cycle({ cycle, id }: { cycle: CycleExplanation; id: string }) {
  const { queue, ranOutAt, summary } = cycle;
  const lastServed = ranOutAt === null ? undefined : queue.findLast(({ received }) => received > 0)?.rank;
  const from = Math.max(0, Math.min(queue.length - DRAWN, (ranOutAt ?? 0) - DRAWN / 2));
  return (
    <Card title={cycle.cycle === 'night' ? 'Night cycle' : 'Day cycle'}>
      <p>{summary}</p>
      {queue.length > 0 && (
        <>
          <p class="muted">
            <span class="key filled" />
            delivered <span class="key borrowed" />
            borrowed <span class="key owed" />
            still owed. Choose a member to ask why.
          </p>
          <Bars
            bars={queue
              .slice(from, from + DRAWN)
              .map((place) => barOf(place, place.rank === lastServed ? 'The shares ran out here' : undefined))}
          />
          <details>
            <summary>The queue and the shorts in figures</summary>
            <DataTable
              id={`${id}-queue`}
              kinds={{
                rank: 'integer',
                member: 'text',
                subAccount: 'text',
                group: 'text',
                level: 'integer',
                age: 'integer',
                draw: 'integer',
                wanted: 'integer',
                received: 'integer',
                basis: 'text',
                earnedBy: 'integer',
                rule: 'text',
              }}
              rows={queue.map((place) => ({ ...place }))}
            />
            <DataTable
              id={`${id}-shorts`}
              kinds={{ member: 'text', owed: 'integer', free: 'integer', delivered: 'integer', exemptedBy: 'integer' }}
              rows={cycle.shorts.map((short) => ({ ...short }))}
            />
          </details>
        </>
      )}
    </Card>
  );
}

export function Queues(question: { date: string; cusip: string; member: string | undefined }) {
  return (
    <Loaded load={useAnswer<AllocationExplanation>('explanations/allocation', question)}>
      {({ member, answer, rule, cycles }) => (
        <>
          <Card title={`Allocation on ${question.date}`}>
            {member && <p class="answer">{answer}</p>}
            <p class="muted">{rule}</p>
            <p class="muted">
              {TERMS.group} Within (e), level 64 is high priority and 68 is normal. Then the oldest comes first, and
              then a random draw decides.
            </p>
          </Card>
          <div class="pair">
            {cycles.map((cycle, index) => (
              <Cycle cycle={cycle} id={index < 2 ? cycle.cycle : `day-${index}`} />
            ))}
          </div>
        </>
      )}
    </Loaded>
  );
}
