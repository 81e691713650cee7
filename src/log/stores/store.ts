import { InputError, StoreError } from '../../errors.ts';
import type { Notices } from '../notices.ts';

/**
 * Each format only adds to the one before: types, optional fields, and in format 2 packed UUIDs. So a log goes from one to
 * the next by its stamp alone.
 */
export const FORMAT_VERSION = 3;

export function checkFormat(location: string, format: number): void {
  if (format <= FORMAT_VERSION) return;
  throw new InputError(
    `${location} is in format ${format}, which is newer than this release reads (${FORMAT_VERSION}). ` +
      'It was left untouched; upgrade Novate to open it.',
  );
}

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

/** A record's place in the chain. */
export type Tip = Pick<LogRecord, 'position' | 'hash'>;

export type RecordSize = Pick<LogRecord, 'position' | 'type'> & { readonly bytes: number };

export interface Head {
  /** The last position written; 0 in a new log. */
  readonly written: number;
  /** The last position that ends a commit. */
  readonly committed: number;
}

export interface Range {
  readonly after: number;
  readonly through: number;
}

/** Where writers queue, outside the log. Its failures are not reported, since a lost turn costs only time. */
export interface WriterQueue {
  /** Those whose leases have not run out, in no order. */
  tickets(): Promise<string[]>;
  /** Puts up a ticket, or renews it. */
  post(ticket: string, leaseMilliseconds: number): Promise<void>;
  withdraw(ticket: string): Promise<void>;
}

/**
 * Where a log's records are kept: a SQLite file, an EventStoreDB stream, or memory. A store only appends at an expected
 * position and reads by position. It checks no hash and decodes no event, which is the work of the `Log` above it.
 * `test/log/store-contract.ts` holds every store to the same behaviour.
 */
export interface Store {
  head(): Promise<Head>;
  /** In order of position, and in bounded memory. */
  read(range: Range): AsyncIterable<LogRecord>;
  /**
   * Writes all the records or none, and resolves once they are durable. Rejects with `PositionConflict` unless the
   * first record directly follows the last one written. That error says if a server kept a part.
   */
  append(records: readonly LogRecord[]): Promise<void>;
  /** Rejects if what was written is not left as it should be at rest. */
  close(): Promise<void>;

  /** For a store that can tell beforehand that an append would fail. It throws the cause. */
  checkWritable?(): void;
  /** For a store that can give a record's hash without reading its body. */
  hashAt?(position: number): string | undefined;
  /** For a store that can give the sizes of records without reading them. It may leave out small ones, but no close. */
  sizes?(range: Range): Iterable<RecordSize>;
  /** For a store on a server: whether the log did not exist when it was opened. */
  readonly isMissing?: boolean;
  /** Only a store that other processes can write to has one. */
  readonly queue?: WriterQueue;
  readonly notices?: Notices;
  /** For a store with replicas: reads from now on feed decisions, and must not be stale. */
  lead?(): void;
  /** For a store that can tell of new commits. It may miss some during an outage. */
  watch?(onCommit: (position: number) => void, signal: AbortSignal): void;
}

/** The store does not answer now, but may later. */
export class Outage extends StoreError {}

export class PositionConflict extends StoreError {
  /** `written` is how many of the append's first records are in the log all the same, where a server cut it short. */
  constructor(readonly written = 0) {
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
  const bytes = records.reduce((total, record) => total + recordBytes(record), 0);
  if (bytes > MAX_APPEND_BYTES) throw new RangeError(`an append must stay under ${MAX_APPEND_BYTES} bytes`);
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
