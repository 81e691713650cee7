// The one judgement of a move in price that may not be real. Its thresholds are ours [A].

import { formatMicros } from '../../events/amounts.ts';
import { dateOfDay } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { adjustedClose, closesBefore } from '../../projections/prices.ts';
import type { RiskModel } from '../rules/clearing-fund/classification.ts';
import { payoutsOf } from '../rules/clearing-fund/distributions.ts';

/** Two for one, less what the market may do on that day. */
export const FAR = 1.8;
/** Over a longer gap between closes, a move must be larger, by the root of the time. */
const USUAL_GAP_DAYS = 30;
/** Below this a single tick is a large move. */
const LEAST_MICROS = 100_000;
const NEIGHBOURS = 3;
const TIMES_ITS_NEIGHBOURS = 5;

export const isFar = (a: number, b: number): boolean => Math.max(a, b) >= LEAST_MICROS && (a > FAR * b || b > FAR * a);

/**
 * The indexes of the closes that a large move leads to, where it stands alone. The prices must be in one kind of share. A squeeze or a crash
 * comes among other large moves, but a missed split or a wrong close stands alone, or with only the move that undoes it.
 */
export function loneMoves(days: ArrayLike<number>, prices: ArrayLike<number>): number[] {
  const size = (index: number): number => Math.abs(Math.log(prices[index] / prices[index - 1]));
  const found: number[] = [];
  for (let index = 1; index < prices.length; index++) {
    if (!isFar(prices[index], prices[index - 1])) continue;
    const neighbours: number[] = [];
    for (let other = Math.max(1, index - NEIGHBOURS); other <= Math.min(prices.length - 1, index + NEIGHBOURS); other++)
      if (other !== index) neighbours.push(size(other));
    const usual = neighbours.sort((a, b) => b - a).at(1) ?? 0;
    const least = Math.log(FAR) * Math.sqrt(Math.max(1, (days[index] - days[index - 1]) / USUAL_GAP_DAYS));
    if (size(index) > Math.max(least, TIMES_ITS_NEIGHBOURS * usual)) found.push(index);
  }
  return found;
}

/** So many new shares for so many old ones. */
export interface SplitRatio {
  readonly times: number;
  readonly over: number;
}

/** What splits, alone or one after another, usually come to. */
export const SPLIT_RATIOS = [
  2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 16, 20, 25, 28, 30, 35, 40, 50, 60, 75, 80, 100, 150, 200, 250,
]
  .map((times): SplitRatio => ({ times, over: 1 }))
  .concat({ times: 3, over: 2 })
  .flatMap(({ times, over }) => [
    { times, over },
    { times: over, over: times },
  ]);

/** The usual ratio that lies nearest to a factor, if it is within a proportion of it. */
export function splitNear(factor: number, within: number): SplitRatio | undefined {
  const distance = ({ times, over }: SplitRatio): number => Math.abs(Math.log((factor * over) / times));
  const nearest = SPLIT_RATIOS.reduce((best, each) => (distance(each) < distance(best) ? each : best));
  return distance(nearest) <= Math.log(1 + within) ? nearest : undefined;
}

/** A new CUSIP can carry this price, or a vendor a lower one, before it has traded. */
export const PLACEHOLDER_MICROS = 10_000;
const TENFOLD = 10;
const isPlaceholder = (micros: number, beside: number): boolean =>
  micros <= PLACEHOLDER_MICROS && beside >= TENFOLD * PLACEHOLDER_MICROS;
export const isTenfold = (a: number, b: number): boolean => Math.max(a / b, b / a) >= TENFOLD;

/** More than a long weekend lies between the two days, so the earlier close no longer stands for the later one. */
export const isStaleClose = (closeDay: number, day: number): boolean => day - closeDay > 5;
/** A smaller move after a stale close is not worth a word. */
const LARGE_AFTER_STALE = 1.25;

