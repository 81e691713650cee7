// Revision 1's margin.
import type { Books } from '../../../projections/books.ts';

/** The window went back no further than the earliest close of any security, and was every security's alike. */
export const sharedWindowStart = (books: Books): number => books.prices.earliestDay() ?? Number.POSITIVE_INFINITY;

/** One term, against today's marks as if they had been paid. */
export const markToMarket = (_books: Books, losses: { cns: number; balanceOrders: number }): number =>
  Math.max(0, losses.cns + losses.balanceOrders);
