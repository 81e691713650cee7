// Trade ids. Most feeds number their trades, so most ids are stored as a stem and a step from that stem's last serial.

import { MAX_ID_LENGTH } from '../values.ts';
import { type ByteReader, type ByteWriter, fromUtf8, MAX_VARINT_BYTES, MalformedBytes } from './bytes.ts';
import { MAX_ROWS } from './codes.ts';
import {
  type NameColumn,
  readNames,
  readTexts,
  type TextColumn,
  textAt,
  textColumn,
  textsBytesAtLeast,
  writeNames,
  writeTexts,
} from './columns.ts';
import type { Uuids } from './uuids.ts';
import { asUuids, mayBeUuid, readUuids, spellUuids, UUID_BYTES, writeUuids } from './uuids.ts';

/** Each id as a stem and up to nine final digits. A stem's last character says how many digits follow it. */
export interface NumberedIds {
  readonly stems: NameColumn;
  readonly serials: Int32Array;
}

export type IdColumn = NumberedIds | Uuids | TextColumn;

/** How a column is stored. */
const [TEXT, NUMBERED, UUIDS] = [0, 1, 2];

const MOST_STEMS = 256;
const MOST_DIGITS = 9;
const ZERO = 48;

export function idAt(ids: IdColumn, row: number): string {
  if ('packed' in ids)
    return textAt(spellUuids({ ...ids, packed: ids.packed.subarray(UUID_BYTES * row, UUID_BYTES * (row + 1)) }), 0);
  if (!('stems' in ids)) return textAt(ids, row);
  const stem = ids.stems.names[ids.stems.codes[row]];
  const digits = Number(stem.at(-1));
  return stem.slice(0, -1) + (digits === 0 ? '' : String(ids.serials[row]).padStart(digits, '0'));
}

// Fixed arrays: see ADR 3.
const CODES = new Uint16Array(MAX_ROWS);
const SERIALS = new Int32Array(MAX_ROWS);
const OFFSETS = new Int32Array(MAX_ROWS + 1);
/** Enough for ASCII ids of the greatest length. A batch with more is left as text. */
const BYTES = new Uint8Array(MAX_ID_LENGTH * MAX_ROWS);
const VIEW = new DataView(BYTES.buffer);
/** By hash: a stem's code, from 1. */
const KNOWN = new Uint16Array(4 * MOST_STEMS);
/** By code: where the first id with that stem starts, and the lengths of that id and of its stem. */
const STEMS = new Int32Array(3 * MOST_STEMS);
/** By code: the serial before, and the first that has too many digits. */
const LAST = new Int32Array(MAX_ROWS);
const BOUNDS = new Int32Array(MAX_ROWS);

