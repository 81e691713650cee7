import type { Head, LogRecord, Range, Store } from './store.ts';
import { PositionConflict } from './store.ts';

/**
 * Shows a store as empty, so that work which always writes the same records can start again from the beginning. What the
 * store holds already is compared and not written, and the rest is appended.
 */
export class RetracingStore implements Store {
  private readonly reached = { written: 0, committed: 0 };

  constructor(
    private readonly store: Store,
    /** The last position that the store holds. */
    private readonly held: number,
    /** Thrown if it holds other records. */
    private readonly mismatch: Error,
  ) {}

  get hasAppended(): boolean {
    return this.reached.written > this.held;
  }

  async head(): Promise<Head> {
    return { ...this.reached };
  }

  read({ after, through }: Range): AsyncIterable<LogRecord> {
    return this.store.read({ after, through: Math.min(through, this.reached.written) });
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    // A hash covers all that comes before it, so the last is enough.
    const last = records.findLast(({ position }) => position <= this.held);
    for await (const { hash } of last ? this.store.read({ after: last.position - 1, through: last.position }) : [])
      if (hash !== last?.hash) throw this.mismatch;
    await this.store.append(records.filter(({ position }) => position > this.held)).catch((error: unknown) => {
      throw error instanceof PositionConflict ? this.mismatch : error;
    });
    this.reached.written += records.length;
    this.reached.committed = records.findLast(({ endsCommit }) => endsCommit)?.position ?? this.reached.committed;
  }

  async close(): Promise<void> {}
}
