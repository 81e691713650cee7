// The smallest move that the fund does not cover.
import type { Cover } from './cover.ts';
import { casesOf, coverOf } from './cover.ts';
import type { GivenShock } from './shocks.ts';
import type { StressedBooks } from './stressed-losses.ts';
import { givenPath } from './stressed-losses.ts';

/** The smallest multiple of a shock at which the fund no longer covers. Null where none is enough. */
export interface Breaking {
  readonly shock: string;
  /** The largest move that was tried, in percent. */
  readonly limit: string;
  readonly one: (Cover & { readonly percent: string }) | null;
  readonly two: (Cover & { readonly percent: string }) | null;
}

export const ALL_PRICES: GivenShock[] = [
  { name: 'all prices down', moves: [{ percent: '-1' }] },
  { name: 'all prices up', moves: [{ percent: '1' }] },
];

/** In hundredths of a percent of the shock's largest move: to just short of a total fall, or to a hundredfold rise. */
export function breaking(stressed: StressedBooks, { name, moves }: GivenShock, fundCents: number): Breaking {
  const percents = moves.map(({ percent }) => Number(percent));
  const [lead] = percents.toSorted((a, b) => Math.abs(b) - Math.abs(a));
  const size = Math.abs(lead) || 1;
  const most = Math.floor(Math.min(1e6, (9999 * size) / Math.max(0, ...percents.map((each) => -each))));
  const search = (count: number): Breaking['one'] => {
    const coverAt = (step: number) => {
      const scaled = moves.map((move, index) => ({
        ...move,
        percent: ((percents[index] * step) / size / 100).toFixed(8),
      }));
      const percent = ((Math.sign(lead) * step) / 100 + 0).toFixed(2);
      return { ...coverOf(count, [casesOf(stressed, name, givenPath(scaled))], fundCents), percent };
    };
    let [holds, breaks] = [-1, 0];
    for (; coverAt(breaks).covered; breaks = Math.min(most, Math.max(400, 4 * breaks))) {
      if (breaks === most) return null;
      holds = breaks;
    }
    while (breaks - holds > 1) {
      const middle = Math.floor((holds + breaks) / 2);
      if (coverAt(middle).covered) holds = middle;
      else breaks = middle;
    }
    return coverAt(breaks);
  };
  return { shock: name, limit: ((Math.sign(lead) * most) / 100 + 0).toFixed(2), one: search(1), two: search(2) };
}
