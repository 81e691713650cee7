import type { TextColumn } from '../../events/codec/columns.ts';
import type { RowPlace } from '../log/catalog.ts';

/** Two 32-bit hashes of each id, side by side. They only find candidates: the ids themselves decide. */
export function hashIds({ bytes, offsets }: TextColumn): Int32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const hashes = new Int32Array(2 * (offsets.length - 1));
  for (let row = 0; row + 1 < offsets.length; row++) {
    const end = offsets[row + 1] | 0;
    let at = offsets[row] | 0;
    let first = (0x811c9dc5 + end - at) | 0;
    let second = 0x9e3779b9 | 0;
    while (at < end) {
      const isWord = at + 4 <= end;
      const part = isWord ? view.getInt32(at, true) : bytes[at];
      at += isWord ? 4 : 1;
      first = Math.imul(first ^ part, 0xcc9e2d51);
      first ^= first >>> 17;
      second = Math.imul((second + part) | 0, 0x5bd1e995);
      second ^= second >>> 15;
    }
    hashes[2 * row] = mix(first);
    hashes[2 * row + 1] = mix((second + first) | 0);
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

const MOST_LOAD = 0.7;
const FETCH_AHEAD_ROWS = 256;

interface Batch {
  readonly position: number;
  /** Ordinals count from 1 through the rows of all batches. */
  readonly firstOrdinal: number;
  readonly hashes: Int32Array;
  readonly leftOut: Uint8Array | undefined;
}

/**
 * The accepted trades of one trade date, by the hashes of their ids. The top bits of the first hash give the slot. A
 * slot holds a trade's ordinal, and in the bits to spare some of its second hash, so that the table stays small.
 */
export class TradeIdTable {
  private bits = 4;
  private ordinalMask = 0;
  private slots = new Int32Array(2 ** this.bits);
  private readonly batches: Batch[] = [];
  private nextOrdinal = 1;
  private count = 0;
  /** Only keeps the compiler from dropping the reads of `fetchAhead`. */
  fetched = 0;

  addBatch(position: number, hashes: Int32Array, counts: (row: number) => boolean): void {
    const rows = hashes.length / 2;
    let leftOut: Uint8Array | undefined;
    for (let row = 0; row < rows; row++) {
      if (counts(row)) this.count++;
      else {
        leftOut ??= new Uint8Array(rows);
        leftOut[row] = 1;
      }
    }
    const batch = { position, firstOrdinal: this.nextOrdinal, hashes, leftOut };
    this.batches.push(batch);
    this.nextOrdinal += rows;
    if (this.count > MOST_LOAD * this.slots.length || this.nextOrdinal > this.ordinalMask) this.rebuild();
    else this.insert(batch);
  }

  /** Names, for each row that counts, the trades that may have its id. */
  find(hashes: Int32Array, counts: (row: number) => boolean, found: (row: number, place: RowPlace) => void): void {
    const { slots, bits, ordinalMask } = this;
    for (let row = 0; 2 * row < hashes.length; row++) {
      if (row % FETCH_AHEAD_ROWS === 0) this.fetchAhead(hashes, row);
      const first = hashes[2 * row];
      const second = hashes[2 * row + 1];
      for (let at = first >>> (32 - bits); slots[at] !== 0; at = (at + 1) & (slots.length - 1)) {
        if (((slots[at] ^ second) & ~ordinalMask) !== 0) continue;
        const batch = this.batchOf(slots[at] & ordinalMask);
        const other = (slots[at] & ordinalMask) - batch.firstOrdinal;
        if (batch.hashes[2 * other] === first && batch.hashes[2 * other + 1] === second && counts(row))
          found(row, { position: batch.position, row: other });
      }
    }
  }

  /** Reads that depend on nothing let the processor wait for many slots at once, instead of for each in turn. */
  private fetchAhead(hashes: Int32Array, from: number): void {
    const { slots, bits } = this;
    const end = Math.min(hashes.length, 2 * (from + FETCH_AHEAD_ROWS));
    let fetched = 0;
    for (let at = 2 * from; at < end; at += 2) fetched |= slots[hashes[at] >>> (32 - bits)];
    this.fetched = fetched & 1;
  }

  private insert({ firstOrdinal, hashes, leftOut }: Batch): void {
    const { slots, bits, ordinalMask } = this;
    for (let row = 0; 2 * row < hashes.length; row++) {
      if (row % FETCH_AHEAD_ROWS === 0) this.fetchAhead(hashes, row);
      if (leftOut?.[row] === 1) continue;
      let at = hashes[2 * row] >>> (32 - bits);
      while (slots[at] !== 0) at = (at + 1) & (slots.length - 1);
      slots[at] = (hashes[2 * row + 1] & ~ordinalMask) | (firstOrdinal + row);
    }
  }

  private batchOf(ordinal: number): Batch {
    let low = 0;
    for (let high = this.batches.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.batches[middle].firstOrdinal <= ordinal) low = middle;
      else high = middle - 1;
    }
    return this.batches[low];
  }

  /** Fourfold while that is cheap, since every trade must be put in again. */
  private rebuild(): void {
    while (this.count > MOST_LOAD * 2 ** this.bits) this.bits += this.bits < 24 ? 2 : 1;
    this.ordinalMask = 2 ** Math.min(31, Math.max(this.bits, 32 - Math.clz32(this.nextOrdinal))) - 1;
    // Written, not just read, at first touch: the system then maps each page once and not twice.
    this.slots = new Int32Array(2 ** this.bits).fill(0);
    for (const batch of this.batches) this.insert(batch);
  }
}
