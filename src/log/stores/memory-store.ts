import { checkAppend, type Head, type LogRecord, PositionConflict, type Range, type Store } from './store.ts';

/** A log in memory. Given a trunk it is a branch: it reads the trunk up to a position, and can never write to it. */
export class MemoryStore implements Store {
  private readonly records: LogRecord[] = [];
  private readonly from: number;

  constructor(private readonly trunk?: { read: Store['read']; position: number }) {
    this.from = trunk?.position ?? 0;
  }

  async head(): Promise<Head> {
    const committed = this.records.findLast(({ endsCommit }) => endsCommit)?.position ?? this.from;
    return { written: this.from + this.records.length, committed };
  }

  async *read({ after, through }: Range): AsyncGenerator<LogRecord> {
    if (this.trunk && after < this.from) yield* this.trunk.read({ after, through: Math.min(through, this.from) });
    for (
      let index = Math.max(0, after - this.from);
      index < Math.min(this.records.length, through - this.from);
      index++
    ) {
      yield this.records[index];
    }
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    if (records.length === 0) return;
    checkAppend(records);
    if (records[0].position !== this.from + this.records.length + 1) throw new PositionConflict();
    for (const record of records) this.records.push(record);
  }

  async close(): Promise<void> {}
}
