// Lines put together as bytes, from cells that are spelled once each. Strings would take ten times as long.
import type { TextColumn } from '../../events/codec/columns.ts';

const CHUNK_BYTES = 2 ** 17;
/** A row's line repeats its event's fields and origin, which are less than an append. */
const MOST_LINE_BYTES = 2 ** 23;

// Fixed arrays: see ADR 3.
const OUT = new Uint8Array(CHUNK_BYTES + MOST_LINE_BYTES);
const VIEW = new DataView(OUT.buffer);
const [MINUS, POINT, ZERO, BRACE] = [45, 46, 48, 123];

/** Writes its part of a row's line at a place, and gives the place after it. */
export type Speller = (row: number, at: number) => number;

/** Row `n` gets text `n`, or the one that its code names. */
export function texts({ bytes, offsets }: TextColumn, codes?: Uint16Array): Speller {
  // Four bytes are copied at a time, so there must be some to spare.
  const padded = new Uint8Array(bytes.length + 4);
  padded.set(bytes);
  const source = new DataView(padded.buffer);
  return (row, at) => {
    const code = codes ? codes[row] : row;
    const start = offsets[code] | 0;
    const length = (offsets[code + 1] - start) | 0;
    for (let done = 0; done < length; done += 4) VIEW.setInt32(at + done, source.getInt32(start + done, true), true);
    return at + length;
  };
}

export function constant(text: string): Speller {
  const bytes = Buffer.from(text);
  return (_row, at) => {
    OUT.set(bytes, at);
    return at + bytes.length;
  };
}

function digits(value: number, least: number, at: number): number {
  if (value >= 1e9) return digits(value % 1e9, 9, digits(Math.floor(value / 1e9), 1, at));
  let length = least;
  for (let bound = 1, place = 1; place <= 9 && value >= bound; bound *= 10, place++) if (place > length) length = place;
  for (let to = at + length - 1, rest = value | 0; to >= at; to--, rest = (rest / 10) | 0) OUT[to] = ZERO + (rest % 10);
  return at + length;
}

/** Whole units with so many decimals, of which any zeros past the second are left off. */
export function decimal(units: number, decimals: number, start: number): number {
  let at = start;
  if (units < 0) OUT[at++] = MINUS;
  if (decimals === 0) return digits(Math.abs(units), 1, at);
  const scale = decimals === 2 ? 100 : 1_000_000;
  const fraction = Math.abs(units) % scale;
  const point = digits((Math.abs(units) - fraction) / scale, 1, at);
  OUT[point] = POINT;
  at = digits(fraction, decimals, point + 1);
  while (at > point + 3 && OUT[at - 1] === ZERO) at--;
  return at;
}

/** Each part starts with a comma, which for the first that is there becomes the object's brace. */
export function opened(parts: readonly Speller[]): Speller {
  const all = joined(parts);
  return (row, start) => {
    const end = all(row, start);
    OUT[start] = BRACE;
    return Math.max(end, start + 1);
  };
}

export const joined =
  (parts: readonly Speller[]): Speller =>
  (row, start) => {
    let at = start;
    for (let part = 0; part < parts.length; part++) at = parts[part](row, at);
    return at;
  };

/** Whole lines, some hundred at a time. */
export function* chunksOf(rows: number, line: Speller): Generator<Uint8Array> {
  for (let row = 0; row < rows; ) {
    let at = 0;
    while (row < rows && at < CHUNK_BYTES) at = line(row++, at);
    yield Buffer.from(OUT.subarray(0, at));
  }
}
