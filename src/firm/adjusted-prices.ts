// A download is mostly adjusted for the splits since, even in its column named Close. The firm's own fills show the
// prices as they traded, and so by how much. The thresholds here are ours [A].

import { divideRounded } from '../../events/amounts.ts';
import { dateOfDay } from '../../events/dates.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import { closesBefore } from '../../projections/prices.ts';
import type { Closes } from '../doubts/file-contents.ts';
import { isFar } from '../doubts/suspect-moves.ts';
import { groupBy } from '../rules/group-by.ts';

/** By day number, the mean price at which the firm traded a security. */
export type TradedPrices = Map<number, { micros: number; quantity: number }>;

/** Stands for the day of the last close, where a list has no date. */
export const LATEST = Number.MAX_SAFE_INTEGER;

/** From a day on, a close as it traded is so many times the download's. */
export interface Scale {
  readonly from: number;
  readonly times: number;
  readonly over: number;
}

/** How far a fill may lie outside the closes of its day and of the two beside it. */
const SPREAD = 1.2;
/** A close is compared with a fill that is at most so many days later. */
const MOST_DAYS_APART = 5;
const MOST_SPLITS = 2;

/** What splits, alone or one after another, usually come to. */
const RATIOS = [2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 16, 20, 25, 28, 30, 35, 40, 50, 60, 75, 80, 100, 150, 200, 250]
  .map((times) => ({ times, over: 1 }))
  .concat({ times: 3, over: 2 })
  .flatMap(({ times, over }) => [
    { times, over },
    { times: over, over: times },
  ]);
const AS_IT_IS = { times: 1, over: 1 };

function scaleOn({ days, pricesMicros }: Closes, day: number, traded: number): Omit<Scale, 'from'> | undefined {
  const index = closesBefore({ days }, day + 1) - 1;
  if (index < 0 || (day !== LATEST && day - days[index] > MOST_DAYS_APART)) return undefined;
  const [close, near] = [pricesMicros[index], pricesMicros.slice(Math.max(0, index - 1), index + 2)];
  if (traded >= Math.min(...near) / SPREAD && traded <= Math.max(...near) * SPREAD) return AS_IT_IS;
  const distance = ({ times, over }: Omit<Scale, 'from'>): number =>
    Math.abs(Math.log((traded * over) / (close * times)));
  const nearest = RATIOS.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  if (!isFar(traded, close)) return distance(nearest) < 0.04 ? nearest : AS_IT_IS;
  return distance(nearest) < Math.log(SPREAD) ? nearest : { times: Math.round(traded), over: close };
}

/**
 * One scale for each stretch between two splits, oldest first, or none if the closes are as they traded. Where the fills
 * do not fall into a few stretches, some of them are wrong: the commonest scale then holds throughout.
 */
export function scalesOf(closes: Closes, traded: TradedPrices): { scales: Scale[]; oddDays: number[] } {
  const seen = [...traded]
    .sort(([a], [b]) => a - b)
    .flatMap(([from, { micros, quantity }]): Scale | [] => {
      const scale = scaleOn(closes, from, micros / quantity);
      return scale ? { from, ...scale } : [];
    });
  const keyOf = ({ times, over }: Scale): number => times / over;
  const groups = [...groupBy(seen, (scale) => String(keyOf(scale))).values()].sort((a, b) => b.length - a.length);
  const stretches = seen.filter((scale, index) => index === 0 || keyOf(scale) !== keyOf(seen[index - 1]));
  const areSplits =
    stretches.length === groups.length &&
    stretches.length <= MOST_SPLITS + 1 &&
    stretches.slice(1).every(({ from }) => from !== LATEST) &&
    stretches.every((each) => Math.max(each.times, each.over) <= 250);
  const scales = areSplits ? stretches : groups[0].slice(0, 1);
  const oddDays = areSplits
    ? []
    : groups.slice(1).flatMap((group) => group.map(({ from }) => Math.min(from, closes.days.at(-1) ?? from)));
  return { scales: scales.every((each) => keyOf(each) === 1) ? [] : scales, oddDays };
}

export function scaled(scales: readonly Scale[], day: number, micros: number): number {
  const { times, over } = scales.findLast(({ from }) => from <= day) ?? scales[0];
  return Math.max(1, Number(divideRounded(BigInt(micros) * BigInt(times), BigInt(over))));
}

/** The fills show only that a split came between two of them, so it is dated by the later. */
export const splitsOf = (cusip: string, scales: readonly Scale[]): SubmissionOf<'StockSplit'>[] =>
  scales.slice(1).map(({ from, times, over }, before) => ({
    ...{ type: 'StockSplit', cusip, effective: dateOfDay(from) },
    ...{ newShares: scales[before].times * over, oldShares: scales[before].over * times },
  }));
