// A column's dictionary codes, as a plane of low bytes and, past 256 names, one of high bytes.
import { type ByteReader, type ByteWriter, MalformedBytes } from './bytes.ts';

/** The most rows in one event, so that a dictionary code fits 16 bits. */
export const MAX_ROWS = 65_535;

// Fixed arrays: see ADR 3.
const CODES = new Uint16Array(MAX_ROWS + 1);
const PAIRS = new Int32Array(CODES.buffer);
const HIGH = new Uint8Array(MAX_ROWS);

/** Shared by every column with one name, as nothing writes to a column once it is made. */
const ALL_ZERO = new Uint16Array(MAX_ROWS);

export const soleCode = (length: number): Uint16Array => ALL_ZERO.subarray(0, length);

export const codeBytes = (names: number): number => Number(names > 1) + Number(names > 256);

function takeHighBytes(length: number): void {
  for (let row = 0; row < length; row++) HIGH[row] = CODES[row] >>> 8;
}

export function writeCodes(out: ByteWriter, codes: Uint16Array, names: number): void {
  if (names <= 1) return;
  out.raw(codes);
  if (names <= 256) return;
  CODES.set(codes);
  takeHighBytes(codes.length);
  out.raw(HIGH, 0, codes.length);
}

/** Two codes at a time. Either being too high sets the sign. */
function allBelow(names: number, length: number): boolean {
  CODES[length] = 0;
  let room = 0;
  for (let pair = 0; 2 * pair < length; pair++)
    room |= (names - 1 - (PAIRS[pair] & 0xffff)) | (names - 1 - (PAIRS[pair] >>> 16));
  return room >= 0;
}

function addHighBytes(length: number): void {
  for (let row = 0; row < length; row++) CODES[row] |= HIGH[row] << 8;
}

export function readCodes(input: ByteReader, length: number, names: number): Uint16Array {
  if (names > MAX_ROWS) throw new MalformedBytes('too many names');
  if (names === 1) return soleCode(length);
  CODES.set(input.raw(length));
  if (names > 256) {
    HIGH.set(input.raw(length));
    addHighBytes(length);
  }
  if (!allBelow(names, length)) throw new MalformedBytes('a code lies outside its dictionary');
  return CODES.slice(0, length);
}
