// Procedure VII.H.4(a): fractions of shares are paid in cash. How they are cut is ours [A].
import { cutToNewShares, type Ratio, sum } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';

export interface MemberQuantity {
  readonly member: string;
  readonly quantity: number;
}

/**
 * Each position is cut towards zero. Then the heavier side loses one more share a position, largest first and then by
 * member number, until longs equal shorts.
 */
export function inWholeShares(positions: readonly MemberQuantity[], ratio: Ratio): number[] {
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
