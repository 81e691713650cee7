// Tokenizes delimited text into cells. A quotation mark counts only at the start of a cell, and must then also end it.
import { lineEndsIn, swallowsRows } from './host';
import { byteAt, endOf, LINE_FEED, LINES, OFFSETS, QUOTE, RETURN, SPACE, SPANS, setSpan, startOf } from './memory';

const NEVER_CLOSED: i32 = -1;
const CLOSED_EARLY: i32 = -2;

/** Of the record that was tokenized last: the cell after its last, and whether a quoted cell ran over a line end. */
export let endOfCells: i32 = 0;
let hasLineEnds: bool = false;

/** Of the rows that were cut last: how far they reach, in bytes and in lines. */
export let reached: i32 = 0;
export let lineEnds: i32 = 0;

/** The next line end or `wanted`, sixteen bytes at a time. */
function seek(start: i32, wanted: i32): i32 {
  let at = start - 16;
  let found = 0;
  do {
    at += 16;
    const bytes = v128.load(at);
    const ends = v128.or(i8x16.eq(bytes, i8x16.splat(i8(LINE_FEED))), i8x16.eq(bytes, i8x16.splat(i8(RETURN))));
    found = i8x16.bitmask(v128.or(ends, i8x16.eq(bytes, i8x16.splat(i8(wanted)))));
  } while (found === 0);
  return at + ctz(found);
}

/** Where the cell ends. Its span keeps its quotation marks only if more than they must be taken out. */
function tokenizeQuoted(start: i32, cell: i32, delimiter: i32, length: i32): i32 {
  let kept = 0;
  let at = inline.always(seek(start + 1, QUOTE));
  for (; byteAt(at) !== QUOTE || byteAt(at + 1) === QUOTE; at = seek(at + 1, QUOTE)) {
    if (at >= length) return NEVER_CLOSED;
    if (byteAt(at) === QUOTE) at++;
    else hasLineEnds = true;
    kept = 1;
  }
  setSpan(cell, start + 1 - kept, at + kept);
  for (at++; byteAt(at) === SPACE; ) at++;
  return byteAt(at) === delimiter || byteAt(at) === LINE_FEED || byteAt(at) === RETURN ? at : CLOSED_EARLY;
}

/** Gives where the record's line end is, or a fault. */
export function tokenizeRecord(start: i32, firstCell: i32, delimiter: i32, length: i32): i32 {
  hasLineEnds = false;
  let at = start - 1;
  let cell = firstCell;
  do {
    at++;
    while (byteAt(at) === SPACE) at++;
    if (byteAt(at) === QUOTE) {
      at = inline.always(tokenizeQuoted(at, cell, delimiter, length));
      if (at < 0) return at;
    } else {
      const from = at;
      at = inline.always(seek(at, delimiter));
      let to = at;
      while (to > from && byteAt(to - 1) === SPACE) to--;
      setSpan(cell, from, to);
    }
    cell++;
  } while (byteAt(at) === delimiter);
  endOfCells = cell;
  return at;
}

export function afterLineEnd(at: i32): i32 {
  if (byteAt(at) === LINE_FEED) return at + 1;
  if (byteAt(at + 1) === LINE_FEED) return at + 2;
  return byteAt(at + 1) === RETURN && byteAt(at + 2) === LINE_FEED ? at + 3 : at + 1;
}

/** Gives the number of rows. It stops at a record that is unfinished, malformed or too long. */
export function tokenizeRows(
  length: i32,
  isLast: bool,
  delimiter: i32,
  width: i32,
  mostRows: i32,
  mostRecordBytes: i32,
): i32 {
  let rows = 0;
  let at = 0;
  let line = 0;
  while (at < length && rows < mostRows) {
    const first = rows * width;
    const end = inline.always(tokenizeRecord(at, first, delimiter, length));
    if (end < 0 || (end === length && !isLast) || end - at > mostRecordBytes) break;
    const cells = endOfCells - first;
    if (cells > 1 || startOf(first) < endOf(first)) {
      if (cells !== width || (hasLineEnds && swallowsRows(at, end, delimiter, width)))
        memory.fill(SPANS + 8 * first, 0, 8 * width);
      store<i32>(4 * rows, at, OFFSETS);
      store<i32>(4 * rows++, line, LINES);
    }
    line += hasLineEnds ? 1 + lineEndsIn(at, end) : 1;
    at = afterLineEnd(end);
  }
  reached = min(at, length);
  lineEnds = line;
  return rows;
}
