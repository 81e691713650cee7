// Revision 2 paid for fractions pool by pool, and kept no record of them.

import type { Ratio } from '../../../../events/amounts.ts';
import { formatCents, MICROS_PER_CENT, roundEach } from '../../../../events/amounts.ts';
import type { Outcome } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { MemberQuantity } from '../../corporate-actions/whole-shares.ts';
import type { Mark } from '../../marks.ts';
import { markOf } from '../../marks.ts';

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
