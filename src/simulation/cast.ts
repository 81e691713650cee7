import { formatCents } from '../../events/amounts.ts';
import type { SubmissionInput } from '../../events/vocabulary.ts';
import type { Random } from './random.ts';

/** Largest first: `Random.skewed` gives the early ones most of the business. */
export const memberNumbers = (count: number): string[] =>
  Array.from({ length: count }, (_, index) => String(101 + index).padStart(4, '0'));

/** `largestCapital` is in dollars. Capital falls with size, and `thinShare` of the smaller members have a twentieth of the usual. */
export function* admit(
  members: readonly string[],
  random: Random,
  largestCapital: number,
  thinShare = 0.15,
): Generator<SubmissionInput & { type: 'Member' }> {
  for (const [rank, member] of members.entries()) {
    const capital =
      (largestCapital / (rank + 1)) * (rank > 2 && random.chance(thinShare) ? 0.05 : random.between(0.5, 1));
    yield {
      type: 'Member',
      member,
      name: `Simulated member ${member}`,
      netCapital: formatCents(Math.max(1, Math.round(capital / 1000)) * 100_000),
      creditRating: Math.min(7, 1 + Math.floor((rank / members.length) * 4) + random.integer(0, 3)),
    };
  }
}

/** A fifth of the members have a standing high priority. */
export function* standingPriorities(members: readonly string[], random: Random): Generator<SubmissionInput> {
  for (const member of random.some(members, Math.ceil(members.length / 5))) {
    yield {
      type: 'StandingPriorityRequest',
      member,
      cycle: random.pick(['night', 'day', 'both'] as const),
      level: 'high',
    };
  }
}
