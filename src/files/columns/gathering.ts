// One column of a batch that is being filled, from blocks of any size and from single rows.
import { BATCH_ROWS } from '../../../events/batching.ts';
import { soleCode } from '../../../events/codec/codes.ts';
import type { NameColumn, TextColumn } from '../../../events/codec/columns.ts';
import { TAKEN } from '../cutting/cut.ts';
import type { ValueColumn } from './rows.ts';

/** Each value as a number. */
export class Numbers {
  protected readonly numbers = new Float64Array(BATCH_ROWS);
  /** By a dictionary's code; NaN until it is needed. */
  private readonly known = new WeakMap<readonly unknown[], Float64Array>();

  constructor(private readonly numberOf: (value: unknown) => number) {}

  put(at: number, value: unknown): void {
    this.numbers[at] = this.numberOf(value);
  }

  copy(at: number, { codes, values, numbers: taken }: ValueColumn, from: number, to: number): void {
    const { numbers } = this;
    if (taken) numbers.set(taken.subarray(from, to), at);
    if (typeof codes === 'number') {
      if (codes !== TAKEN) numbers.fill(this.numberOf(values[codes]), at, at + to - from);
      return;
    }
    const known = this.knownOf(values);
    for (let row = from, place = at; row < to; row++, place++) {
      const code = codes[row];
      if (code === TAKEN) continue;
      if (Number.isNaN(known[code])) known[code] = this.numberOf(values[code]);
      numbers[place] = known[code];
    }
  }

  /** Good until the next row is put in. */
  slice(from: number, to: number): Float64Array {
    return this.numbers.subarray(from, to);
  }

  private knownOf(values: readonly unknown[]): Float64Array {
    const known = this.known.get(values) ?? new Float64Array();
    if (known.length >= values.length) return known;
    const larger = new Float64Array(2 * values.length).fill(Number.NaN);
    larger.set(known);
    this.known.set(values, larger);
    return larger;
  }
}

const CODES = new Uint16Array(BATCH_ROWS);

export class Names extends Numbers {
  private readonly names: string[];

  constructor() {
    const names: string[] = [];
    const numbers = new Map<unknown, number>();
    super((name) => {
      if (!numbers.has(name)) numbers.set(name, names.push(String(name ?? '')) - 1);
      return numbers.get(name) ?? 0;
    });
    this.names = names;
  }

  /** Codes count up in the order in which names first appear. */
  column(from: number, to: number): NameColumn {
    if (this.names.length === 1) return { names: [...this.names], codes: soleCode(to - from) };
    const { numbers } = this;
    const codeOf = new Uint16Array(this.names.length);
    const names: string[] = [];
    for (let row = from; row < to; row++) {
      const number = numbers[row] | 0;
      if (codeOf[number] === 0) codeOf[number] = names.push(this.names[number]);
      CODES[row - from] = codeOf[number] - 1;
    }
    return { names, codes: CODES.slice(0, to - from) };
  }
}

export class Texts {
  private bytes = Buffer.alloc(1 << 12);
  private readonly offsets = new Uint32Array(BATCH_ROWS + 1);

  put(at: number, value: unknown): void {
    const [text, start] = [String(value ?? ''), this.offsets[at]];
    this.reserve(start + 3 * text.length);
    this.offsets[at + 1] = text === '' ? start : start + this.bytes.write(text, start);
  }

  copy(at: number, { codes, values, ids }: ValueColumn, from: number, to: number): void {
    if (typeof codes === 'number' && codes !== TAKEN && values[codes] === undefined) {
      this.offsets.fill(this.offsets[at], at + 1, at + 1 + to - from);
      return;
    }
    for (let row = from; row < to; row++) {
      const start = row;
      if (codes === TAKEN) row = to;
      else if (typeof codes !== 'number') while (row < to && codes[row] === TAKEN) row++;
      if (ids && start < row) this.copyTaken(at + start - from, ids, start, row);
      if (row < to) this.put(at + row - from, values[typeof codes === 'number' ? codes : codes[row]]);
    }
  }

  /** Good until the next row is put in. */
  column(from: number, to: number): TextColumn {
    const start = this.offsets[from];
    const offsets = this.offsets.slice(from, to + 1);
    if (start > 0) for (let row = 0; row < offsets.length; row++) offsets[row] -= start;
    return { bytes: new Uint8Array(this.bytes.buffer, start, this.offsets[to] - start), offsets };
  }

  private copyTaken(at: number, { bytes, offsets: theirs }: TextColumn, from: number, to: number): void {
    const { offsets } = this;
    const shift = offsets[at] - theirs[from];
    this.reserve(theirs[to] + shift);
    this.bytes.set(bytes.subarray(theirs[from], theirs[to]), offsets[at]);
    for (let row = from + 1; row <= to; row++) offsets[at + row - from] = theirs[row] + shift;
  }

  private reserve(size: number): void {
    if (size <= this.bytes.length) return;
    const larger = Buffer.alloc(2 * size);
    larger.set(this.bytes);
    this.bytes = larger;
  }
}
