import type { AllocationExplanation } from './allocation.ts';
import { answerFor } from './allocation-words.ts';

/** The explanation with everybody else's rows, and whatever the sentences said of them, left out. */
export function allocationAsSeenBy(member: string, explanation: AllocationExplanation): AllocationExplanation {
  const own = <Row extends { member: string }>(rows: readonly Row[]): Row[] =>
    rows.filter((row) => row.member === member);
  return {
    ...explanation,
    answer: answerFor(explanation.cycles, member, 'discreetly'),
    cycles: explanation.cycles.map((cycle) => ({
      ...cycle,
      summary: answerFor([cycle], member, 'discreetly'),
      queue: own(cycle.queue),
      shorts: own(cycle.shorts),
      apart: own(cycle.apart),
      loans: own(cycle.loans),
    })),
  };
}
