import { formatCents } from '../../../events/amounts.ts';
import type { JournalReason } from '../../../events/outcomes/cns.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { valueEach } from '../marks.ts';

/** Ends positions that add up to nothing at a price, which the shorts pay and the longs receive. */
export function* closeForCash(
  books: Books,
  cusip: string,
  positions: readonly Omit<Position, 'age'>[],
  { reason, price }: { reason: JournalReason; price: string },
): Generator<Outcome> {
  if (positions.length === 0) return;
  const rows = positions.map(({ member, subAccount, quantity }) => ({
    cusip,
    member,
    subAccount,
    quantity: -quantity,
  }));
  const { cents, roundingCents } = valueEach(rows, price, books.reference.security(cusip));
  yield { type: 'PositionsJournalled', reason, rows };
  yield {
    type: 'MoneyPosted',
    line: 'miscellaneous',
    reason,
    cusip,
    rounding: formatCents(roundingCents),
    rows: rows.map(({ member }, index) => ({ member, amountCents: cents[index] })),
  };
}
