import { codeOf } from './host';
import {
  byteAt,
  endOf,
  ID_BYTES,
  ID_OFFSETS,
  isDigit,
  MINUS,
  PARSED,
  PLUS,
  QUOTE,
  SPACE,
  setCode,
  startOf,
  ZERO,
} from './memory';

const HASH: i32 = 35;
const BACKSLASH: i32 = 92;
const LOWER_E: i32 = 101;
const TILDE: i32 = 126;
/** The most that keep a number exact. */
const MOST_DIGITS: i32 = 15;

/** For a byte below `-`, above `~`, or a backslash. */
function isHarmless(at: i32, start: i32, end: i32): bool {
  const byte = byteAt(at);
  if (byte < SPACE || byte === QUOTE || byte >= BACKSLASH) return false;
  if (byte === SPACE) return at !== start && at !== end - 1;
  if (byte === HASH) return at !== start;
  return byte !== PLUS || at === 0 || (byteAt(at - 1) | 32) !== LOWER_E;
}

/** Copies an id that is printable ASCII, unless it may be a mark for a missing value or a spreadsheet's damage. */
function copyId(start: i32, end: i32, to: i32): bool {
  if (end === start || (end - start < 7 && !isDigit(end - 1))) return false;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    v128.store(to + at - start, bytes, ID_BYTES);
    const outside = v128.or(i8x16.lt_u(bytes, i8x16.splat(i8(MINUS))), i8x16.gt_u(bytes, i8x16.splat(i8(TILDE))));
    let odd = i8x16.bitmask(v128.or(outside, i8x16.eq(bytes, i8x16.splat(i8(BACKSLASH)))));
    for (odd &= (1 << min(16, end - at)) - 1; odd !== 0; odd &= odd - 1)
      if (!isHarmless(at + ctz(odd), start, end)) return false;
  }
  return true;
}

function isWholeNumber(start: i32, end: i32): bool {
  for (let at = start; at < end; at++) if (!isDigit(at)) return false;
  return end - start <= MOST_DIGITS && byteAt(start) !== ZERO;
}

/** Gives the bytes of the ids that it parsed. */
export function parseIds(rows: i32, column: i32, width: i32, isJson: bool, longest: i32): i32 {
  let to = 0;
  for (let row = 0, cell = column; row < rows; row++, cell += width) {
    const end = endOf(cell);
    const isString = isJson && startOf(cell) < end && byteAt(startOf(cell)) === QUOTE;
    const start = startOf(cell) + i32(isString);
    const isParsed =
      end - start <= longest &&
      (isString || !isJson || isWholeNumber(start, end)) &&
      inline.always(copyId(start, end, to));
    setCode(row, isParsed ? PARSED : codeOf(startOf(cell), end));
    if (isParsed) to += end - start;
    store<i32>(4 * row, to, ID_OFFSETS + 4);
  }
  return to;
}
