// The kernel's memory as fixed arrays (see ADR 3): `kernel/memory.ts` says what each holds.
import { kernel } from './kernel.ts';

/** How far past its due end a chunk may run, to end with a record. */
export const OVERRUN_BYTES = 2 ** 14;

/** Enough for a chunk, and the unfinished record before it. */
const MOST_BYTES = kernel.MOST_BYTES.value;
const MOST_ROWS = kernel.MOST_ROWS.value;
const { buffer } = kernel.memory;

export const SCRATCH = {
  input: new Uint8Array(buffer, 0, kernel.SPANS.value),
  spans: new Int32Array(buffer, kernel.SPANS.value, 4 * (MOST_BYTES + 2)),
  offsets: new Int32Array(buffer, kernel.OFFSETS.value, MOST_ROWS),
  lines: new Int32Array(buffer, kernel.LINES.value, MOST_ROWS),
  codes: new Int32Array(buffer, kernel.CODES.value, MOST_ROWS),
  numbers: new Float64Array(buffer, kernel.NUMBERS.value, MOST_ROWS),
  idOffsets: new Uint32Array(buffer, kernel.ID_OFFSETS.value, MOST_ROWS + 1),
  idBytes: new Uint8Array(buffer, kernel.ID_BYTES.value, MOST_BYTES),
};

/** So many rows of a width fit, even if the rest of the chunk turns out to be the last one's cells. */
export const roomFor = (width: number): number => Math.min(MOST_ROWS, Math.floor(MOST_BYTES / width));

/** Ends the input with a line feed and a quotation mark, at one of which every scan stops. */
export function endInput(length: number): void {
  SCRATCH.input.fill(0, length, length + 16).set([10, 34], length);
}
