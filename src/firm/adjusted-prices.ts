// A download is mostly adjusted for the splits since, even in its column named Close. The firm's own fills show the
// prices as they traded, and so by how much. The thresholds here are ours [A].

import { median } from 'simple-statistics';
import { Decimal, divideRounded } from '../../events/amounts.ts';
import { dateOfDay } from '../../events/dates.ts';
import type { Split } from '../../projections/prices.ts';
import { closesBefore } from '../../projections/prices.ts';
import type { Closes } from '../doubts/file-contents.ts';
import type { SplitRatio } from '../doubts/suspect-moves.ts';
import { FAR, isFar, isStaleClose, SPLIT_RATIOS, splitNear } from '../doubts/suspect-moves.ts';

/** By day number, the total value in millionths and the total shares that the firm traded of a security. */
export type TradedPrices = Map<number, { micros: number; quantity: number }>;

/** Stands for the day of the last close, where a list has no date. */
export const LATEST = Number.MAX_SAFE_INTEGER;

/** How a security's downloaded closes become closes as they traded. */
export interface Joining {
  /** What the closes of the latest fills are multiplied by. */
  readonly scale: SplitRatio;
  /** The splits that the closes do not show. Each multiplies the closes before it. */
  readonly splits: readonly Split[];
  /** The one of those that only the fills reveal. */
  readonly revealed?: Split;
  /** Other scales that fit the fills as well. */
  readonly rivals: readonly SplitRatio[];
  /** The day of the latest fill, and by how much its price lies off the closes that result. */
  readonly last?: { readonly day: number; readonly off: number };
}

/** One day's mean price over that day's close, and the least and the most that the ratio may truly be. */
interface Reading {
  readonly day: number;
  readonly ratio: number;
  readonly least: number;
  readonly most: number;
  /** The same with no allowance: by the closes of the day and of the two beside it. */
  readonly range: readonly [number, number];
  readonly value: number;
}

/** How far a fill may lie outside those three closes on a calm day. */
const SPREAD = 1.2;
/** The fills of so many days before the last may still be unsettled, so they share one scale. */
const RECENT_DAYS = 6;
const AS_IT_IS = { times: 1, over: 1 };

const sizeOf = ({ times, over }: SplitRatio): number => times / over;
const splitsAfter = (splits: readonly Split[], day: number): SplitRatio =>
  splits.reduce(
    (all, split) => (split.day > day ? { times: all.times * split.newShares, over: all.over * split.oldShares } : all),
    AS_IT_IS,
  );

function readingsOf({ days, pricesMicros }: Closes, traded: TradedPrices, splits: readonly Split[]): Reading[] {
  return [...traded]
    .sort(([a], [b]) => a - b)
    .flatMap(([asked, { micros, quantity }]): Reading | [] => {
      const index = closesBefore({ days }, asked + 1) - 1;
      const day = asked === LATEST ? days[index] : asked;
      if (index < 0 || isStaleClose(days[index], day)) return [];
      const price = micros / quantity / sizeOf(splitsAfter(splits, day));
      const near = pricesMicros.slice(Math.max(0, index - 1), index + 2);
      const [low, high] = [Math.min(...near), Math.max(...near)];
      // A wild day goes further beyond its closes than a calm one.
      const spread = SPREAD * Math.sqrt(high / low);
      return {
        day,
        value: micros,
        ratio: price / pricesMicros[index],
        range: [price / high, price / low],
        least: price / high / spread,
        most: (price / low) * spread,
      };
    });
}

const fits = (scale: SplitRatio, { least, most, ratio }: Reading): boolean =>
  sizeOf(scale) >= least &&
  sizeOf(scale) <= most &&
  (sizeOf(scale) === 1 || isFar(1e6 * ratio, 1e6) || splitNear(ratio, 0.04) === scale);

/** The scales that fit most of the value of some fills, best first. One that needs no guess prevails. */
function scalesFitting(
  recent: readonly Reading[],
  all: readonly Reading[],
  likeliest: readonly SplitRatio[],
): SplitRatio[] {
  const valueFitting = (scale: SplitRatio): number =>
    recent.reduce((total, each) => total + (fits(scale, each) ? each.value : 0), 0);
  if (recent.every((each) => fits(AS_IT_IS, each))) return [AS_IT_IS];
  const most = Math.max(...[...likeliest, ...SPLIT_RATIOS].map(valueFitting));
  const { ratio } = recent.reduce((largest, each) => (each.value > largest.value ? each : largest));
  if (most === 0) return [isFar(1e6 * ratio, 1e6) ? { times: Math.round(1e6 * ratio), over: 1e6 } : AS_IT_IS];
  const likely = likeliest.find((scale) => valueFitting(scale) === most);
  if (likely) return [likely];
  const best = SPLIT_RATIOS.filter((scale) => valueFitting(scale) === most).map((scale) => {
    const own = all.filter((each) => fits(scale, each));

    const calmest = own.reduce((calm, each) => (each.most / each.least < calm.most / calm.least ? each : calm));
    return {
      scale,
      count: own.length,
      calmest,
      distance: median(own.map(({ ratio }) => Math.abs(Math.log(ratio / sizeOf(scale))))),
    };
  });
  best.sort((a, b) => b.count - a.count || a.distance - b.distance);
  const [{ count, calmest }] = best;
  const isWithin = (scale: SplitRatio): boolean => sizeOf(scale) > calmest.range[0] && sizeOf(scale) < calmest.range[1];
  return best
    .filter((each, place) => place === 0 || (each.count === count && isWithin(each.scale)))
    .map(({ scale }) => scale);
}

