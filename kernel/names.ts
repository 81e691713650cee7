// Names repeat, so a table for each column remembers the code of each short spelling, and spares asking for it again.
import { codeOf } from './host';
import {
  byteAt,
  endOf,
  isDigit,
  NAME_TABLE_BYTES,
  NAME_TABLES,
  POINT,
  setCode,
  setSpan,
  startOf,
  ZERO,
} from './memory';

/** A slot is eleven bytes of a spelling, its length, and its code. The first slot counts the others. */
const SLOT_BYTES: i32 = 16;
const LONGEST: i32 = 11;

const MOST_FILLED: i32 = 40_000;
const COLON: i32 = 58;

export function forgetNames(table: i32): void {
  memory.fill(NAME_TABLES + table * NAME_TABLE_BYTES, 0, NAME_TABLE_BYTES);
}

export function parseNames(rows: i32, column: i32, width: i32, table: i32): void {
  const slots = NAME_TABLES + table * NAME_TABLE_BYTES;
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let row = 0, cell = column; row < rows; row++, cell += width) {
    const start = startOf(cell);
    const length = endOf(cell) - start;
    if (length > LONGEST) {
      setCode(row, codeOf(start, start + length));
      continue;
    }
    const spelling = v128.and(v128.load(start), i8x16.lt_s(places, i8x16.splat(i8(length))));
    const low = i64x2.extract_lane(spelling, 0);
    const high = i32x4.extract_lane(spelling, 2) | ((length + 1) << 24);
    const mixed = (low ^ (low >>> 29)) * 0x1e3779b97f4a7c + i64(high) * 0x1545f4914f6cdd;
    let slot = SLOT_BYTES * max(1, i32(((mixed ^ (mixed >>> 32)) * 0x1e3779b97f4a7d) >>> 48));
    while (load<i32>(slots + slot, 8) !== 0 && (load<i64>(slots + slot) !== low || load<i32>(slots + slot, 8) !== high))
      slot = slot + SLOT_BYTES < NAME_TABLE_BYTES ? slot + SLOT_BYTES : SLOT_BYTES;
    if (load<i32>(slots + slot, 8) !== 0) {
      setCode(row, load<i32>(slots + slot, 12));
      continue;
    }
    const code = codeOf(start, start + length);
    setCode(row, code);
    if (load<i32>(slots) === MOST_FILLED) continue;
    store<i32>(slots, load<i32>(slots) + 1);
    store<i64>(slots + slot, low);
    store<i32>(slots + slot, high, 8);
    store<i32>(slots + slot, code, 12);
  }
}

/** Gives the cell's new end. */
function withoutSeconds(start: i32, end: i32): i32 {
  let at = start + 8;
  while (at < end && byteAt(at) !== COLON) at++;
  at += 3;
  if (at + 3 > end || byteAt(at) !== COLON || (byteAt(at + 1) ^ ZERO) > 5 || !isDigit(at + 2)) return end;
  let rest = at + 3;
  if (byteAt(rest) === POINT && isDigit(rest + 1)) for (rest++; isDigit(rest); ) rest++;
  if (rest < end && (isDigit(rest) || byteAt(rest) === COLON || !isDigit(at - 1))) return end;
  // Midnight stands for a bare date, so a moment just past the hour must not become it.
  for (let digit = at + 1; digit < rest; digit++)
    if (isDigit(digit) && byteAt(digit) !== ZERO && byteAt(at - 1) === ZERO) store<u8>(at - 1, ZERO + 1);
  while (rest < end) store<u8>(at++, byteAt(rest++));
  return at;
}

/** Seconds would make nearly every cell a new spelling, and have no bearing on the date. */
export function dropSeconds(rows: i32, column: i32, width: i32): void {
  for (let row = 0, cell = column; row < rows; row++, cell += width)
    if (endOf(cell) - startOf(cell) > 14) setSpan(cell, startOf(cell), withoutSeconds(startOf(cell), endOf(cell)));
}
