import { exact, sum } from '../events/amounts.ts';
import type { Outcome } from '../events/vocabulary.ts';
import { type Projection, runsOf } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Partitions } from './storage/partitions.ts';
import type { SnapshotSections } from './storage/sections.ts';

export interface Moved {
  allocated: number;
  /** The part of `allocated` that came from Stock Borrow. */
  borrowed: number;
}

/** The shares allocated in each security so far today, for the day's totals. */
export class Turnover implements Projection {
  private readonly bySecurity: Partitions<Moved>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Turnover,
  ) {
    this.bySecurity = sections.partitions<Moved>(
      'turnover',
      {
        empty: () => ({ allocated: 0, borrowed: 0 }),
        copy: (moved) => ({ ...moved }),
        write(out, { allocated, borrowed }) {
          out.unsigned(allocated);
          out.unsigned(borrowed);
        },
        read: (input) => ({ allocated: input.unsigned(), borrowed: input.unsigned() }),
      },
      parent?.bySecurity,
    );
  }

  today(): (Moved & { cusip: string })[] {
    return this.bySecurity
      .where(() => true)
      .map((index) => ({
        cusip: this.reference.cusips.names[index],
        allocated: 0,
        borrowed: 0,
        ...this.bySecurity.get(index),
      }));
  }

  evolve(outcome: Outcome): void {
    if (outcome.type === 'SharesAllocated') {
      for (const { cusip, rows } of runsOf(outcome.rows)) {
        const quantity = sum(rows, (row) => row.quantity);
        const moved = this.bySecurity.edit(this.reference.cusips.indexOf(cusip));
        moved.allocated = exact(moved.allocated + quantity);
        if (outcome.source === 'stock-borrow') moved.borrowed += quantity;
      }
    } else if (outcome.type === 'DayClosed') {
      for (const index of this.bySecurity.where(() => true)) this.bySecurity.set(index, undefined);
    }
  }
}