/** A recorded split that the closes show no sign of, or that comes after them. */
function isUnseen({ days, pricesMicros }: Closes, { day, newShares, oldShares }: Split): boolean {
  const after = closesBefore({ days }, day);
  if (after === 0 || after === days.length) return false;
  const fall = pricesMicros[after - 1] / pricesMicros[after];
  return Math.abs(Math.log(fall)) < Math.abs(Math.log((fall * oldShares) / newShares));
}

/** `known` are the splits that the user has given. */
export function joiningOf(closes: Closes, traded: TradedPrices, known: readonly Split[]): Joining {
  const unseen = known.filter((split) => isUnseen(closes, split));
  const all = readingsOf(closes, traded, unseen);
  const last = all.at(-1);
  if (!last) return { scale: AS_IT_IS, splits: unseen, rivals: [] };
  const likeliest = [AS_IT_IS, splitsAfter(known, closes.days[closes.days.length - 1])];
  const [scale, ...rivals] = scalesFitting(
    all.filter(({ day }) => day >= last.day - RECENT_DAYS),
    all,
    likeliest,
  );

  // Fills that have long settled may all stand at another scale. A split then came between, and no position is open over it.
  const from = all.findLastIndex((each) => !fits(scale, each)) + 1;
  const earlier = from < all.length && all[from - 1]?.day < last.day - RECENT_DAYS ? all.slice(0, from) : [];
  const [before] = earlier.length > 0 ? scalesFitting(earlier, earlier, [AS_IT_IS]) : [];
  const ratio =
    before && earlier.every((each) => fits(before, each)) && splitNear(sizeOf(before) / sizeOf(scale), 0.001);
  const revealed = ratio ? { day: all[from].day, newShares: ratio.times, oldShares: ratio.over } : undefined;

  const off = Math.max(last.range[0] / sizeOf(scale), sizeOf(scale) / last.range[1], 1);
  return {
    scale,
    rivals,
    revealed,
    splits: revealed ? [...unseen, revealed] : unseen,
    last: { day: last.day, off: isFar(1e6 * last.ratio, 1e6 * sizeOf(scale)) ? Math.max(off, FAR) : off },
  };
}

export const isChanged = ({ scale, splits }: Joining): boolean => sizeOf(scale) !== 1 || splits.length > 0;

export function asTraded({ scale, splits }: Joining, day: number, micros: number): number {
  const { times, over } = splitsAfter(splits, day);
  return Math.max(1, Number(divideRounded(BigInt(micros) * BigInt(scale.times * times), BigInt(scale.over * over))));
}

/** What the answer must say of a security's closes. `day` is that of the margin. */
export function wordsOn(name: string, { scale, rivals, revealed, splits, last }: Joining, day: number) {
  const shown = (each: SplitRatio): string =>
    new Decimal(each.times).dividedBy(each.over).toSignificantDigits(4).toFixed();
  const isScaled = sizeOf(scale) !== 1;
  const remedy =
    'To be sure, give its splits with --securities, as rows of StockSplit with cusip, effective, newShares and oldShares';
  const assumptions = [
    isScaled &&
      `The closes of ${name} seem adjusted for later splits, so they were multiplied by ${shown(scale)} to meet the traded price.`,
    ...splits.map(
      (split) =>
        `${name} ${split === revealed ? 'seems by its fills to have' : 'has'} split ${split.newShares}-for-${split.oldShares} by ${dateOfDay(split.day)}, and its closes before then were put back in the old shares.`,
    ),
  ];
  const warnings = [
    rivals.length > 0 &&
      `${name} moved so much that its multiple is not certain: ${rivals.slice(0, 3).map(shown).join(' or ')} would also fit its fills. ${remedy}.`,
    isScaled &&
      last &&
      last.day < day - RECENT_DAYS &&
      `The closes of ${name} were scaled by a fill of ${dateOfDay(last.day)}, which is wrong if it has split since. ${remedy}.`,
    last &&
      last.off > 1.05 &&
      last.day >= day - RECENT_DAYS &&
      `The firm's price of ${name} on ${dateOfDay(last.day)} lies far from its closes. If the price is wrong, or the closes are adjusted for dividends or splits, so is the mark-to-market.`,
  ];
  return {
    assumptions: assumptions.filter((each) => typeof each === 'string'),
    warnings: warnings.filter((each) => typeof each === 'string'),
  };
}
