import type { Packed } from '../../events/batching.ts';
import { isDocument, pack, packedFrom } from '../../events/batching.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { BatchBuilder } from './columns/batch-builder.ts';
import type { Rows, Sink } from './columns/rows.ts';
import { DiskFile } from './containers/disk-file.ts';

/** So much stays in memory, and at least so much goes into each temporary file. Later ones are larger, to keep them few. */
const SEGMENT_BYTES = 32 * 2 ** 20;

/** The first line of a run of consecutive ones, or else every row's line. */
export type Lines = number | Uint32Array;

interface Spooled {
  readonly type: string;
  readonly rows: number;
  readonly lines: Lines;
  readonly body: Uint8Array | { file: DiskFile; start: number; length: number };
}

export interface SpooledEvent extends Packed {
  /** The place of its first row among the file's rows. */
  readonly first: number;
  lineOf(row: number): number;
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

  add(submission: Submission, line: number): void {
    if (!isDocument(submission)) {
      this.builderOf(submission.type).add(submission, line);
      return;
    }
    this.endBatch();
    this.keep(submission.type, [line], pack(submission).body);
  }

  addRows(rows: Rows): void {
    this.builderOf(rows.type).addRows(rows);
  }

  endBatch(): void {
    this.builder?.end();
  }

  /** The events that hold the rows from this one on. The first may start earlier. */
  *from(row: number): Generator<SpooledEvent> {
    let first = 0;
    for (const { type, rows, lines, body: kept } of this.events) {
      first += rows;
      if (first <= row) continue;
      if ('file' in kept && !this.segments.some(({ file }) => file === kept.file))
        throw new RangeError(`row ${row} has been released`);
      const body = 'start' in kept ? kept.file.read(kept.start, kept.length) : kept;
      yield {
        ...packedFrom(type, body),
        first: first - rows,
        lineOf: (index) => (typeof lines === 'number' ? lines + index : lines[index]),
      };
    }
  }

  /** The type of the event that holds a row. */
  typeAt(row: number): string | undefined {
    let rows = 0;
    return this.events.find((event) => {
      rows += event.rows;
      return rows > row;
    })?.type;
  }

  /** Gives back the room of rows that will not be asked for again, so that the disk does not hold a file's events twice. */
  release(rows: number): void {
    while (this.segments.length > 0 && this.segments[0].rows <= rows) this.segments.shift()?.file.close();
  }

  close(): void {
    this.release(this.rows);
  }

  private builderOf(type: string): BatchBuilder {
    const builder =
      this.builders.get(type) ?? new BatchBuilder(type, (lines, body) => this.keep(`${type}Batch`, lines, body));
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
    this.rows += rows;
    this.bytes += body.length;
    if (this.bytes <= SEGMENT_BYTES) {
      this.events.push({ type, rows, lines, body });
      return;
    }
    if ((this.segments.at(-1)?.file.size ?? Infinity) >= Math.max(SEGMENT_BYTES, this.bytes / 32))
      this.segments.push({ file: DiskFile.temporary(), rows: 0 });
    const segment = this.segments[this.segments.length - 1];
    const { file } = segment;
    segment.rows = this.rows;
    this.events.push({ type, rows, lines, body: { file, start: file.size, length: body.length } });
    file.append(body);
  }
}
