// Columns of exact integers, as varints.
import { type ByteReader, type ByteWriter, MAX_VARINT_BYTES, MalformedBytes } from './bytes.ts';
import { MAX_ROWS } from './codes.ts';

const LARGEST_SCALE = 1_000_000;

// Fixed arrays: see ADR 3.
const VALUES = new Float64Array(MAX_ROWS);
/** With spare bytes, since three are read or written at a time. */
const BYTES = new Uint8Array(MAX_VARINT_BYTES * (MAX_ROWS + 1));

/** As `ByteWriter.unsigned`. Up to three bytes go without a branch, since the lengths in a column follow no pattern. */
function put(start: number, value: number): number {
  let at = start;
  let rest = value;
  for (; rest >= 2 ** 21; rest = Math.floor(rest / 128)) BYTES[at++] = (rest & 127) | 128;
  const small = rest | 0;
  const second = (127 - small) >>> 31;
  const third = (16383 - small) >>> 31;
  BYTES[at] = (small & 127) | (second << 7);
  BYTES[at + 1] = ((small >>> 7) & 127) | (third << 7);
  BYTES[at + 2] = small >>> 14;
  return at + 1 + second + third;
}

function putUnsigned(length: number, scale: number): Uint8Array {
  let at = 0;
  for (let row = 0; row < length; row++) at = put(at, VALUES[row] / scale);
  return BYTES.subarray(0, at);
}

/** As `ByteWriter.signed`. */
function putSigned(length: number, scale: number): Uint8Array {
  let at = 0;
  for (let row = 0; row < length; row++) {
    const size = Math.abs(VALUES[row]) / scale;
    BYTES[at++] = (size & 63) | (Number(VALUES[row] < 0) << 6) | (Number(size > 63) << 7);
    if (size > 63) at = put(at, Math.floor(size / 64));
  }
  return BYTES.subarray(0, at);
}

/** The largest power of ten, up to a million, that divides every value. Negative if any value is, and 0 if all are. */
function scaleOf(length: number): number {
  let scale = LARGEST_SCALE;
  let negative = 0;
  let nonZero = 0;
  for (let row = 0; row < length; row++) {
    const value = VALUES[row];
    while (Math.floor(value / scale) * scale !== value || Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      if (scale === 1) throw new RangeError(`${value} is not an exact integer`);
      scale /= 10;
    }
    negative |= Number(value < 0);
    nonZero |= Number(value !== 0);
  }
  return nonZero * (negative ? -scale : scale);
}

/** Prices are mostly whole cents and quantities round lots, so a shared power of ten is stored once. */
export function writeIntegers(out: ByteWriter, values: Float64Array): void {
  VALUES.set(values);
  const scale = scaleOf(values.length);
  out.signed(scale);
  if (scale !== 0) out.raw(scale < 0 ? putSigned(values.length, -scale) : putUnsigned(values.length, scale));
}

/** As `ByteReader.unsigned`. Gives the number of bytes taken. */
function takeUnsigned(length: number, scale: number): number {
  let at = 0;
  for (let row = 0; row < length; row++) {
    const low = BYTES[at];
    const middle = BYTES[at + 1];
    const high = BYTES[at + 2];
    const second = low >>> 7;
    const third = second & (middle >>> 7);
    VALUES[row] = ((low & 127) | (((middle & 127) << 7) & -second) | (((high & 127) << 14) & -third)) * scale;
    at += 1 + second + third;
    if ((third & (high >>> 7)) !== 0) at = takeRest(at, row, scale);
  }
  return at;
}

function takeRest(start: number, row: number, scale: number): number {
  let at = start;
  for (let weight = 2 ** 21; BYTES[at - 1] > 127; weight *= 128) {
    VALUES[row] += (BYTES[at++] & 127) * weight * scale;
    if (weight > 2 ** 49 || VALUES[row] > Number.MAX_SAFE_INTEGER) throw new MalformedBytes('a number is too large');
  }
  return at;
}

/** As `ByteReader.signed`. Gives the number of bytes taken. */
function takeSigned(length: number, scale: number): number {
  let at = 0;
  for (let row = 0; row < length; row++) {
    const first = BYTES[at++];
    let size = first & 63;
    for (let weight = 64, byte = first; byte > 127; weight *= 128) {
      if (weight > 2 ** 48) throw new MalformedBytes('a number is too large');
      byte = BYTES[at++];
      size += (byte & 127) * weight;
    }
    if (size * scale > Number.MAX_SAFE_INTEGER) throw new MalformedBytes('a number is too large');
    VALUES[row] = size * scale * (1 - ((first & 64) >>> 5)) + 0;
  }
  return at;
}

/** The values are good until the next column is read or written. */
export function viewIntegers(input: ByteReader, length: number): Float64Array {
  const scale = input.signed();
  if (Math.abs(scale) > LARGEST_SCALE) throw new MalformedBytes('a scale is too large');
  BYTES.set(input.peek(MAX_VARINT_BYTES * length));
  if (scale === 0) VALUES.fill(0, 0, length);
  else input.skip(scale < 0 ? takeSigned(length, -scale) : takeUnsigned(length, scale));
  return VALUES.subarray(0, length);
}

export const readIntegers = (input: ByteReader, length: number): Float64Array => viewIntegers(input, length).slice();
