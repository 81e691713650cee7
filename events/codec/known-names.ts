import { fromUtf8 } from './bytes.ts';

const LINE_FEED = 10;
const MOST_BYTES = 12;
const SLOT_BITS = 16;
const WORDS = 4;

/**
 * Every batch of trades spells out some ten thousand CUSIPs, nearly all of them seen before. This gives back the same
 * string for the same bytes, with a number by which a reader can remember what it found out about it. It is only a
 * cache: when it is full, further names are decoded afresh.
 */
class KnownNames {
  /** A name's bytes as three words, and its number from 1. */
  private readonly slots = new Int32Array(WORDS << SLOT_BITS);
  private readonly names: string[] = [''];

  /** Names parted by line feeds, each with its number, or 0 if it has none. */
  read(bytes: Uint8Array): { names: string[]; numbers: Int32Array } {
    const names: string[] = [];
    const numbers = new Int32Array(Math.min(bytes.length + 1, 1 << 16));
    for (let start = 0, at = 0; at <= bytes.length; start = ++at) {
      let low = 1;
      let middle = 0;
      let high = 0;
      for (; at < bytes.length && bytes[at] !== LINE_FEED; at++) {
        high = (high << 8) | (middle >>> 24);
        middle = (middle << 8) | (low >>> 24);
        low = (low << 8) | bytes[at];
      }
      const number = at - start < MOST_BYTES ? this.numberOf(low, middle, high, bytes, start, at) : 0;
      numbers[names.length] = number;
      names.push(number === 0 ? fromUtf8(bytes.subarray(start, at)) : this.names[number]);
    }
    return { names, numbers };
  }

  private numberOf(low: number, middle: number, high: number, bytes: Uint8Array, start: number, end: number): number {
    const { slots } = this;
    let at =
      WORDS *
      (Math.imul(low ^ Math.imul(middle ^ Math.imul(high, 0x27d4eb2f), 0x85ebca6b), 0x9e3779b1) >>> (32 - SLOT_BITS));
    for (; slots[at + 3] !== 0; at = (at + WORDS) & (slots.length - 1)) {
      if (slots[at] === low && slots[at + 1] === middle && slots[at + 2] === high) return slots[at + 3];
    }
    if (this.names.length >= MOST_KNOWN_NAMES) return 0;
    slots.set([low, middle, high, this.names.push(fromUtf8(bytes.subarray(start, end))) - 1], at);
    return slots[at + 3];
  }
}

export const MOST_KNOWN_NAMES = 3 << (SLOT_BITS - 2);

export const knownCusips = new KnownNames();
