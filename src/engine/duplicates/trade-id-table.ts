import { sum } from '../../../events/amounts.ts';
import type { RowPlace } from '../../log/cache/catalog.ts';

const MOST_LOAD = 0.7;
const FETCH_AHEAD_ROWS = 128;
/** Between these it grows fourfold, or at once to what a file says is coming, since every trade must be put in again. */
const EAGER_FROM_ROWS = 100_000;
const MOST_EAGER_BITS = 24;

/** What has become of a row: it does not count, has a slot, was accepted, or is like another and has no slot yet. */
const [ABSENT, LISTED, ACCEPTED, ALIKE] = [0, 1, 2, 3];

/** A batch's rows of this table's date. All else here counts those rows from 0. */
interface ProbedBatch {
  /** 0 until some of it is accepted. */
  position: number;
  /** Ordinals count from 1 through the rows of all batches. */
  firstOrdinal: number;
  readonly hashes: Int32Array;
  readonly states: Uint8Array;
  /** Their rows in the batch as it was recorded. Left out if they are all of it. */
  readonly rows: Uint16Array | undefined;
}

const placeOf = ({ position, rows }: ProbedBatch, row: number): RowPlace => ({ position, row: rows ? rows[row] : row });

function pickHashes(hashes: Int32Array, rows: Uint16Array): Int32Array {
  const picked = new Int32Array(2 * rows.length);
  for (let at = 0; at < picked.length; at++) picked[at] = hashes[2 * rows[at >>> 1] + (at & 1)];
  return picked;
}

/** `earlier` is left out where the row is like another of its own batch. */
export type OnPossibleDuplicate = (row: number, earlier?: RowPlace) => void;

/**
 * The accepted trades of one trade date, by the hashes of their ids. The top bits of the first hash give the slot. A
 * slot holds a trade's ordinal, and in the bits to spare some of its second hash, so that the table stays small.
 */
export class TradeIdTable {
  private bits = 4;
  private ordinalMask = 0;
  private slots = new Int32Array(2 ** this.bits);
  private readonly batches: ProbedBatch[] = [];
  private nextOrdinal = 1;
  private filled = 0;
  private accepted = 0;
  /** Only keeps the compiler from dropping the reads of `fetchAhead`. */
  fetched = 0;

  /**
   * Names the rows that may repeat an accepted trade or each other. Since reaching a slot is the whole cost, the rest
   * take theirs at once, before it is known whether they are accepted. `rows` are those of this date.
   */
  probe(all: Int32Array, rows: Uint16Array | undefined, rowsToCome: number, onPossible: OnPossibleDuplicate): void {
    const hashes = rows ? pickHashes(all, rows) : all;
    const ours = new Uint8Array(hashes.length / 2).fill(LISTED);
    if (this.batches.at(-1)?.position === 0) this.batches.pop(); // none of it was accepted
    if (this.filled + ours.length > MOST_LOAD * this.slots.length || this.nextOrdinal + ours.length > this.ordinalMask)
      this.rebuild(ours.length, rowsToCome);
    const batch = { position: 0, firstOrdinal: this.nextOrdinal, hashes, states: ours, rows };
    this.nextOrdinal += ours.length;
    this.batches.push(batch);
    for (let from = 0; from < ours.length; from += FETCH_AHEAD_ROWS) {
      this.fetchAhead(hashes, from);
      this.probeRows(batch, from, onPossible);
    }
  }

  /** The verdict on the batch that was probed last. */
  accept(position: number, skipped: ReadonlySet<number>): void {
    const batch = this.batches[this.batches.length - 1];
    const { states } = batch;
    batch.position = position;
    for (let row = 0; row < states.length; row++) {
      if (skipped.size > 0 && skipped.has(placeOf(batch, row).row)) states[row] = ABSENT;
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
        if (like?.batch.states[like.row] === ACCEPTED) found(row, placeOf(like.batch, like.row));
      }
    }
  }

  private probeRows(batch: ProbedBatch, from: number, onPossible: OnPossibleDuplicate): void {
    const { slots, bits, ordinalMask } = this;
    const { hashes, states, firstOrdinal } = batch;
    for (let row = from; row < Math.min(states.length, from + FETCH_AHEAD_ROWS); row++) {
      const second = hashes[2 * row + 1];
      let at = hashes[2 * row] >>> (32 - bits);
      for (; slots[at] !== 0; at = (at + 1) & (slots.length - 1))
        if (((slots[at] ^ second) & ~ordinalMask) === 0) this.compare(at, batch, row, onPossible);
      if (states[row] !== LISTED) continue;
      slots[at] = (second & ~ordinalMask) | (firstOrdinal + row);
      this.filled++;
    }
  }

  /** A row like another gets no slot yet, so that a file sent over and over does not fill the table. */
  private compare(at: number, batch: ProbedBatch, row: number, onPossible: OnPossibleDuplicate): void {
    const like = this.likeIn(at, batch.hashes, row);
    if (!like || (like.batch !== batch && like.batch.states[like.row] !== ACCEPTED)) return;
    batch.states[row] = ALIKE;
    if (like.batch === batch) for (const twin of [like.row, row]) onPossible(placeOf(batch, twin).row);
    else onPossible(placeOf(batch, row).row, placeOf(like.batch, like.row));
  }

  /** The row in a slot, if it has both hashes. */
  private likeIn(at: number, hashes: Int32Array, row: number): { batch: ProbedBatch; row: number } | undefined {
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

  private insert({ firstOrdinal, hashes }: ProbedBatch, row: number): void {
    const { slots } = this;
    let at = hashes[2 * row] >>> (32 - this.bits);
    while (slots[at] !== 0) at = (at + 1) & (slots.length - 1);
    slots[at] = (hashes[2 * row + 1] & ~this.ordinalMask) | (firstOrdinal + row);
    this.filled++;
  }

  private batchOf(ordinal: number): ProbedBatch | undefined {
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
