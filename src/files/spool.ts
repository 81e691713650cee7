import type { Packed } from '../../events/batching.ts';
import { isDocument, pack, packedFrom } from '../../events/batching.ts';
import type { Document, Submission } from '../../events/vocabulary.ts';
import type { BatchColumns } from './columns/batch-builder.ts';
import { BatchBuilder } from './columns/batch-builder.ts';
import type { Rows, Sink } from './columns/rows.ts';
import { DiskFile } from './containers/disk-file.ts';
import { hasRoom, mostDocuments, NO_ROOM } from './limits.ts';
import type { SourceFile } from './source.ts';
import { UnreadableError } from './unreadable.ts';

/** So much stays in memory, and at least so much goes into each temporary file. Later ones are larger, to keep them few. */
const SEGMENT_BYTES = 32 * 2 ** 20;

/** The first line of a run of consecutive ones, or else every row's line. */
export type Lines = number | Uint32Array;

interface Spooled {
  readonly type: string;
  readonly first: number;
  readonly rows: number;
  readonly lines: Lines;
  readonly body: Uint8Array | { file: DiskFile; start: number; length: number };
}

export interface SpooledEvent extends Packed {
  /** The place of its first row among the file's rows. */
  readonly first: number;
  /** The place after its last. */
  readonly end: number;
  /** Where one of its own rows came from. */
  placeOf(row: number): RowOrigin;
}

export interface RowOrigin {
  /** Its place among all the rows that were read. */
  readonly index: number;
  /** The file, or its part. */
  readonly file: string;
  readonly line: number;
}

/** One file's rows among those of a source. */
export interface SpooledFile {
  readonly file: SourceFile;
  readonly from: number;
  to: number;
}

/** Sees the rows as they are spooled, each with its place among them, so that they need not be decoded again. */
export interface RowWatcher {
  document(submission: Document, index: number): void;
  batch(type: string, columns: BatchColumns, first: number): void;
}

/**
 * A file's submissions as encoded events, which wait here until all of the file has been read and checked. So an
 * unreadable line leaves nothing recorded. A large one spills into temporary files.
 */
export class Spool implements Sink {
  rows = 0;
  private readonly events: Spooled[] = [];
  private readonly builders = new Map<string, BatchBuilder>();
  private builder: BatchBuilder | undefined;
  private bytes = 0;
  /** Each with the number of rows up to its end. */
  private readonly segments: { file: DiskFile; rows: number }[] = [];

  readonly files: SpooledFile[] = [];
  /** Each trade that a row cancels, with the number of rows before that one. */
  readonly cancelled: ({ tradeId: string; tradeDate: string } & RowOrigin)[] = [];
  /** Each with the place of its first row. */
  private readonly parts: { name: string; from: number }[] = [];
  private documentsLeft = Number.POSITIVE_INFINITY;

  constructor(private readonly watcher?: RowWatcher) {}

  beginFile(file: SourceFile): void {
    this.endBatch();
    this.files.push({ file, from: this.rows, to: this.rows });
    this.documentsLeft = mostDocuments(file.parts.at(0)?.packedBytes ?? 0);
  }

  beginPart(name: string): void {
    this.parts.push({ name, from: this.rowsRead });
  }

  add(submission: Submission, line: number): void {
    if (!isDocument(submission)) {
      this.builderOf(submission.type).add(submission, line);
      return;
    }
    if (this.documentsLeft-- === 0)
      throw new UnreadableError(
        this.partAt(this.rows),
        'it holds more submissions than the limit for its size; unpack it first',
        line,
      );
    this.endBatch();
    this.watcher?.document(submission, this.rows);
    this.keep(submission.type, [line], pack(submission).body);
  }

  addCancelled(trade: { tradeId: string; tradeDate: string }, line: number): void {
    this.cancelled.push({ ...trade, index: this.rowsRead, file: this.partAt(this.rowsRead), line });
  }

