import { type ByteReader, type ByteWriter, fromUtf8, MalformedBytes } from './bytes.ts';
import { CusipColumn, cusipNumbers } from './known-cusips.ts';

/** The most rows in one event, so that a dictionary code fits 16 bits. */
export const MAX_ROWS = 65_535;

/** Text that repeats: each row holds a code into `names`. */
export interface NameColumn {
  readonly names: readonly string[];
  readonly codes: Uint16Array;
  /** Each name's number among the known CUSIPs, where it was decoded with them. */
  readonly numbers?: Int32Array;
}

/** Text that does not repeat, as UTF-8: row `n` lies between `offsets[n]` and `offsets[n + 1]`. */
export interface TextColumn {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
}

export const nameAt = (column: NameColumn, row: number): string => column.names[column.codes[row]];

export const textAt = ({ bytes, offsets }: TextColumn, row: number): string =>
  fromUtf8(bytes.subarray(offsets[row], offsets[row + 1]));

export function nameColumn(cells: readonly unknown[]): NameColumn {
  const known = new Map<unknown, number>();
  const codes = new Uint16Array(cells.length);
  let code = 0;
  for (let row = 0; row < cells.length; row++) {
    if (row === 0 || cells[row] !== cells[row - 1]) {
      code = known.get(cells[row]) ?? known.size;
      if (code === known.size) known.set(cells[row], code);
    }
    codes[row] = code;
  }
  return { names: Array.from(known.keys(), String), codes };
}

export function textColumn(texts: readonly string[]): TextColumn {
  const encoder = new TextEncoder();
  const bytes = new Uint8Array(texts.reduce((most, text) => most + 3 * text.length, 0));
  const offsets = new Uint32Array(texts.length + 1);
  texts.forEach((text, row) => {
    offsets[row + 1] = offsets[row] + encoder.encodeInto(text, bytes.subarray(offsets[row])).written;
  });
  return { bytes, offsets };
}

function highBytes(codes: Uint16Array): Uint8Array {
  const high = new Uint8Array(codes.length);
  for (let row = 0; row < codes.length; row++) high[row] = codes[row] >>> 8;
  return high;
}

/** Names hold no control characters, so a line feed can part them. One name needs no codes. */
export function writeNames(out: ByteWriter, { names, codes }: NameColumn): void {
  out.text(names.join('\n'));
  if (names.length <= 1) return;
  out.raw(new Uint8Array(codes));
  if (names.length > 256) out.raw(highBytes(codes));
}

/** Shared by every column with one name, as nothing writes to a column once it is made. */
const ALL_ZERO = new Uint16Array(MAX_ROWS);

function readCodes(input: ByteReader, length: number, names: number): Uint16Array {
  if (names > MAX_ROWS) throw new MalformedBytes('too many names');
  if (names === 1) return ALL_ZERO.subarray(0, length);
  const codes = new Uint16Array(input.raw(length));
  const high = names > 256 ? input.raw(length) : undefined;
  if (high) for (let row = 0; row < length; row++) codes[row] |= high[row] << 8;
  let room = 0;
  for (let row = 0; row < length; row++) room |= names - 1 - codes[row];
  if (room < 0) throw new MalformedBytes('a code lies outside its dictionary');
  return codes;
}

export function readNames(input: ByteReader, length: number, holds?: 'cusips'): NameColumn {
  const bytes = input.block();
  const numbers = holds && cusipNumbers(bytes);
  if (numbers) return new CusipColumn(bytes, numbers, readCodes(input, length, numbers.length));
  const names = fromUtf8(bytes).split('\n');
  return { names, codes: readCodes(input, length, names.length) };
}

/** Ids in a file mostly start alike, so each row stores only what differs from the row before. */
export function writeTexts(out: ByteWriter, { bytes, offsets }: TextColumn): void {
  const length = offsets.length - 1;
  out.unsigned(offsets[length]);
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    const before = row === 0 ? start : offsets[row - 1];
    const most = Math.min(end - start, start - before, 15);
    let shared = 0;
    while (shared < most && bytes[start + shared] === bytes[before + shared]) shared++;
    out.unsigned((end - start - shared) * 16 + shared);
    out.raw(bytes, start + shared, end);
  }
}

export function readTexts(input: ByteReader, length: number): TextColumn {
  const size = input.unsigned();
  if (size > input.remaining + 15 * length) throw new MalformedBytes('text is longer than its bytes');
  const bytes = new Uint8Array(size);
  const offsets = new Uint32Array(length + 1);
  let at = 0;
  for (let row = 0; row < length; row++) {
    const lengths = input.unsigned();
    const before = row === 0 ? 0 : offsets[row - 1];
    const shared = lengths & 15;
    const end = at + shared + Math.floor(lengths / 16);
    if (shared > at - before || end > size) throw new MalformedBytes('text overruns its column');
    for (let from = before; from < before + shared; from++) bytes[at++] = bytes[from];
    while (at < end) bytes[at++] = input.byte();
    offsets[row + 1] = at;
  }
  return { bytes, offsets };
}

/** Prices are mostly whole cents and quantities round lots, so a shared power of ten is stored once. */
export function writeIntegers(out: ByteWriter, values: Float64Array): void {
  let scale = 1_000_000;
  let negative = false;
  let zero = true;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!Number.isSafeInteger(value)) throw new RangeError(`${value} is not an exact integer`);
    while (scale > 1 && Math.floor(value / scale) * scale !== value) scale /= 10;
    if (value < 0) negative = true;
    if (value !== 0) zero = false;
  }
  out.signed(zero ? 0 : negative ? -scale : scale);
  if (zero) return;
  if (negative) for (let row = 0; row < values.length; row++) out.signed(values[row] / scale);
  else out.unsigneds(values, scale);
}

export function readIntegers(input: ByteReader, length: number): Float64Array {
  const values = new Float64Array(length);
  const scale = input.signed();
  if (scale === 0) return values;
  if (scale > 0 && input.unsigneds(values, scale) <= Number.MAX_SAFE_INTEGER) return values;
  for (let row = 0; row < length; row++) {
    if (scale < 0) values[row] = input.signed() * -scale;
    if (Math.abs(values[row]) > Number.MAX_SAFE_INTEGER) throw new MalformedBytes('a number is too large');
  }
  return values;
}

export function readRowCount(input: ByteReader): number {
  const length = input.unsigned();
  if (length > MAX_ROWS) throw new MalformedBytes('too many rows');
  return length;
}
