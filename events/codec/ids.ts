// Trade ids. Most feeds number their trades, so most ids are stored as a stem and a step from that stem's last serial.
import { type ByteReader, type ByteWriter, fromUtf8, MalformedBytes } from './bytes.ts';
import {
  type NameColumn,
  readNames,
  readTexts,
  type TextColumn,
  textAt,
  textColumn,
  writeNames,
  writeTexts,
} from './columns.ts';

/** Each id as a stem and up to nine final digits. A stem's last character says how many digits follow it. */
export interface NumberedIds {
  readonly stems: NameColumn;
  readonly serials: Int32Array;
}

export type IdColumn = NumberedIds | TextColumn;

const MOST_STEMS = 256;
const MOST_DIGITS = 9;
const ZERO = 48;

export function idAt(ids: IdColumn, row: number): string {
  if (!('stems' in ids)) return textAt(ids, row);
  const stem = ids.stems.names[ids.stems.codes[row]];
  const digits = Number(stem.at(-1));
  return stem.slice(0, -1) + (digits === 0 ? '' : String(ids.serials[row]).padStart(digits, '0'));
}

/** Numbered, unless the ids have too many stems, as random ones do. */
export function idColumn(text: TextColumn): IdColumn {
  const { bytes, offsets } = text;
  const rows = offsets.length - 1;
  const codes = new Uint16Array(rows);
  const serials = new Int32Array(rows);
  const names: string[] = [];
  /** By hash: a stem's code from 1. By code: the first row that has it. */
  const known = new Uint16Array(4 * MOST_STEMS);
  const firstRows = new Uint32Array(MOST_STEMS);
  const stemEnds = new Uint32Array(MOST_STEMS);

  for (let row = 0; row < rows; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    let stemEnd = end;
    let serial = 0;
    for (
      let weight = 1;
      stemEnd > start && end - stemEnd < MOST_DIGITS && (bytes[stemEnd - 1] - ZERO) >>> 0 < 10;
      weight *= 10
    ) {
      serial += (bytes[--stemEnd] - ZERO) * weight;
    }
    let hash = end - start;
    for (let at = start; at < stemEnd; at++) hash = Math.imul(hash, 31) + bytes[at];

    let slot = Math.imul(hash, 0x9e3779b1) >>> 22;
    for (; known[slot] !== 0; slot = (slot + 1) % known.length) {
      const first = firstRows[known[slot] - 1];
      const theirs = offsets[first];
      let same = offsets[first + 1] - theirs === end - start && stemEnds[known[slot] - 1] - theirs === stemEnd - start;
      for (let at = 0; same && at < stemEnd - start; at++) same = bytes[start + at] === bytes[theirs + at];
      if (same) break;
    }
    if (known[slot] === 0) {
      if (names.length === MOST_STEMS) return text;
      firstRows[names.length] = row;
      stemEnds[names.length] = stemEnd;
      known[slot] = names.push(fromUtf8(bytes.subarray(start, stemEnd)) + (end - stemEnd));
    }
    codes[row] = known[slot] - 1;
    serials[row] = serial;
  }
  return { stems: { names, codes }, serials };
}

/** The ids as UTF-8, whichever way they are held. */
export function spelledOut(ids: IdColumn): TextColumn {
  if (!('stems' in ids)) return ids;
  const { stems, serials } = ids;
  const prefixes = textColumn(stems.names.map((stem) => stem.slice(0, -1)));
  const widths = stems.names.map((stem) => Number(stem.at(-1)));
  const offsets = new Uint32Array(serials.length + 1);
  for (let row = 0; row < serials.length; row++) {
    const code = stems.codes[row];
    offsets[row + 1] = offsets[row] + prefixes.offsets[code + 1] - prefixes.offsets[code] + widths[code];
  }
  const bytes = new Uint8Array(offsets[serials.length]);
  for (let row = 0; row < serials.length; row++) {
    const code = stems.codes[row];
    let at = offsets[row];
    for (let from = prefixes.offsets[code]; from < prefixes.offsets[code + 1]; from++)
      bytes[at++] = prefixes.bytes[from];
    for (let to = offsets[row + 1] - 1, rest = serials[row]; to >= at; to--, rest = (rest / 10) | 0)
      bytes[to] = ZERO + (rest % 10);
  }
  return { bytes, offsets };
}

export function writeIds(out: ByteWriter, ids: IdColumn): void {
  out.unsigned('stems' in ids ? 1 : 0);
  if (!('stems' in ids)) {
    writeTexts(out, ids);
    return;
  }
  const { stems, serials } = ids;
  const last = new Int32Array(stems.names.length);
  writeNames(out, stems);
  for (let row = 0; row < serials.length; row++) {
    out.signed(serials[row] - last[stems.codes[row]]);
    last[stems.codes[row]] = serials[row];
  }
}

export function readIds(input: ByteReader, rows: number): IdColumn {
  if (input.unsigned() === 0) return readTexts(input, rows);
  const stems = readNames(input, rows);
  if (rows > 0 && stems.names.some((stem) => !/\d$/.test(stem) || stem.length > 65))
    throw new MalformedBytes('an id has no proper stem');
  const bounds = Int32Array.from(stems.names, (stem) => 10 ** Number(stem.at(-1)));
  const last = new Int32Array(stems.names.length);
  const serials = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    const code = stems.codes[row];
    const serial = last[code] + input.signed();
    if (serial < 0 || serial >= bounds[code]) throw new MalformedBytes("an id's serial does not fit its digits");
    last[code] = serials[row] = serial;
  }
  return { stems, serials };
}
