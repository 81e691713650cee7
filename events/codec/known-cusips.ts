import { MAX_ROWS } from './codes.ts';
import { prefetch } from './prefetch.ts';

const CUSIP_BYTES = 9;
const LINE_FEED = 10;

export const MOST_KNOWN_CUSIPS = 2 ** 16;

// Fixed arrays: see ADR 3.
const BYTES = new Uint8Array(MAX_ROWS * (CUSIP_BYTES + 1));
const VIEW = new DataView(BYTES.buffer);
/** By hash: the number of a known CUSIP, from 1. */
const SLOTS = new Uint16Array(2 * MOST_KNOWN_CUSIPS);
/** By number: its bytes, as three words. The first word counts the CUSIPs. */
const WORDS = new Int32Array(3 * MOST_KNOWN_CUSIPS);

function numberAt(start: number): number {
  const low = VIEW.getInt32(start, true);
  const middle = VIEW.getInt32(start + 4, true);
  const high = BYTES[start + 8];
  const mixed = Math.imul(low ^ (low >>> 15), 0x9e3779b1) + Math.imul(middle ^ (middle >>> 15), 0x85ebca6b);
  let slot = Math.imul(mixed ^ (mixed >>> 13), 0x27d4eb2f) >>> 15;
  for (let number = SLOTS[slot]; number !== 0; number = SLOTS[slot]) {
    if (((WORDS[3 * number] ^ low) | (WORDS[3 * number + 1] ^ middle) | (WORDS[3 * number + 2] ^ high)) === 0)
      return number;
    slot = (slot + 1) & (SLOTS.length - 1);
  }
  if (WORDS[0] + 1 === MOST_KNOWN_CUSIPS) return 0;
  SLOTS[slot] = ++WORDS[0];
  WORDS.set([low, middle, high], 3 * WORDS[0]);
  return WORDS[0];
}

/**
 * Every batch of trades spells out some ten thousand CUSIPs, nearly all of them seen before. This gives each a number,
 * for as long as the process lives, by which a reader can remember what it found out. It is only a cache: once it is
 * full a further CUSIP gets 0. Undefined unless the bytes are CUSIPs parted by line feeds.
 */
export function cusipNumbers(bytes: Uint8Array): Int32Array | undefined {
  const count = (bytes.length + 1) / (CUSIP_BYTES + 1);
  if (!Number.isInteger(count) || count < 64 || count > MAX_ROWS) return undefined;
  BYTES.set(bytes);
  BYTES[bytes.length] = LINE_FEED;
  prefetch(SLOTS);
  prefetch(WORDS.subarray(0, 3 * WORDS[0]));
  const numbers = new Int32Array(count);
  for (let code = 0; code < numbers.length; code++) {
    if (BYTES[code * (CUSIP_BYTES + 1) + CUSIP_BYTES] !== LINE_FEED) return undefined;
    numbers[code] = numberAt(code * (CUSIP_BYTES + 1));
  }
  return numbers;
}
