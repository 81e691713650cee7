import { exact } from '../../events/amounts.ts';
import type { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';
import type { Codec } from './partitions.ts';
import { float64s, uint16s } from './slabs.ts';

const NO_ROWS = new Uint16Array();
const NO_CELLS = new Float64Array();

/** Two exact integers for each member that has any, in typed arrays. Members go by their index in the reference. */
export class Ledger {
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

  /** Adds a pair for each member in turn. */
  addAll(pairs: Float64Array): void {
    if (this.rows === 0) {
      let rows = 0;
      for (let at = 0; at < pairs.length; at += 2) if (pairs[at] !== 0 || pairs[at + 1] !== 0) rows++;
      this.reserve(rows, pairs.length / 2);
    }
    for (let at = 0; at < pairs.length; at += 2) {
      if (pairs[at] !== 0 || pairs[at + 1] !== 0) this.add(at / 2, pairs[at], pairs[at + 1]);
    }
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

  copy(): Ledger {
    const copy = new Ledger();
    copy.rowOf = uint16s(this.rowOf.length, this.rowOf);
    copy.cells = float64s(this.cells.length, this.cells);
    copy.rows = this.rows;
    return copy;
  }

  write(out: ByteWriter): void {
    let last = -1;
    this.forEach((member, first, second) => {
      out.unsigned(member - last);
      out.signed(first);
      out.signed(second);
      last = member;
    });
    out.unsigned(0);
  }

  static read(input: ByteReader): Ledger {
    const ledger = new Ledger();
    for (let member = -1, step = input.unsigned(); step > 0; step = input.unsigned()) {
      member += step;
      ledger.set(member, input.signed(), input.signed());
    }
    return ledger;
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

export const ledgerCodec: Codec<Ledger> = {
  empty: () => new Ledger(),
  copy: (ledger) => ledger.copy(),
  write(out, ledger) {
    if (!ledger.isEmpty()) ledger.write(out);
  },
  read: Ledger.read,
};
