import { BATCH_ROWS } from '../../../events/batching.ts';
import type { DiskFile } from '../disk-file.ts';
import { type EncodedBatch, type PlainLayout, PlainParser } from './parser.ts';

/** The lines of one batch. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly rows: number;
}

/** A plain line is well under a kilobyte. Anything longer is left to the general reader and its limits. */
const MOST_STRETCH_BYTES = 1024 * BATCH_ROWS;
const BLOCK_BYTES = 1 << 18;
const STEP_WORDS = 64;

/** Counts four bytes at a time, as this runs over the whole file on one thread. */
function lineFeedsIn(words: Int32Array, from: number): number {
  let lanes = 0;
  for (let at = from; at < from + STEP_WORDS; at++) {
    const others = words[at] ^ 0x0a0a0a0a;
    lanes += (~(((others & 0x7f7f7f7f) + 0x7f7f7f7f) | others) >>> 7) & 0x01010101;
  }
  return (lanes & 255) + ((lanes >>> 8) & 255) + ((lanes >>> 16) & 255) + (lanes >>> 24);
}

/** Cuts a file every `BATCH_ROWS` lines, so that batches fall where they would with one thread or the general reader. */
export function* stretchesOf(file: DiskFile, from: number): Generator<Stretch> {
  const block = Buffer.alloc(BLOCK_BYTES);
  const words = new Int32Array(block.buffer, block.byteOffset, BLOCK_BYTES / 4);
  let start = from;
  let rows = 0;
  for (let offset = from; offset < file.size; offset += BLOCK_BYTES) {
    if (offset - start > MOST_STRETCH_BYTES) return;
    const { length } = file.read(offset, BLOCK_BYTES, block);
    block.fill(0, length);
    for (let word = 0; 4 * word < length; word += STEP_WORDS) {
      const found = lineFeedsIn(words, word);
      if (rows + found < BATCH_ROWS) {
        rows += found;
        continue;
      }
      for (let at = 4 * word; at < 4 * (word + STEP_WORDS); at++) {
        if (block[at] !== 10 || ++rows < BATCH_ROWS) continue;
        yield { start, end: offset + at + 1, rows };
        [start, rows] = [offset + at + 1, 0];
      }
    }
  }
  if (start < file.size) yield { start, end: file.size, rows: rows + (file.read(file.size - 1, 1)[0] === 10 ? 0 : 1) };
}

export function stretchReader(file: DiskFile, layout: PlainLayout): (stretch: Stretch) => EncodedBatch[] | undefined {
  const parser = new PlainParser(layout);
  let buffer = Buffer.alloc(0);
  return ({ start, end, rows }) => {
    if (buffer.length <= end - start + 16) buffer = Buffer.allocUnsafe(Math.ceil(1.2 * (end - start)) + 32);
    // The last line may lack its line feed.
    buffer[file.read(start, end - start, buffer).length] = 10;
    return parser.batches(buffer, rows);
  };
}
