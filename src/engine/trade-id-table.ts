import type { TextColumn } from '../../events/codec/columns.ts';

const SHARD_BITS = 12;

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

const NO_SLOTS = new Int32Array(2);

function insert(slots: Int32Array, hash: number, ordinal: number): void {
  const mask = slots.length - 2;
  let at = (hash << 1) & mask;
  while (slots[at + 1] !== 0) at = (at + 2) & mask;
  slots[at] = hash;
  slots[at + 1] = ordinal;
}

/**
 * The accepted trades of one trade date, by the hash of their id, at eight bytes a slot. Shards grow one at a time,
 * so the table is never in memory twice.
 */
export class TradeIdTable {
  /** Pairs of a hash and a trade's ordinal, which counts from 1 through all batches. */
  private readonly shards = new Array<Int32Array>(1 << SHARD_BITS).fill(NO_SLOTS);
  private readonly counts = new Int32Array(1 << SHARD_BITS);
  private readonly batches: { position: number; firstOrdinal: number }[] = [];
  private nextOrdinal = 1;

  addBatch(position: number, hashes: Int32Array, counts: (row: number) => boolean): void {
    const firstOrdinal = this.nextOrdinal;
    this.batches.push({ position, firstOrdinal });
    this.nextOrdinal += hashes.length / 2;
    for (let row = 0; 2 * row < hashes.length; row++) {
      if (!counts(row)) continue;
      const shard = hashes[2 * row] >>> (32 - SHARD_BITS);
      if (8 * ++this.counts[shard] > 3 * this.shards[shard].length) this.grow(shard);
      insert(this.shards[shard], hashes[2 * row + 1], firstOrdinal + row);
    }
  }

  /** The trades that may have this row's id. */
  candidates(hashes: Int32Array, row: number): { position: number; row: number }[] | undefined {
    const slots = this.shards[hashes[2 * row] >>> (32 - SHARD_BITS)];
    const hash = hashes[2 * row + 1];
    const mask = slots.length - 2;
    let found: { position: number; row: number }[] | undefined;
    for (let at = (hash << 1) & mask; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] === hash) found = [...(found ?? []), this.placeOf(slots[at + 1] >>> 0)];
    }
    return found;
  }

  private placeOf(ordinal: number): { position: number; row: number } {
    let low = 0;
    for (let high = this.batches.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.batches[middle].firstOrdinal <= ordinal) low = middle;
      else high = middle - 1;
    }
    return { position: this.batches[low].position, row: ordinal - this.batches[low].firstOrdinal };
  }

  private grow(shard: number): void {
    const old = this.shards[shard];
    const slots = new Int32Array(Math.max(16, 2 * old.length));
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) insert(slots, old[at], old[at + 1]);
    this.shards[shard] = slots;
  }
}
