import { codeBytes } from '../../../events/codec/codes.ts';
import { JoinedNames, type NameColumn, type TextColumn } from '../../../events/codec/columns.ts';
import { PARSED } from '../tokenizer/protocol.ts';
import type { ValueColumn } from './rows.ts';
import { StringTable } from './string-table.ts';

/** Works something out once for each of a dictionary's values, as it is needed. */
class ByCode {
  private readonly known = new WeakMap<readonly unknown[], Float64Array>();

  /** NaN for those not worked out yet. */
  of(values: readonly unknown[]): Float64Array {
    const known = this.known.get(values) ?? new Float64Array();
    if (known.length >= values.length) return known;
    const larger = new Float64Array(2 * values.length).fill(Number.NaN);
    larger.set(known);
    this.known.set(values, larger);
    return larger;
  }
}

/** Each value as a number. */
export class Numbers {
  private readonly numbers: Float64Array;
  private readonly known = new ByCode();
  /** What the whole array holds, while that is one value: as for a column that the file lacks. */
  private sole: number | undefined;

  constructor(
    capacity: number,
    private readonly numberOf: (value: unknown) => number,
  ) {
    this.numbers = new Float64Array(capacity);
  }

  put(at: number, value: unknown): void {
    this.fill(this.numberOf(value), at, at + 1);
  }

  copy(at: number, { codes, values, numbers: parsed }: ValueColumn, from: number, to: number): void {
    if (typeof codes === 'number' && codes !== PARSED) {
      this.fill(this.numberOf(values[codes]), at, at + to - from);
      return;
    }
    this.sole = undefined;
    const { numbers } = this;
    if (parsed) numbers.set(parsed.subarray(from, to), at);
    if (typeof codes === 'number') return;
    const known = this.known.of(values);
    for (let row = from, place = at; row < to; row++, place++) {
      const code = codes[row];
      if (code === PARSED) continue;
      if (Number.isNaN(known[code])) known[code] = this.numberOf(values[code]);
      numbers[place] = known[code];
    }
  }

  /** Good until the next row is put in. */
  slice(from: number, to: number): Float64Array {
    return this.numbers.subarray(from, to);
  }

  /** The same, unless it holds nothing but one value. */
  unlessAll(value: number, from: number, to: number): Float64Array | undefined {
    const slice = this.slice(from, to);
    return this.sole === value || slice.every((each) => each === value) ? undefined : slice;
  }

  private fill(value: number, from: number, to: number): void {
    if (Object.is(value, this.sole)) return;
    const isWhole = from === 0 && to >= this.numbers.length / 64;
    this.numbers.fill(value, from, isWhole ? undefined : to);
    this.sole = isWhole ? value : undefined;
  }
}

/** Codes count up in the order in which names first appear in the batch. */
export class Names {
  /** Every name of the file has a number, and the batch a code for each that it uses, counted from 1. */
  private readonly all = new StringTable();
  private readonly numbers = new Map<unknown, number>();
  private readonly known = new ByCode();
  private codeOf = new Uint16Array(16);
  /** By code, from 1: the name's number. */
  private readonly used: Int32Array;
  private count = 0;
  private readonly codes: Uint16Array;

  constructor(capacity: number) {
    this.codes = new Uint16Array(capacity);
    this.used = new Int32Array(capacity + 2);
  }

  put(at: number, value: unknown): void {
    if (at === 0) this.startBatch();
    const number = this.numberOf(value);
    if (this.codeOf[number] === 0) {
      this.codeOf[number] = ++this.count;
      this.used[this.count] = number;
    }
    this.codes[at] = this.codeOf[number] - 1;
  }

  copy(at: number, { codes: theirs, values }: ValueColumn, from: number, to: number): void {
    if (typeof theirs === 'number') {
      this.put(at, values[theirs]);
      this.codes.fill(this.codes[at], at, at + to - from);
      return;
    }
    if (at === 0) this.startBatch();
    const known = this.known.of(values);
    for (
      let row = this.copyKnown(at - from, theirs, known, from, to);
      row < to;
      row = this.copyKnown(at - from, theirs, known, row, to)
    )
      known[theirs[row]] = this.numberOf(values[theirs[row]]);
  }

  /** The bytes that a row's code takes, if the batch is stored whole. */
  get codeBytes(): number {
    return codeBytes(this.count);
  }

  /** Good until the next row is put in. */
  column(from: number, to: number): NameColumn {
    const { all, codes } = this;
    const used = this.used.subarray(1, 1 + this.count);
    const isWhole = from === 0 && to === codes.length;
    const [own, numbers] = isWhole ? [codes, used] : renumbered(codes.slice(from, to), used);
    return new JoinedNames(all.joined(numbers), numbers.length, own);
  }

  /** Stops at a value that has no number yet. Whether a name is new to the batch follows no pattern, so it is no branch. */
  private copyKnown(shift: number, theirs: Int32Array, known: Float64Array, from: number, to: number): number {
    const { codes, codeOf, used } = this;
    let { count } = this;
    let row = from;
    for (; row < to && known[theirs[row]] >= 0; row++) {
      const number = known[theirs[row]] | 0;
      const isNew = (codeOf[number] - 1) >>> 31;
      used[count + 1] = number;
      count += isNew;
      const code = codeOf[number] | (count & -isNew);
      codeOf[number] = code;
      codes[shift + row] = code - 1;
      this.count = count;
    }
    return row;
  }

  private numberOf(name: unknown): number {
    const number = this.numbers.get(name) ?? this.all.add(String(name ?? ''));
    this.numbers.set(name, number);
    if (number === this.codeOf.length) {
      const larger = new Uint16Array(2 * number);
      larger.set(this.codeOf);
      this.codeOf = larger;
    }
    return number;
  }

  private startBatch(): void {
    for (; this.count > 0; this.count--) this.codeOf[this.used[this.count]] = 0;
  }
}

/** For a part of a batch: its codes, counting up afresh, and the numbers of the names that it uses. */
function renumbered(codes: Uint16Array, used: Int32Array): [Uint16Array, Int32Array] {
  if (used.length === 1) return [codes, used];
  const codeOf = new Uint16Array(used.length);
  const numbers: number[] = [];
  for (let row = 0; row < codes.length; row++) {
    codeOf[codes[row]] ||= numbers.push(used[codes[row]]);
    codes[row] = codeOf[codes[row]] - 1;
  }
  return [codes, Int32Array.from(numbers)];
}

export class Texts {
  private bytes = Buffer.alloc(1 << 12);
  private readonly offsets: Uint32Array;

  constructor(capacity: number) {
    this.offsets = new Uint32Array(capacity + 1);
  }

  put(at: number, value: unknown): void {
    const [text, start] = [String(value ?? ''), this.offsets[at]];
    this.reserve(start + 3 * text.length);
    this.offsets[at + 1] = text === '' ? start : start + this.bytes.write(text, start);
  }

  copy(at: number, { codes, values, ids }: ValueColumn, from: number, to: number): void {
    if (typeof codes === 'number' && codes !== PARSED && values[codes] === undefined) {
      this.offsets.fill(this.offsets[at], at + 1, at + 1 + to - from);
      return;
    }
    for (let row = from; row < to; row++) {
      const start = row;
      if (codes === PARSED) row = to;
      else if (typeof codes !== 'number') while (row < to && codes[row] === PARSED) row++;
      if (ids && start < row) this.copyParsed(at + start - from, ids, start, row);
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

  private copyParsed(at: number, { bytes, offsets: theirs }: TextColumn, from: number, to: number): void {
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
