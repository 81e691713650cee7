// The fixed arrays (see ADR 3) in which a thread parses one stretch at a time.
import { BATCH_ROWS } from '../../../events/batching.ts';
import { MAX_ID_LENGTH } from '../../../events/values.ts';

/** A plain line is well under a kilobyte. Anything longer is left to the general reader and its limits. */
export const MOST_STRETCH_BYTES = 1024 * BATCH_ROWS;

export const SCRATCH = {
  /** The lines, with room for a last line feed and for reading past it. Pages that are never touched cost nothing. */
  input: new Uint8Array(MOST_STRETCH_BYTES + 32),
  /** The five columns of names, and the three of numbers, one after another. */
  spellings: new Int32Array(5 * BATCH_ROWS),
  numbers: new Float64Array(3 * BATCH_ROWS),
  idBytes: new Uint8Array(BATCH_ROWS * MAX_ID_LENGTH + 8),
  idOffsets: new Uint32Array(BATCH_ROWS + 1),
};