/** Their value, or -1 unless all four bytes are digits. */
function fourDigits(start: number): number {
  const digits = VIEW.getInt32(start, true) ^ 0x30303030;
  if (((digits | (digits + 0x06060606)) & 0xf0f0f0f0) !== 0) return -1;
  const pairs = (Math.imul(digits, 10) + (digits >>> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >>> 16);
}

function hasStem(code: number, start: number, length: number, stemLength: number): boolean {
  if (STEMS[3 * code + 1] !== length || STEMS[3 * code + 2] !== stemLength) return false;
  for (let at = 0; at < stemLength; at++) if (BYTES[start + at] !== BYTES[STEMS[3 * code] + at]) return false;
  return true;
}

/** Gives the number of stems, or -1 if there are too many. */
function splitIds(rows: number): number {
  let stems = 0;
  KNOWN.fill(0);
  for (let row = 0; row < rows; row++) {
    const start = OFFSETS[row];
    const end = OFFSETS[row + 1];
    const earliest = Math.max(start, end - MOST_DIGITS);
    let stemEnd = end;
    let serial = 0;
    let weight = 1;
    for (; stemEnd - 4 >= earliest; stemEnd -= 4, weight = Math.imul(weight, 10_000)) {
      const digits = fourDigits(stemEnd - 4);
      if (digits < 0) break;
      serial = (serial + Math.imul(digits, weight)) | 0;
    }
    for (; stemEnd > earliest; stemEnd--, weight = Math.imul(weight, 10)) {
      const digit = BYTES[stemEnd - 1] ^ ZERO;
      if (digit > 9) break;
      serial = (serial + Math.imul(digit, weight)) | 0;
    }
    let hash = end - start;
    for (let at = start; at < stemEnd; at++) hash = (Math.imul(hash, 31) + BYTES[at]) | 0;

    let slot = Math.imul(hash, 0x9e3779b1) >>> 22;
    while (KNOWN[slot] !== 0 && !hasStem(KNOWN[slot] - 1, start, end - start, stemEnd - start))
      slot = (slot + 1) % KNOWN.length;
    if (KNOWN[slot] === 0) {
      if (stems === MOST_STEMS) return -1;
      STEMS[3 * stems] = start;
      STEMS[3 * stems + 1] = end - start;
      STEMS[3 * stems + 2] = stemEnd - start;
      KNOWN[slot] = ++stems;
    }
    CODES[row] = KNOWN[slot] - 1;
    SERIALS[row] = serial;
  }
  return stems;
}

export const idColumn = (text: TextColumn): IdColumn => asNumbered(text) ?? asUuids(text) ?? text;

/** No more than ids that are not numbered take to store. */
export const unnumberedBytesAtLeast = (text: TextColumn): number =>
  Math.min(textsBytesAtLeast(text), mayBeUuid(text.offsets[1]) ? UUID_BYTES * (text.offsets.length - 1) : Infinity);

/** Undefined if the ids have too many stems, as random ones do. */
export function asNumbered({ bytes, offsets }: TextColumn): NumberedIds | undefined {
  const rows = offsets.length - 1;
  if (offsets[rows] > BYTES.length) return undefined;
  OFFSETS.set(offsets);
  const stemsIn = (first: number): number => {
    BYTES.set(bytes.subarray(0, offsets[first]));
    return splitIds(first);
  };
  // A few rows show most random ids for what they are, and spare copying the rest.
  const stems = rows > 4 * MOST_STEMS && stemsIn(2 * MOST_STEMS) < 0 ? -1 : stemsIn(rows);
  if (stems < 0) return undefined;
  const names = Array.from({ length: stems }, (_, code) => {
    const [start, length, stemLength] = STEMS.subarray(3 * code);
    return fromUtf8(bytes.subarray(start, start + stemLength)) + (length - stemLength);
  });
  return { stems: { names, codes: CODES.slice(0, rows) }, serials: SERIALS.slice(0, rows) };
}

/** The ids as UTF-8, whichever way they are held. */
export function spelledOut(ids: IdColumn): TextColumn {
  if ('packed' in ids) return spellUuids(ids);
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
  out.unsigned('stems' in ids ? NUMBERED : 'packed' in ids ? UUIDS : TEXT);
  if ('stems' in ids) writeNumbered(out, ids);
  else if ('packed' in ids) writeUuids(out, ids);
  else writeTexts(out, ids);
}

function writeNumbered(out: ByteWriter, { stems, serials }: NumberedIds): void {
  writeNames(out, stems);
  CODES.set(stems.codes);
  SERIALS.set(serials);
  LAST.fill(0, 0, stems.names.length);
  writeSteps(out, serials.length);
}

/** Each serial as the step from its stem's last. A small step up is the one byte that `signed` would write. */
function writeSteps(out: ByteWriter, rows: number): void {
  let waiting = 0;
  for (let row = 0; row < rows; row++) {
    const step = SERIALS[row] - LAST[CODES[row]];
    LAST[CODES[row]] = SERIALS[row];
    if (step >>> 6 === 0) {
      BYTES[waiting++] = step;
      continue;
    }
    out.raw(BYTES, 0, waiting);
    out.signed(step);
    waiting = 0;
  }
  out.raw(BYTES, 0, waiting);
}

function readSteps(input: ByteReader, rows: number): void {
  const { offset } = input;
  BYTES.set(input.peek((1 + MAX_VARINT_BYTES) * rows));
  let at = 0;
  for (let row = 0; row < rows; row++) {
    const code = CODES[row];
    let serial = LAST[code] + BYTES[at];
    if (BYTES[at] < 64) at++;
    else {
      input.skip(offset + at - input.offset);
      serial = LAST[code] + input.signed();
      at = input.offset - offset;
    }
    if (serial < 0 || serial >= BOUNDS[code]) throw new MalformedBytes("an id's serial does not fit its digits");
    LAST[code] = SERIALS[row] = serial;
  }
  input.skip(offset + at - input.offset);
}

export function readIds(input: ByteReader, rows: number): IdColumn {
  const kind = input.unsigned();
  if (kind === TEXT) return readTexts(input, rows);
  if (kind === UUIDS) return readUuids(input, rows);
  if (kind !== NUMBERED) throw new MalformedBytes('its ids are of no known kind');
  const stems = readNames(input, rows);
  if (rows > 0 && stems.names.some((stem) => !/\d$/.test(stem) || stem.length > 65))
    throw new MalformedBytes('an id has no proper stem');
  BOUNDS.set(stems.names.map((stem) => 10 ** Number(stem.at(-1))));
  LAST.fill(0, 0, stems.names.length);
  CODES.set(stems.codes);
  readSteps(input, rows);
  return { stems, serials: SERIALS.slice(0, rows) };
}