  addRows(rows: Rows): void {
    this.builderOf(rows.type).addRows(rows);
  }

  endBatch(): void {
    this.builder?.end();
  }

  /** The events that hold the rows from this one on. The first may start earlier. */
  *from(row: number): Generator<SpooledEvent> {
    for (let at = this.eventAt(row); at < this.events.length; at++) {
      const event = this.events[at];
      const { type, first, rows, body: kept } = event;
      if ('file' in kept && !this.segments.some(({ file }) => file === kept.file))
        throw new RangeError(`row ${row} has been released`);
      const body = 'start' in kept ? kept.file.read(kept.start, kept.length) : kept;
      yield { ...packedFrom(type, body), first, end: first + rows, placeOf: (own) => this.originIn(event, own) };
    }
  }

  originOf(row: number): RowOrigin {
    const event = this.events[this.eventAt(row)];
    return this.originIn(event, row - event.first);
  }

  /** The type of the event that holds a row. */
  typeAt(row: number): string | undefined {
    return this.events.at(this.eventAt(row))?.type;
  }

  /** The types of the events that hold some rows. */
  typesIn({ from, to }: { from: number; to: number }): Set<string> {
    return new Set(this.events.slice(this.eventAt(from), this.eventAt(to)).map(({ type }) => type));
  }

  /** Gives back the room of rows that will not be asked for again, so that the disk does not hold a file's events twice. */
  release(rows: number): void {
    while (this.segments.length > 0 && this.segments[0].rows <= rows) this.segments.shift()?.file.close();
  }

  close(): void {
    this.release(this.rows);
  }

  /** With those that wait for their batch to end. */
  private get rowsRead(): number {
    return this.rows + (this.builder?.rows ?? 0);
  }

  /** The number of the first event that reaches past a row. */
  private eventAt(row: number): number {
    let low = 0;
    for (let high = this.events.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.events[middle].first + this.events[middle].rows <= row) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private partAt(row: number): string {
    return this.parts.findLast(({ from }) => from <= row)?.name ?? '';
  }

  private originIn({ first, lines }: Spooled, row: number): RowOrigin {
    return {
      index: first + row,
      file: this.partAt(first + row),
      line: typeof lines === 'number' ? lines + row : lines[row],
    };
  }

  private builderOf(type: string): BatchBuilder {
    const builder =
      this.builders.get(type) ??
      new BatchBuilder(type, (lines, body, columns) => {
        this.watcher?.batch(type, columns, this.rows);
        this.keep(`${type}Batch`, lines, body);
      });
    if (builder !== this.builder) this.endBatch();
    this.builders.set(type, builder);
    this.builder = builder;
    return builder;
  }

  private keep(type: string, eachLine: ArrayLike<number>, body: Uint8Array): void {
    const rows = eachLine.length;
    let consecutive = 1;
    while (consecutive < rows && eachLine[consecutive] === eachLine[0] + consecutive) consecutive++;
    const lines = consecutive === rows ? eachLine[0] : new Uint32Array(eachLine);
    const first = this.rows;
    this.rows += rows;
    this.bytes += body.length;
    this.files[this.files.length - 1].to = this.rows;
    if (this.events.length % 4096 === 4095 && !hasRoom()) throw new UnreadableError(this.partAt(first), NO_ROOM);
    if (this.bytes <= SEGMENT_BYTES) {
      this.events.push({ type, first, rows, lines, body });
      return;
    }
    if ((this.segments.at(-1)?.file.size ?? Infinity) >= Math.max(SEGMENT_BYTES, this.bytes / 32))
      this.segments.push({ file: DiskFile.temporary(), rows: 0 });
    const segment = this.segments[this.segments.length - 1];
    const { file } = segment;
    segment.rows = this.rows;
    this.events.push({ type, first, rows, lines, body: { file, start: file.size, length: body.length } });
    file.append(body);
  }
}
