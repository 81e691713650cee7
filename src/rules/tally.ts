import { exact } from '../../events/amounts.ts';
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

  of(member: string): number {
    return this.totals[this.members.indexOf(member)];
  }
}
