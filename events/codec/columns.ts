import { type ByteReader, type ByteWriter, fromUtf8, MAX_VARINT_BYTES, MalformedBytes, utf8, viewOf } from './bytes.ts';
import { MAX_ROWS, readCodes, writeCodes } from './codes.ts';
import { cusipNumbers } from './known-cusips.ts';

/** Text that repeats: each row holds a code into `names`. */
export interface NameColumn {
  readonly names: readonly string[];
  readonly codes: Uint16Array;
  /** Each name's number among the known CUSIPs, where it was decoded with them. */
  readonly numbers?: Int32Array;
}

/** Names as they are stored. A batch has ten thousand, so their strings are made only if somebody asks. */
export class JoinedNames implements NameColumn {
  private spelled: string[] | undefined;

  constructor(
    readonly joined: Uint8Array,
    readonly count: number,
    readonly codes: Uint16Array,
    readonly numbers?: Int32Array,
  ) {}

  get names(): string[] {
    this.spelled ??= fromUtf8(this.joined).split('\n');
    return this.spelled;
  }
}

/** Text that does not repeat, as UTF-8: row `n` lies between `offsets[n]` and `offsets[n + 1]`. */
export interface TextColumn {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
}

export const nameAt = (column: NameColumn, row: number): string => column.names[column.codes[row]];

/** The rows that have any of the codes, rising. */
export function rowsWithCodes({ codes }: NameColumn, wanted: readonly number[]): number[] {
  const rows: number[] = [];
  if (wanted.length === 1) {
    for (let row = codes.indexOf(wanted[0]); row >= 0; row = codes.indexOf(wanted[0], row + 1)) rows.push(row);
  } else if (wanted.length > 1) {
    const isWanted = new Uint8Array(MAX_ROWS);
    for (const code of wanted) isWanted[code] = 1;
    for (let row = 0; row < codes.length; row++) if (isWanted[codes[row]] === 1) rows.push(row);
  }
  return rows;
}

export const textAt = ({ bytes, offsets }: TextColumn, row: number): string =>
  fromUtf8(bytes.subarray(offsets[row], offsets[row + 1]));

/** Every row's text. */
export function textsOf(column: TextColumn): string[] {
  const { bytes, offsets } = column;
  const [first, length] = [offsets[0], offsets.length - 1];
  const all = fromUtf8(bytes.subarray(first, offsets[length]));
  const isAscii = /^[\x20-\x7e]*$/.test(all);
  return Array.from({ length }, (_, row) =>
    isAscii ? all.slice(offsets[row] - first, offsets[row + 1] - first) : textAt(column, row),
  );
}

/** A row of -1 gives 0. */
export function pickNumbers(numbers: Float64Array, rows: Uint32Array | Int32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) picked[at] = numbers[rows[at]];
  return picked;
}

/** A row of -1 gives empty text. */
export function pickTexts(texts: TextColumn, rows: Uint32Array | Int32Array): TextColumn {
  const offsets = new Uint32Array(rows.length + 1);
  for (let at = 0; at < rows.length; at++)
    offsets[at + 1] = offsets[at] + (rows[at] < 0 ? 0 : texts.offsets[rows[at] + 1] - texts.offsets[rows[at]]);
  const bytes = new Uint8Array(offsets[rows.length]);
  const [source, target] = [viewOf(texts.bytes), viewOf(bytes)];
  for (let at = 0; at < rows.length; at++)
    if (rows[at] >= 0) copyShort(source, texts.offsets[rows[at]], target, offsets[at], offsets[at + 1] - offsets[at]);
  return { bytes, offsets };
}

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
  const joined = texts.join('');
  const bytes = utf8(joined);
  const isAscii = bytes.length === joined.length;
  const offsets = new Uint32Array(texts.length + 1);
  texts.forEach((text, row) => {
    offsets[row + 1] = offsets[row] + (isAscii ? text : utf8(text)).length;
  });
  return { bytes, offsets };
}

/** Names hold no control characters, so a line feed can part them. One name needs no codes. */
export function writeNames(out: ByteWriter, column: NameColumn): void {
  const isJoined = column instanceof JoinedNames;
  if (isJoined) out.block(column.joined);
  else out.text(column.names.join('\n'));
  writeCodes(out, column.codes, isJoined ? column.count : column.names.length);
}

export function readNames(input: ByteReader, length: number, holds?: 'cusips'): NameColumn {
  const bytes = input.block();
  const numbers = holds && cusipNumbers(bytes);
  if (numbers) return new JoinedNames(bytes, numbers.length, readCodes(input, length, numbers.length), numbers);
  const names = fromUtf8(bytes).split('\n');
  return { names, codes: readCodes(input, length, names.length) };
}

const MOST_SHARED = 15;

/** Four bytes at a time. For text as short as an id, that beats the built-in copy. */
export function copyShort(source: DataView, from: number, target: DataView, to: number, length: number): void {
  let done = 0;
  for (; done + 4 <= length; done += 4) target.setInt32(to + done, source.getInt32(from + done, true), true);
  for (; done < length; done++) target.setUint8(to + done, source.getUint8(from + done));
}

/** Ids in a file mostly start alike, so each row stores only what differs from the row before. */
export function writeTexts(out: ByteWriter, { bytes, offsets }: TextColumn): void {
  const length = offsets.length - 1;
  out.unsigned(offsets[length]);
  const [source, target] = [viewOf(bytes), viewOf(out.room(offsets[length] + MAX_VARINT_BYTES * length))];
  for (let row = 0; row < length; row++) {
    const start = offsets[row] | 0;
    const end = offsets[row + 1] | 0;
    const before = row === 0 ? start : offsets[row - 1] | 0;
    const most = Math.min(end - start, start - before, MOST_SHARED);
    let shared = 0;
    while (shared < most && bytes[start + shared] === bytes[before + shared]) shared++;
    out.unsigned((end - start - shared) * 16 + shared);
    copyShort(source, start + shared, target, out.size, end - start - shared);
    out.advance(end - start - shared);
  }
}

/** No more than `writeTexts` would write. A row whose first byte is new shares nothing, and any other at most 15. */
export function textsBytesAtLeast({ bytes, offsets }: TextColumn): number {
  const length = offsets.length - 1;
  let sharing = 0;
  for (let row = 1; row < length; row++) sharing += Number(bytes[offsets[row]] === bytes[offsets[row - 1]]);
  return offsets[length] + length - MOST_SHARED * sharing;
}

export function readTexts(input: ByteReader, length: number): TextColumn {
  const size = input.unsigned();
  if (size > input.remaining + 15 * length) throw new MalformedBytes('text is longer than its bytes');
  const bytes = new Uint8Array(size);
  const offsets = new Uint32Array(length + 1);
  const [source, target, first] = [viewOf(input.peek(input.remaining)), viewOf(bytes), input.offset];
  let at = 0;
  for (let row = 0; row < length; row++) {
    const lengths = input.unsigned();
    const before = row === 0 ? 0 : offsets[row - 1];
    const shared = lengths & 15;
    const end = at + shared + Math.floor(lengths / 16);
    if (shared > at - before || end > size) throw new MalformedBytes('text overruns its column');
    for (let from = before; from < before + shared; from++) bytes[at++] = bytes[from];
    input.skip(end - at);
    copyShort(source, input.offset - first - (end - at), target, at, end - at);
    at = end | 0;
    offsets[row + 1] = at;
  }
  return { bytes, offsets };
}

export function readRowCount(input: ByteReader): number {
  const length = input.unsigned();
  if (length > MAX_ROWS) throw new MalformedBytes('too many rows');
  return length;
}
