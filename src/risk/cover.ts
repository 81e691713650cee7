// Whether the fund covers the worst defaults under some shocks.

import { formatCents, sum } from '../../events/amounts.ts';
import { compareText } from '../../events/dates.ts';
import type { Path, StressedBooks } from './stressed-losses.ts';

/** The worst case of so many members defaulting under one shock. */
export interface Cover {
  readonly members: readonly string[];
  readonly shock: string;
  readonly uncovered: string;
  /** The house's contribution and the other members' deposits. */
  readonly resources: string;
  readonly covered: boolean;
}

export type Case = { member: string; shock: string; lossCents: number; depositCents: number; uncoveredCents: number };

export const worstFirst = (a: Case, b: Case): number =>
  b.uncoveredCents - a.uncoveredCents || b.lossCents - a.lossCents || compareText(a.member, b.member);

export function casesOf(stressed: StressedBooks, shock: string, path: Path): Case[] {
  const lossOf = stressed.lossesUnder(path);
  return stressed.books.memberships.active().map((member) => {
    const [lossCents, depositCents] = [lossOf(member), stressed.books.fund.depositCents(member)];
    return { member, shock, lossCents, depositCents, uncoveredCents: Math.max(0, lossCents - depositCents) };
  });
}

/** `fundCents` has the house's contribution in it. */
export function coverOf(count: number, byShock: readonly Case[][], fundCents: number): Cover {
  const groups = byShock.map((cases) => {
    const defaulters = cases.toSorted(worstFirst).slice(0, count);
    const uncoveredCents = sum(defaulters, (each) => each.uncoveredCents);
    const resourcesCents = fundCents - sum(defaulters, (each) => each.depositCents);
    return {
      defaulters,
      uncoveredCents,
      resourcesCents,
      covered: uncoveredCents <= resourcesCents,
      lossCents: sum(defaulters, (each) => each.lossCents),
    };
  });
  const [worst] = groups.sort(
    (a, b) => Number(a.covered) - Number(b.covered) || b.uncoveredCents - a.uncoveredCents || b.lossCents - a.lossCents,
  );
  return {
    members: worst.defaulters.map(({ member }) => member),
    shock: worst.defaulters[0].shock,
    uncovered: formatCents(worst.uncoveredCents),
    resources: formatCents(worst.resourcesCents),
    covered: worst.covered,
  };
}
