import type { TextColumn } from '../../events/codec/columns.ts';
import type { RowPlace } from '../log/catalog.ts';

/** Two 32-bit hashes of each id, side by side. They only find candidates: the ids themselves decide. */
export function hashIds({ bytes, offsets }: TextColumn): Int32Array {
  const hashes = new Int32Array(2 * (offsets.length - 1));
  for (let row = 0; row + 1 < offsets.length; row++) {
    let first = 0x811c9dc5 | 0;
    let second = 0x9e3779b9 | 0;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      first = Math.imul(first ^ bytes[at], 0x01000193);
      second = Math.imul(second + bytes[at], 0x5bd1e995);
      second ^= second >>> 15;
    }
    hashes[2 * row] = mix(first);
    hashes[2 * row + 1] = mix(second + first);
  }
  return hashes;
}

/** MurmurHash3's finaliser. */
function mix(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** The rows whose hashes another row of the same batch has too. */
export function twinRows(hashes: Int32Array): Set<number> {
  const twins = new Set<number>();
  const mask = (2 << (32 - Math.clz32(hashes.length >>> 1))) - 1;
  const seen = new Uint16Array(mask + 1);
  for (let row = 0; 2 * row < hashes.length; row++) {
    let slot = hashes[2 * row] & mask;
    for (; seen[slot] !== 0; slot = (slot + 1) & mask) {
      const other = seen[slot] - 1;
      if (hashes[2 * other] === hashes[2 * row] && hashes[2 * other + 1] === hashes[2 * row + 1]) break;
    }
    if (seen[slot] === 0) seen[slot] = row + 1;
    else twins.add(row).add(seen[slot] - 1);
  }
  return twins;
}

/** A slot is the two hashes and the trade's ordinal, which counts from 1 through all batches. */
const SLOT = 3;
const MOST_LOAD = 0.78;
const FETCH_AHEAD_ROWS = 256;

/** The accepted trades of one trade date, by the hashes of their ids. The top bits of the first hash give the slot. */
export class TradeIdTable {
  private bits = 4;
  private slots = new Int32Array(SLOT << this.bits);
  private readonly batches: { position: number; firstOrdinal: number }[] = [];
  private nextOrdinal = 1;
  private count = 0;
  /** Only keeps the compiler from dropping the reads of `fetchAhead`. */
  fetched = 0;

  addBatch(position: number, hashes: Int32Array, counts: (row: number) => boolean): void {
    const rows = hashes.length / 2;
    const firstOrdinal = this.nextOrdinal;
    this.batches.push({ position, firstOrdinal });
    this.nextOrdinal += rows;
    while (this.count + rows > MOST_LOAD * 2 ** this.bits) this.grow();
    for (let row = 0; row < rows; row++) {
      if (row % FETCH_AHEAD_ROWS === 0) this.fetchAhead(hashes, row);
      if (!counts(row)) continue;
      this.insert(hashes[2 * row], hashes[2 * row + 1], firstOrdinal + row);
      this.count++;
    }
  }

  /** Names, for each row that counts, the trades that may have its id. */
  find(hashes: Int32Array, counts: (row: number) => boolean, found: (row: number, place: RowPlace) => void): void {
    const { slots, bits } = this;
    for (let row = 0; 2 * row < hashes.length; row++) {
      if (row % FETCH_AHEAD_ROWS === 0) this.fetchAhead(hashes, row);
      if (!counts(row)) continue;
      const first = hashes[2 * row];
      for (
        let at = SLOT * (first >>> (32 - bits));
        slots[at + 2] !== 0;
        at = at + SLOT === slots.length ? 0 : at + SLOT
      ) {
        if (slots[at] === first && slots[at + 1] === hashes[2 * row + 1]) found(row, this.placeOf(slots[at + 2]));
      }
    }
  }

  /** Reads that depend on nothing let the processor wait for many slots at once, instead of for each in turn. */
  private fetchAhead(hashes: Int32Array, from: number): void {
    const { slots, bits } = this;
    let fetched = 0;
    for (let at = 2 * from; at < Math.min(hashes.length, 2 * (from + FETCH_AHEAD_ROWS)); at += 2) {
      fetched |= slots[SLOT * (hashes[at] >>> (32 - bits)) + 2];
    }
    this.fetched = fetched & 1;
  }

  private insert(first: number, second: number, ordinal: number): void {
    const { slots } = this;
    let at = SLOT * (first >>> (32 - this.bits));
    while (slots[at + 2] !== 0) at = at + SLOT === slots.length ? 0 : at + SLOT;
    slots[at] = first;
    slots[at + 1] = second;
    slots[at + 2] = ordinal;
  }

  private placeOf(ordinal: number): RowPlace {
    let low = 0;
    for (let high = this.batches.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.batches[middle].firstOrdinal <= ordinal) low = middle;
      else high = middle - 1;
    }
    return { position: this.batches[low].position, row: ordinal - this.batches[low].firstOrdinal };
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(SLOT * 2 ** ++this.bits);
    for (let at = 0; at < old.length; at += SLOT) if (old[at + 2] !== 0) this.insert(old[at], old[at + 1], old[at + 2]);
  }
}
