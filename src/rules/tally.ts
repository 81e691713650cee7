import { exact, formatCents } from '../../events/amounts.ts';
import type { FieldsOf, Outcome } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Directory } from '../../projections/reference.ts';

/** An exact running total for each member. */
export class Tally {
  private readonly members: Directory;
  private readonly totals: Float64Array;

  constructor(books: Books) {
    this.members = books.reference.members;
    this.totals = new Float64Array(this.members.names.length);
  }

  add(member: string, amount: number): void {
    const index = this.members.indexOf(member);
    this.totals[index] = exact(this.totals[index] + amount);
  }

  /** Those that are not zero, as the rows of a posting. */
  rows(): { member: string; amountCents: number }[] {
    return this.members.names
      .map((member) => ({ member, amountCents: this.of(member) }))
      .filter((row) => row.amountCents !== 0);
  }

  /** The same, as numbers of shares. */
  quantities(): { member: string; quantity: number }[] {
    return this.rows().map(({ member, amountCents: quantity }) => ({ member, quantity }));
  }

  of(member: string): number {
    return this.totals[this.members.indexOf(member)];
  }
}

/** The posting of a tally of cents, unless there is nothing to post. */
export function posted(
  amounts: Tally,
  roundingCents: number,
  about: Omit<FieldsOf<'MoneyPosted'>, 'rows' | 'rounding'>,
): Outcome[] {
  const rows = amounts.rows();
  if (rows.length === 0 && roundingCents === 0) return [];
  return [{ type: 'MoneyPosted', ...about, rounding: formatCents(roundingCents), rows }];
}
