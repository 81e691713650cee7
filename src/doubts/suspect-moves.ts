// The one judgement of a move in price that may not be real. Its thresholds are ours [A].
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
 * The indexes of the closes that a suspect move leads to. The prices must be in one kind of share. A squeeze or a crash
 * comes among other large moves, but a missed split or a wrong close stands alone, or with only the move that undoes it.
 */
export function suspectMoves(days: ArrayLike<number>, prices: ArrayLike<number>): number[] {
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
