import { sum } from '../../events/amounts.ts';
import type { RowPlace } from '../log/catalog.ts';

const MOST_LOAD = 0.7;
const FETCH_AHEAD_ROWS = 128;
/** Between these it grows fourfold, or at once to what a file says is coming, since every trade must be put in again. */
const EAGER_FROM_ROWS = 100_000;
const MOST_EAGER_BITS = 24;

/** What has become of a row: it does not count, has a slot, was accepted, or is like another and has no slot yet. */
const [ABSENT, LISTED, ACCEPTED, ALIKE] = [0, 1, 2, 3];

interface Batch {
  /** 0 until some of it is accepted. */
  position: number;
  /** Ordinals count from 1 through the rows of all batches. */
  firstOrdinal: number;
  readonly hashes: Int32Array;
  readonly states: Uint8Array;
}

/** `earlier` is left out where the row is like another of its own batch. */
export type Suspect = (row: number, earlier?: RowPlace) => void;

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
  private filled = 0;
  private accepted = 0;
  /** Only keeps the compiler from dropping the reads of `fetchAhead`. */
  fetched = 0;

  /**
   * Names the rows that may repeat an accepted trade or each other. Since reaching a slot is the whole cost, the rest
   * take theirs at once, before it is known whether they are accepted. `ours` has a 1 for each row of this date, and
   * the table keeps it.
   */
  meet(hashes: Int32Array, ours: Uint8Array, rowsToCome: number, suspect: Suspect): void {
    if (this.batches.at(-1)?.position === 0) this.batches.pop(); // none of it was accepted
    if (this.filled + ours.length > MOST_LOAD * this.slots.length || this.nextOrdinal + ours.length > this.ordinalMask)
      this.rebuild(ours.length, rowsToCome);
    const batch = { position: 0, firstOrdinal: this.nextOrdinal, hashes, states: ours };
    this.nextOrdinal += ours.length;
    this.batches.push(batch);
    for (let from = 0; from < ours.length; from += FETCH_AHEAD_ROWS) {
      this.fetchAhead(hashes, from);
      this.meetRows(batch, from, suspect);
    }
  }

  /** The verdict on the batch that was met last. */
  accept(position: number, skipped: ReadonlySet<number>): void {
    const batch = this.batches[this.batches.length - 1];
    const { states } = batch;
    batch.position = position;
    for (const row of skipped) states[row] = ABSENT;
    for (let row = 0; row < states.length; row++) {
      if (states[row] === ABSENT) continue;
      if (states[row] === ALIKE) this.insert(batch, row);
      states[row] = ACCEPTED;
      this.accepted++;
    }
  }

  /** Names, for each row, the accepted trades that may have its id. */
  find(hashes: Int32Array, found: (row: number, place: RowPlace) => void): void {
    const { slots, bits } = this;
    for (let row = 0; 2 * row < hashes.length; row++) {
      if (row % FETCH_AHEAD_ROWS === 0) this.fetchAhead(hashes, row);
      for (let at = hashes[2 * row] >>> (32 - bits); slots[at] !== 0; at = (at + 1) & (slots.length - 1)) {
        const like = this.likeIn(at, hashes, row);
        if (like?.batch.states[like.row] === ACCEPTED) found(row, { position: like.batch.position, row: like.row });
      }
    }
  }

  private meetRows(batch: Batch, from: number, suspect: Suspect): void {
    const { slots, bits, ordinalMask } = this;
    const { hashes, states, firstOrdinal } = batch;
    for (let row = from; row < Math.min(states.length, from + FETCH_AHEAD_ROWS); row++) {
      if (states[row] === ABSENT) continue;
      const second = hashes[2 * row + 1];
      let at = hashes[2 * row] >>> (32 - bits);
      for (; slots[at] !== 0; at = (at + 1) & (slots.length - 1))
        if (((slots[at] ^ second) & ~ordinalMask) === 0) this.compare(at, batch, row, suspect);
      if (states[row] !== LISTED) continue;
      slots[at] = (second & ~ordinalMask) | (firstOrdinal + row);
      this.filled++;
    }
  }

  /** A row like another gets no slot yet, so that a file sent over and over does not fill the table. */
  private compare(at: number, batch: Batch, row: number, suspect: Suspect): void {
    const like = this.likeIn(at, batch.hashes, row);
    if (!like || (like.batch !== batch && like.batch.states[like.row] !== ACCEPTED)) return;
    batch.states[row] = ALIKE;
    if (like.batch === batch) for (const twin of [like.row, row]) suspect(twin);
    else suspect(row, { position: like.batch.position, row: like.row });
  }

  /** The row in a slot, if it has both hashes. */
  private likeIn(at: number, hashes: Int32Array, row: number): { batch: Batch; row: number } | undefined {
    const ordinal = this.slots[at] & this.ordinalMask;
    const batch = this.batchOf(ordinal);
    if (!batch) return undefined;
    const other = ordinal - batch.firstOrdinal;
    const isLike = batch.hashes[2 * other] === hashes[2 * row] && batch.hashes[2 * other + 1] === hashes[2 * row + 1];
    return isLike ? { batch, row: other } : undefined;
  }

  /** Reads that depend on nothing let the processor wait for many slots at once, instead of for each in turn. */
  private fetchAhead(hashes: Int32Array, from: number): void {
    const { slots, bits } = this;
    const end = Math.min(hashes.length, 2 * (from + FETCH_AHEAD_ROWS));
    let fetched = 0;
    for (let at = 2 * from; at < end; at += 2) fetched |= slots[hashes[at] >>> (32 - bits)];
    this.fetched = fetched & 1;
  }

  private insert({ firstOrdinal, hashes }: Batch, row: number): void {
    const { slots } = this;
    let at = hashes[2 * row] >>> (32 - this.bits);
    while (slots[at] !== 0) at = (at + 1) & (slots.length - 1);
    slots[at] = (hashes[2 * row + 1] & ~this.ordinalMask) | (firstOrdinal + row);
    this.filled++;
  }

  private batchOf(ordinal: number): Batch | undefined {
    let low = 0;
    for (let high = this.batches.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.batches[middle].firstOrdinal <= ordinal) low = middle;
      else high = middle - 1;
    }
    return this.batches[low];
  }

  /** Keeps only the accepted, and makes room for so many more rows. */
  private rebuild(rows: number, rowsToCome: number): void {
    const needed = this.accepted + rows;
    const hoped = needed < EAGER_FROM_ROWS ? 0 : this.accepted + rowsToCome;
    while (needed > 0.5 * 2 ** this.bits || (this.bits < MOST_EAGER_BITS && hoped > MOST_LOAD * 2 ** this.bits))
      this.bits += this.bits < MOST_EAGER_BITS ? 2 : 1;
    // Written, not just read, at first touch: the system then maps each page once and not twice.
    this.slots = new Int32Array(2 ** this.bits).fill(0);
    this.filled = 0;
    const ordinals = sum(this.batches, ({ states }) => states.length) + rows;
    this.ordinalMask = 2 ** Math.min(31, Math.max(this.bits, 33 - Math.clz32(ordinals))) - 1;
    this.nextOrdinal = 1;
    for (const batch of this.batches) {
      batch.firstOrdinal = this.nextOrdinal;
      this.nextOrdinal += batch.states.length;
      for (let row = 0; row < batch.states.length; row++) {
        if (row % FETCH_AHEAD_ROWS === 0) this.fetchAhead(batch.hashes, row);
        if (batch.states[row] === ACCEPTED) this.insert(batch, row);
      }
    }
  }
}
