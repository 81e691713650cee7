// Procedure VII.H.4(a): fractions of shares are paid in cash. How they are cut is ours [A].
import { cutToNewShares, formatCents, MICROS_PER_CENT, type Ratio, roundEach, sum } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Mark } from '../marks.ts';
import { markOf } from '../marks.ts';

interface MemberQuantity {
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

/** What a long loses it is paid, and what a short is spared it pays, at the mark in new shares. */
function cashInLieu(positions: readonly MemberQuantity[], quantities: readonly number[], ratio: Ratio, mark: Mark) {
  const oldShares = BigInt(ratio.oldShares);
  const gained = positions.map(
    ({ quantity }, index) => BigInt(quantities[index]) * oldShares - BigInt(quantity) * BigInt(ratio.newShares),
  );
  return roundEach(
    gained.map((fraction) => fraction * BigInt(mark.priceMicros)),
    oldShares * BigInt(MICROS_PER_CENT * mark.pricedPer),
  );
}

export function* payCashInLieu(
  books: Books,
  split: Ratio & { cusip: string },
  date: string,
  held: readonly MemberQuantity[],
  converted: readonly number[],
): Generator<Outcome> {
  if (held.length === 0) return;
  const { cents, roundingCents } = cashInLieu(held, converted, split, markOf(books, split.cusip, date));
  const rows = held
    .map(({ member }, index) => ({ member, amountCents: cents[index] }))
    .filter((row) => row.amountCents);
  if (rows.length === 0) return;
  const posted = { line: 'miscellaneous', reason: 'cash in lieu', rounding: formatCents(roundingCents) } as const;
  yield { type: 'MoneyPosted', ...posted, cusip: split.cusip, rows };
}
