// The fixed arrays (see ADR 3) in which a thread cuts one stretch at a time. Pages that are never touched cost nothing.
import { LIMITS } from '../limits.ts';

export const STRETCH_BYTES = 2 ** 20;
/** How far past its due end a stretch may run, to end with a record. */
export const OVERRUN_BYTES = 2 ** 14;
/** A stretch, and the unfinished record before it. */
export const MOST_BYTES = STRETCH_BYTES + OVERRUN_BYTES + LIMITS.recordBytes;
export const MOST_ROWS = 2 ** 16;

export const SCRATCH = {
  /** With room to read past the end. */
  input: new Uint8Array(MOST_BYTES + 256),
  /** Where each cell starts and ends, row after row. A row that is not of the usual form has only empty cells. */
  spans: new Int32Array(4 * (MOST_BYTES + 2)),
  offsets: new Int32Array(MOST_ROWS),
  lines: new Int32Array(MOST_ROWS),
  codes: new Int32Array(MOST_ROWS),
};

/** Whether one more row of this width fits, even if the rest of the stretch turns out to be its cells. */
export const hasRoom = (rows: number, width: number): boolean => rows < MOST_ROWS && (rows + 1) * width <= MOST_BYTES;

/** Ends the input with a line feed and a quotation mark, at one of which every scan stops. */
export function endInput(length: number): void {
  SCRATCH.input.fill(0, length, length + 16).set([10, 34], length);
}

/** The line ends in these bytes. `\r\r\n`, which text mode makes of `\r\n`, is one. */
export function lineEndsIn(bytes: Uint8Array, start: number, end: number): number {
  let found = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] === 10) found++;
    else if (bytes[at] === 13 && bytes[at + 1] !== 10 && (bytes[at + 1] !== 13 || bytes[at + 2] !== 10)) found++;
  }
  return found;
}
