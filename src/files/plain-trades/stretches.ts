import { BATCH_ROWS } from '../../../events/batching.ts';
import type { DiskFile } from '../disk-file.ts';
import { type EncodedBatch, type PlainLayout, PlainParser } from './parser.ts';
import { MOST_STRETCH_BYTES, SCRATCH } from './scratch.ts';

/** The lines of one batch. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly rows: number;
}

const LINE_FEED = 10;
const BLOCK = Buffer.alloc(1 << 17);
const WORDS = new Int32Array(BLOCK.buffer, BLOCK.byteOffset, BLOCK.length / 4);
const STEP_BYTES = 256;

/** Counts four bytes at a time, as this runs over the whole file on one thread. */
function lineFeedsIn(from: number): number {
  let lanes = 0;
  for (let at = from >>> 2, end = at + STEP_BYTES / 4; at < end; at++) {
    const others = WORDS[at] ^ 0x0a0a0a0a;
    lanes = (lanes + ((~(((others & 0x7f7f7f7f) + 0x7f7f7f7f) | others) >>> 7) & 0x01010101)) | 0;
  }
  return (lanes & 255) + ((lanes >>> 8) & 255) + ((lanes >>> 16) & 255) + (lanes >>> 24);
}

function stretchAt(file: DiskFile, start: number): Stretch | undefined {
  let rows = 0;
  for (let offset = start; offset < file.size; offset += BLOCK.length) {
    if (offset + BLOCK.length - start > MOST_STRETCH_BYTES) return undefined;
    const { length } = file.read(offset, BLOCK.length, BLOCK);
    BLOCK.fill(0, length);
    for (let from = 0; from < length; from += STEP_BYTES) {
      const found = lineFeedsIn(from);
      if (rows + found < BATCH_ROWS) {
        rows += found;
        continue;
      }
      let end = from;
      for (; rows < BATCH_ROWS; rows++) end = BLOCK.indexOf(LINE_FEED, end) + 1;
      return { start, end: offset + end, rows };
    }
  }
  if (start >= file.size) return undefined;
  return { start, end: file.size, rows: rows + (file.read(file.size - 1, 1)[0] === LINE_FEED ? 0 : 1) };
}

/** Cuts a file every `BATCH_ROWS` lines, so that batches fall where they would with one thread or the general reader. */
export function* stretchesOf(file: DiskFile, from: number): Generator<Stretch> {
  for (let stretch = stretchAt(file, from); stretch; stretch = stretchAt(file, stretch.end)) yield stretch;
}

export function stretchReader(file: DiskFile, layout: PlainLayout): (stretch: Stretch) => EncodedBatch[] | undefined {
  const parser = new PlainParser(layout);
  return ({ start, end, rows }) => {
    const { length } = file.read(start, end - start, Buffer.from(SCRATCH.input.buffer));
    // The last line may lack its line feed. Nothing after that may pass for a line, should the file have changed.
    SCRATCH.input.fill(0, length, length + 16)[length] = LINE_FEED;
    return parser.batches(rows);
  };
}
