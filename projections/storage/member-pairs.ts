import { exact } from '../../events/amounts.ts';
import type { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';
import { MAX_ROWS } from '../../events/codec/codes.ts';
import { viewIntegers, writeIntegers } from '../../events/codec/integers.ts';
import type { Codec } from './partitions.ts';
import { float64s, uint16s } from './slabs.ts';

const NO_ROWS = new Uint16Array();
const NO_CELLS = new Float64Array();
const TRIPLES = new Float64Array(MAX_ROWS);

/** For pairs with a row for every member. They can share it, since no row is left to be added. */
let rowOfEach: Uint16Array = NO_ROWS;

function filledPairs(pairs: Float64Array): number {
  let filled = 0;
  for (let at = 0; at < pairs.length; at += 2) filled += Number(pairs[at] !== 0 || pairs[at + 1] !== 0);
  return filled;
}

/**
 * Two exact integers for each member that has any, in typed arrays. Members go by their index in the reference. Its
 * owner says what the two mean: in a lot, for example, they are the net quantity and the net cents.
 */
export class MemberPairs {
  /** Where each member's pair lies in `cells`, counted from 1; 0 for none. */
  private rowOf: Uint16Array = NO_ROWS;
  private cells: Float64Array = NO_CELLS;
  private rows = 0;

  first(member: number): number {
    const row = member < this.rowOf.length ? this.rowOf[member] : 0;
    return row === 0 ? 0 : this.cells[2 * row - 2];
  }

  second(member: number): number {
    const row = member < this.rowOf.length ? this.rowOf[member] : 0;
    return row === 0 ? 0 : this.cells[2 * row - 1];
  }

  set(member: number, first: number, second: number): void {
    const at = this.place(member);
    this.cells[at] = exact(first);
    this.cells[at + 1] = exact(second);
  }

  add(member: number, first: number, second: number): void {
    const at = this.place(member);
    const { cells } = this;
    cells[at] = exact(cells[at] + first);
    cells[at + 1] = exact(cells[at + 1] + second);
  }

  /** Spares growing step by step to so many rows, out of so many members. */
  reserve(rows: number, members: number): void {
    if (members > this.rowOf.length) this.rowOf = uint16s(members, this.rowOf);
    if (2 * rows > this.cells.length) this.cells = float64s(2 * rows, this.cells);
  }

  /** Adds a pair for each member in turn. The array may be kept, so the caller must be done with it. */
  addAll(pairs: Float64Array): void {
    const members = pairs.length / 2;
    if (this.rows === 0) {
      const rows = filledPairs(pairs);
      if (2 * rows > members) {
        if (rowOfEach.length !== members) rowOfEach = new Uint16Array(members).map((_, member) => member + 1);
        [this.rowOf, this.cells, this.rows] = [rowOfEach, pairs, members];
        return;
      }
      this.reserve(rows, members);
    }
    for (let member = 0; member < members; member++) {
      const first = pairs[2 * member];
      const second = pairs[2 * member + 1];
      if (first !== 0 || second !== 0) this.add(member, first, second);
    }
  }

  /** The first member from this one on with anything but two zeros, or -1. For loops that `forEach` would slow. */
  next(from: number): number {
    const { rowOf, cells } = this;
    for (let member = from; member < rowOf.length; member++) {
      const at = 2 * rowOf[member] - 2;
      if (at >= 0 && (cells[at] !== 0 || cells[at + 1] !== 0)) return member;
    }
    return -1;
  }

  /** Visits the members with anything but two zeros, by index: all of them, or only one. */
  forEach(visit: (member: number, first: number, second: number) => void, only?: number): void {
    const { rowOf, cells } = this;
    const end = only === undefined ? rowOf.length : Math.min(rowOf.length, only + 1);
    for (let member = only ?? 0; member < end; member++) {
      const at = 2 * rowOf[member] - 2;
      if (at >= 0 && (cells[at] !== 0 || cells[at + 1] !== 0)) visit(member, cells[at], cells[at + 1]);
    }
  }

  isEmpty(): boolean {
    for (let at = 0; at < 2 * this.rows; at++) if (this.cells[at] !== 0) return false;
    return true;
  }

  copy(): MemberPairs {
    const copy = new MemberPairs();
    copy.rowOf = uint16s(this.rowOf.length, this.rowOf);
    copy.cells = float64s(this.cells.length, this.cells);
    copy.rows = this.rows;
    return copy;
  }

  /** For each member in order: the step from the one before, and its pair. */
  write(out: ByteWriter): void {
    const { rowOf, cells } = this;
    let length = 0;
    for (let member = 0, last = 0; member < rowOf.length; member++) {
      const at = 2 * rowOf[member] - 2;
      if (at < 0 || (cells[at] === 0 && cells[at + 1] === 0)) continue;
      TRIPLES[length++] = member - last;
      TRIPLES[length++] = cells[at];
      TRIPLES[length++] = cells[at + 1];
      last = member;
    }
    out.unsigned(length / 3);
    writeIntegers(out, TRIPLES.subarray(0, length));
  }

  static read(input: ByteReader): MemberPairs {
    const pairs = new MemberPairs();
    const rows = input.unsigned();
    TRIPLES.set(viewIntegers(input, 3 * rows));
    let last = 0;
    for (let row = 0; row < rows; row++) last += TRIPLES[3 * row];
    pairs.reserve(rows, last + 1);
    const { rowOf, cells } = pairs;
    for (let row = 0, member = 0; row < rows; row++) {
      member += TRIPLES[3 * row];
      rowOf[member] = row + 1;
      cells[2 * row] = TRIPLES[3 * row + 1];
      cells[2 * row + 1] = TRIPLES[3 * row + 2];
    }
    pairs.rows = rows;
    return pairs;
  }

  private place(member: number): number {
    const row = member < this.rowOf.length ? this.rowOf[member] : 0;
    return row === 0 ? this.addRow(member) : 2 * row - 2;
  }

  private addRow(member: number): number {
    if (member >= this.rowOf.length) this.rowOf = uint16s(member + 160, this.rowOf);
    if (2 * this.rows === this.cells.length) {
      this.cells = float64s(2 * Math.min(Math.max(8, 5 * this.rows), this.rowOf.length), this.cells);
    }
    this.rowOf[member] = ++this.rows;
    return 2 * this.rows - 2;
  }
}

export const memberPairsCodec: Codec<MemberPairs> = {
  empty: () => new MemberPairs(),
  copy: (pairs) => pairs.copy(),
  write(out, pairs) {
    if (!pairs.isEmpty()) pairs.write(out);
  },
  read: MemberPairs.read,
};
