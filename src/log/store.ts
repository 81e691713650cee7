import { StoreError } from '../errors.ts';

/** The layout of records, bodies and digests. A store refuses a log with a higher one. */
export const FORMAT_VERSION = 1;

/** EventStoreDB's limit, kept in every store so that any log can move to any other. */
export const MAX_APPEND_BYTES = 1024 * 1024;

/** An event as a store holds it. */
export interface LogRecord {
  readonly position: number;
  readonly type: string;
  /** JSON, or empty. */
  readonly origin: string;
  /** A commit is visible only once the record that ends it is written. */
  readonly endsCommit: boolean;
  /** SHA-256, in hex, over the record before and this one. */
  readonly hash: string;
  readonly body: Uint8Array;
}

export interface Head {
  /** The last position written; 0 in a new log. */
  readonly written: number;
  /** The last position that ends a commit. */
  readonly committed: number;
}

export interface Range {
  readonly after: number;
  readonly through: number;
  /** Only records of these types. */
  readonly types?: readonly string[];
}

/** Where a log is kept. `test/log/store-contract.ts` holds every store to the same behaviour. */
export interface Store {
  head(): Promise<Head>;
  /** In order of position, and in bounded memory. */
  read(range: Range): AsyncIterable<LogRecord>;
  /**
   * Writes all the records or none, and resolves once they are durable. Rejects with `PositionConflict` unless the
   * first record directly follows the last one written.
   */
  append(records: readonly LogRecord[]): Promise<void>;
  close(): Promise<void>;
}

export class PositionConflict extends StoreError {
  constructor() {
    super('another writer has appended to the log');
  }
}

/** What a record counts towards an append, with room for the store's own framing. */
export const recordBytes = ({ type, origin, body }: LogRecord): number =>
  body.length + 3 * origin.length + 2 * type.length + 256;

/** For a store to call before it writes. */
export function checkAppend(records: readonly LogRecord[]): void {
  if (records.some(({ position }, index) => position !== records[0].position + index)) {
    throw new RangeError('an append must have consecutive positions');
  }
  if (records.reduce((bytes, record) => bytes + recordBytes(record), 0) > MAX_APPEND_BYTES) {
    throw new RangeError(`an append must stay under ${MAX_APPEND_BYTES} bytes`);
  }
}

export function* inAppends(records: readonly LogRecord[]): Generator<LogRecord[]> {
  let append: LogRecord[] = [];
  let bytes = 0;
  for (const record of records) {
    if (append.length > 0 && bytes + recordBytes(record) > MAX_APPEND_BYTES) {
      yield append;
      append = [];
      bytes = 0;
    }
    append.push(record);
    bytes += recordBytes(record);
  }
  if (append.length > 0) yield append;
}
