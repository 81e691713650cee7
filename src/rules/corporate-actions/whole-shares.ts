// Fractions of shares in a split [A].
import { cutToNewShares, MICROS_PER_CENT, type Ratio, roundEach, sum } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';
import type { Mark } from '../marks.ts';

interface Held {
  readonly member: string;
  readonly quantity: number;
}

/**
 * Each position is cut towards zero. Then the heavier side loses one more share a position, largest first and then by
 * member number, until longs equal shorts.
 */
export function inWholeShares(positions: readonly Held[], ratio: Ratio): number[] {
  const quantities = positions.map(({ quantity }) => cutToNewShares(quantity, ratio));
  const imbalance = sum(quantities, Number);
  const side = Math.sign(imbalance);
  const heavier = positions
    .map((position, index) => ({ ...position, index }))
    .filter(({ quantity }) => Math.sign(quantity) === side)
    .sort((a, b) => side * (b.quantity - a.quantity) || compareText(a.member, b.member));
  for (let excess = Math.abs(imbalance); excess > 0; ) {
    for (const { index } of heavier) {
      if (excess === 0 || quantities[index] === 0) continue;
      quantities[index] -= side;
      excess--;
    }
  }
  return quantities;
}

/** What a long loses it is paid, and what a short is spared it pays, at the mark in new shares. */
export function cashInLieu(positions: readonly Held[], quantities: readonly number[], ratio: Ratio, mark: Mark) {
  const oldShares = BigInt(ratio.oldShares);
  const gained = positions.map(
    ({ quantity }, index) => BigInt(quantities[index]) * oldShares - BigInt(quantity) * BigInt(ratio.newShares),
  );
  return roundEach(
    gained.map((fraction) => fraction * BigInt(mark.priceMicros)),
    oldShares * BigInt(MICROS_PER_CENT * mark.pricedPer),
  );
}
