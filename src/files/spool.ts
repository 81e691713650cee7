import { isBulk, type Packed, packRun } from '../../events/batching.ts';
import { decodeEvent } from '../../events/codec/event.ts';
import { isOutcome, type Submission } from '../../events/vocabulary.ts';
import type { Rows, Sink } from './columns/rows.ts';
import { Run } from './columns/run.ts';
import { DiskFile } from './containers/disk-file.ts';

const IN_MEMORY_BYTES = 32 * 2 ** 20;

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
export class Spool implements Sink {
  rows = 0;
  private readonly events: Spooled[] = [];
  private readonly runs = new Map<string, Run>();
  private run: Run | undefined;
  private bytes = 0;
  private file: DiskFile | undefined;

  add(submission: Submission, line: number): void {
    if (isBulk(submission.type)) {
      this.runOf(submission.type).add(submission, line);
      return;
    }
    this.endRun();
    for (const { event, body } of packRun([submission])) this.keep(event.type, [line], body);
  }

  addRows(rows: Rows): void {
    this.runOf(rows.type).addRows(rows);
  }

  endRun(): void {
    this.run?.end();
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

  private runOf(type: string): Run {
    const run = this.runs.get(type) ?? new Run(type, (lines, body) => this.keep(`${type}Batch`, lines, body));
    if (run !== this.run) this.endRun();
    this.runs.set(type, run);
    this.run = run;
    return run;
  }

  private keep(type: string, eachLine: ArrayLike<number>, body: Uint8Array): void {
    const rows = eachLine.length;
    let consecutive = 1;
    while (consecutive < rows && eachLine[consecutive] === eachLine[0] + consecutive) consecutive++;
    const lines = consecutive === rows ? eachLine[0] : new Uint32Array(eachLine);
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
