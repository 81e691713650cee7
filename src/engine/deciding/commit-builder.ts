import { chainHash } from '../../log/chain/chain.ts';
import type { LogRecord } from '../../log/stores/store.ts';

export type Unchained = Pick<LogRecord, 'type' | 'body'> & { readonly origin?: string };

/** One commit's records, each chained to the one before. */
export class CommitBuilder {
  readonly records: LogRecord[] = [];

  constructor(
    public tip: string,
    private readonly position: number,
    /** In a replay: the commit on record, already shown to follow from `tip`. */
    private recorded?: readonly LogRecord[],
  ) {}

  add({ type, body, origin = '' }: Unchained, endsCommit: boolean): void {
    const position = this.position + this.records.length;
    // Equal records after an equal chain have equal hashes, and comparing costs far less than hashing.
    const was = this.recorded?.at(this.records.length);
    const isSame =
      was?.type === type &&
      was.origin === origin &&
      was.endsCommit === endsCommit &&
      Buffer.compare(was.body, body) === 0;
    if (!isSame) this.recorded = undefined;
    this.tip = isSame ? was.hash : chainHash(this.tip, { position, type, origin, endsCommit, body });
    this.records.push({ position, type, origin, endsCommit, hash: this.tip, body });
  }
}
