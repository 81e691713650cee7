import { sum } from '../../events/amounts.ts';
import type { AllocationExplanation } from './allocation.ts';
import { answerFor } from './allocation-words.ts';
import type { CycleExplanation } from './queue.ts';
import { counted, grouped, sentence } from './words.ts';

/** `cycle` has only the member's own rows. */
function queuedIn({ cycle, queue }: CycleExplanation, member: string): string | undefined {
  if (queue.length === 0) return undefined;
  const [wanted, received] = [sum(queue, (place) => place.wanted), sum(queue, (place) => place.received)];
  const missed = queue.find((place) => place.received < place.wanted);
  const part = missed ? `${received === 0 ? 'none' : grouped(received)} of` : 'all';
  const why = missed ? `: too few shares were left for rank ${missed.rank}` : `, at rank ${queue[0].rank}`;
  return sentence(`in the ${cycle} cycle ${member} received ${part} its ${counted(wanted, 'share')}${why}`);
}

function ownAnswer(cycles: readonly CycleExplanation[], member: string): string {
  const queued = cycles.flatMap((cycle) => queuedIn(cycle, member) ?? []);
  // Without a queue the usual words tell nothing of others.
  const unqueued = cycles.map((cycle) => ({ ...cycle, queue: [] }));
  const hasMore = queued.length === 0 || cycles.some(({ apart }) => apart.length > 0);
  return [...(hasMore ? [answerFor(unqueued, member)] : []), ...queued].join(' ');
}

/** The explanation without everybody else's rows and totals, and whatever the sentences said of them. */
export function allocationAsSeenBy(member: string, explanation: AllocationExplanation) {
  const own = <Row extends { member: string }>(rows: readonly Row[]): Row[] =>
    rows.filter((row) => row.member === member);
  const cycles = explanation.cycles.map((cycle) => ({
    ...cycle,
    queue: own(cycle.queue),
    shorts: own(cycle.shorts),
    apart: own(cycle.apart),
    loans: own(cycle.loans),
  }));
  return {
    ...explanation,
    answer: ownAnswer(cycles, member),
    cycles: cycles.map((cycle) => ({
      ...cycle,
      summary: ownAnswer([cycle], member),
      delivered: null,
      borrowed: null,
      ranOutAt: null,
    })),
  };
}
