import { extendsRun, type Packed, packRun, rowCount } from '../../events/batching.ts';
import { decodeEvent } from '../../events/codec/event.ts';
import { isOutcome, type Submission } from '../../events/vocabulary.ts';
import { DiskFile } from './disk-file.ts';

const IN_MEMORY_BYTES = 192 * 2 ** 20;

/** The first line of a run of consecutive ones, or else every row's line. */
export type Lines = number | Uint32Array;

interface Spooled {
  readonly type: string;
  readonly rows: number;
  readonly lines: Lines;
  readonly body: Uint8Array | { start: number; length: number };
}

export interface SpooledEvent extends Packed {
  /** The place of its first row among the file's rows. */
  readonly first: number;
  lineOf(row: number): number;
}

/** A file's submissions, read and checked whole and ready to record. It spills to disk when large. */
export class Spool {
  rows = 0;
  private readonly events: Spooled[] = [];
  private run: Submission[] = [];
  private runLines: number[] = [];
  private bytes = 0;
  private file: DiskFile | undefined;

  add(submission: Submission, line: number): void {
    if (!extendsRun(this.run, submission)) this.endRun();
    this.run.push(submission);
    this.runLines.push(line);
  }

  addEncoded(type: string, rows: number, lines: Lines, body: Uint8Array): void {
    this.endRun();
    this.keep(type, rows, lines, body);
  }

  endRun(): void {
    const { run, runLines } = this;
    if (run.length === 0) return;
    this.run = [];
    this.runLines = [];
    for (const { event, body } of packRun(run)) {
      const lines = runLines.splice(0, rowCount(event));
      const consecutive = lines.every((line, row) => line === lines[0] + row);
      this.keep(event.type, lines.length, consecutive ? lines[0] : new Uint32Array(lines), body);
    }
  }

  /** The events that hold the rows from this one on. The first may start earlier. */
  *from(row: number): Generator<SpooledEvent> {
    let first = 0;
    for (const { type, rows, lines, body: kept } of this.events) {
      first += rows;
      if (first <= row) continue;
      const body = 'start' in kept ? (this.file?.read(kept.start, kept.length) ?? new Uint8Array()) : kept;
      const event = decodeEvent(type, body);
      if (isOutcome(event)) throw new Error('a spool holds only submissions');
      yield {
        event,
        body,
        first: first - rows,
        lineOf: (index) => (typeof lines === 'number' ? lines + index : lines[index]),
      };
    }
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  private keep(type: string, rows: number, lines: Lines, body: Uint8Array): void {
    this.rows += rows;
    this.bytes += body.length;
    if (this.bytes <= IN_MEMORY_BYTES) {
      this.events.push({ type, rows, lines, body });
      return;
    }
    this.file ??= DiskFile.temporary();
    this.events.push({ type, rows, lines, body: { start: this.file.size, length: body.length } });
    this.file.append(body);
  }
}
