// Procedure VII.E.4: the allocation algorithm.
import { compareText } from '../../../events/dates.ts';
import type { Claim } from './claims.ts';

/** A claim, and what it received in this cycle. */
export interface Place {
  readonly claim: Claim;
  fromDeliveries: number;
  fromLoans: number;
}

type DrawOf = (member: string) => number;

/** Priority groups in descending order (levels within group e), then age of position within a group. */
const byPriority = ({ claim: a }: Place, { claim: b }: Place): number =>
  compareText(a.group, b.group) || a.level - b.level || b.age - a.age;

/** Then the random number, lowest first. One member's claims go by sub-account [A], and notices as filed. */
function byDraw(places: readonly Place[], drawOf: DrawOf): Place[] {
  if (places.length === 1) return [...places];
  return places
    .map((place) => ({ place, draw: drawOf(place.claim.member) }))
    .sort((a, b) => a.draw - b.draw || compareText(a.place.claim.subAccount, b.place.claim.subAccount))
    .map(({ place }) => place);
}

/** Runs of places that only the draw can tell apart, best first. */
function ties(places: readonly Place[]): Place[][] {
  const runs: Place[][] = [];
  for (const place of places.toSorted(byPriority)) {
    const run = runs.at(-1);
    if (run && byPriority(run[0], place) === 0) run.push(place);
    else runs.push([place]);
  }
  return runs;
}

export const ranked = (places: readonly Place[], drawOf: DrawOf): Place[] =>
  ties(places).flatMap((tied) => byDraw(tied, drawOf));

export const unfilled = (place: Place): number => place.claim.wanted - place.fromDeliveries - place.fromLoans;

export const need = (places: readonly Place[]): number => places.reduce((total, place) => total + unfilled(place), 0);

/** Fills each place before the next gets any. Order is worked out only where the shares run out, as a draw is costly. */
export function allocate(
  places: readonly Place[],
  shares: number,
  source: 'fromDeliveries' | 'fromLoans',
  drawOf: DrawOf,
): void {
  let left = shares;
  for (const tied of shares === 0 || shares >= need(places) ? [places] : ties(places)) {
    if (left === 0) return;
    for (const place of left >= need(tied) ? tied : byDraw(tied, drawOf)) {
      place[source] = Math.min(left, unfilled(place));
      left -= place[source];
    }
  }
}