/** A move from one close to the next that is probably not the market's move of one day. */
export interface SuspectMove {
  readonly cusip: string;
  readonly symbol: string | null;
  /** The date of the later close. */
  readonly date: string;
  /** A likely missed split, a placeholder, a stale close before it, or a jump that is tenfold or is undone at once. */
  readonly kind: 'split' | 'placeholder' | 'stale' | 'jump';
  /** Both closes are in today's shares. */
  readonly from: string;
  readonly to: string;
  readonly why: string;
}

function judged(
  days: readonly number[],
  prices: readonly number[],
  index: number,
  isLone: () => boolean,
): Pick<SuspectMove, 'kind' | 'why'> | undefined {
  const [before, after] = [prices[index - 1], prices[index]];
  const on = dateOfDay(days[index]);
  const move = `from ${formatMicros(before)} to ${formatMicros(after)}`;
  if (isPlaceholder(before, after) || isPlaceholder(after, before))
    return { kind: 'placeholder', why: `its price went ${move} on ${on}, and the lower is likely a placeholder` };
  if (isStaleClose(days[index - 1], days[index]))
    return {
      kind: 'stale',
      why: `its price went ${move} on ${on}, but the close before that is of ${dateOfDay(days[index - 1])}`,
    };
  if (isTenfold(before, after))
    return {
      kind: 'jump',
      why: `its price jumped tenfold or more on ${on}, ${move}, and no recorded split explains it`,
    };
  if (!isFar(before, after) || !isLone()) return undefined;
  const isBack = (from = 0, to = 0): boolean => from < LARGE_AFTER_STALE * to && to < LARGE_AFTER_STALE * from;
  if (isBack(before, prices[index + 1]) || isBack(prices[index - 2], after))
    return {
      kind: 'jump',
      why: `its price went ${move} on ${on}, around one close that lies far from both its neighbours`,
    };
  const split = splitNear(before / after, 0.05);
  return (
    split && {
      kind: 'split',
      why: `its price went ${move} on ${on}, which looks like a ${split.times}-for-${split.over} split that was not recorded`,
    }
  );
}

/** A security's suspect moves after one day number and through another. Recorded splits and payouts explain theirs. */
export function suspectMovesOf(books: Books, cusip: string, after: number, through: number): SuspectMove[] {
  const history = books.prices.historyOf(cusip);
  if (!history) return [];
  const { days, pricesMicros, splits } = history;
  const prices = splits.length === 0 ? pricesMicros : days.map((_, index) => adjustedClose(history, index));
  const found: SuspectMove[] = [];
  let lone: number[] | undefined;
  for (let index = Math.max(1, closesBefore(history, after + 1)); days[index] <= through; index++) {
    const [from, to] = [prices[index - 1], prices[index]];
    if (from < LARGE_AFTER_STALE * to && to < LARGE_AFTER_STALE * from) continue;
    const verdict = judged(days, prices, index, () => {
      lone ??= loneMoves(days, prices);
      return lone.includes(index);
    });
    if (!verdict || payoutsOf(books, cusip).some(({ day }) => day === days[index])) continue;
    const symbol = books.reference.security(cusip).symbol ?? null;
    found.push({
      cusip,
      symbol,
      date: dateOfDay(days[index]),
      ...verdict,
      from: formatMicros(from),
      to: formatMicros(to),
    });
  }
  return found;
}

/** Those in the window of margin's returns. */
export const suspectMovesIn = ({ books, window }: Pick<RiskModel, 'books' | 'window'>, cusip: string): SuspectMove[] =>
  window.length === 0 ? [] : suspectMovesOf(books, cusip, window[0], window[window.length - 1]);

/** A few of them in words, for a warning. */
export const suspectsInWords = (moves: readonly SuspectMove[], shown = 3): string =>
  moves
    .slice(0, shown)
    .map(({ cusip, symbol, why }) => `in ${cusip}${symbol ? ` (${symbol})` : ''}, ${why}`)
    .join('; ') + (moves.length > shown ? `; and ${moves.length - shown} more` : '');
