// Each takes one column of a stretch. It takes only cells that the careful reader would read the same way, and leaves
// any other to the column's dictionary.
import { type Cells, type ColumnPlan, TAKEN } from './cut.ts';
import type { Dictionary } from './dictionary.ts';
import { MOST_BYTES, MOST_ROWS, SCRATCH } from './scratch.ts';
import type { Tray } from './tray.ts';

const { input, spans, codes } = SCRATCH;
const VIEW = new DataView(input.buffer);
const NUMBERS = new Float64Array(MOST_ROWS);
const ID_BYTES = new Uint8Array(MOST_BYTES + 4);
const ID_VIEW = new DataView(ID_BYTES.buffer);
const ID_OFFSETS = new Uint32Array(MOST_ROWS + 1);
const [SPACE, QUOTE, HASH, DOLLAR, PLUS, MINUS, POINT, ZERO, COLON] = [32, 34, 35, 36, 43, 45, 46, 48, 58];
const [BACKSLASH, LOWER_E, TILDE] = [92, 101, 126];
const IS_TAKEN = TAKEN;
const [SHOWS_MARK, IN_DOUBT, ROUNDED] = [1, 2, 4];

/** The most that keep a number exact. */
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: MOST_DIGITS + 1 }, (_, power) => 10 ** power);

/** The rows that have been cut. */
export interface Grid {
  readonly rows: number;
  readonly width: number;
  readonly isJson: boolean;
  readonly decimalMark: string;
  readonly longestId: number;
  readonly tray: Tray;
}

function codesOf({ rows, tray }: Grid): Cells['codes'] {
  const [first] = codes;
  let row = 1;
  while (row < rows && codes[row] === first) row++;
  return row < rows ? tray.hold<Int32Array>(Int32Array, codes, rows) : first;
}

export function isEmpty({ rows, width }: Grid, { column }: ColumnPlan): boolean {
  for (let row = 0, span = 2 * column; column >= 0 && row < rows; row++, span += 2 * width)
    if (spans[span] !== spans[span + 1]) return false;
  return true;
}

export function takeNames(grid: Grid, { column }: ColumnPlan, dictionary: Dictionary): Cells {
  const { rows, width } = grid;
  for (let row = 0, span = 2 * column; row < rows; row++, span += 2 * width)
    codes[row] = dictionary.codeOf(spans[span], spans[span + 1]);
  return { codes: codesOf(grid) };
}

const isDigit = (at: number): boolean => (input[at] ^ ZERO) < 10;

/** Seconds would make nearly every cell a new spelling, and have no bearing on the date. Gives the cell's new end. */
function dropSeconds(start: number, end: number): number {
  let at = start + 8;
  while (at < end && input[at] !== COLON) at++;
  at += 3;
  if (at + 3 > end || input[at] !== COLON || (input[at + 1] ^ ZERO) > 5 || !isDigit(at + 2)) return end;
  let rest = at + 3;
  if (input[rest] === POINT && isDigit(rest + 1)) for (rest++; isDigit(rest); ) rest++;
  if (rest < end && (isDigit(rest) || input[rest] === COLON || !isDigit(at - 1))) return end;
  while (rest < end) input[at++] = input[rest++];
  return at;
}

export function takeDates(grid: Grid, plan: ColumnPlan, dictionary: Dictionary): Cells {
  const { rows, width } = grid;
  for (let row = 0, span = 2 * plan.column; row < rows; row++, span += 2 * width)
    if (spans[span + 1] - spans[span] > 14) spans[span + 1] = dropSeconds(spans[span], spans[span + 1]);
  return takeNames(grid, plan, dictionary);
}

/** Whether four bytes all lie from `-` to `z`, and none is a backslash. */
const isPlain = (word: number): boolean =>
  ((word | (word - 0x2d2d2d2d) | (word + 0x05050505) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & 0x80808080) === 0;

/** Copies an id that is printable ASCII, unless it may be a mark for a missing value or a spreadsheet's damage. */
function copyId(start: number, end: number, to: number): boolean {
  if (end === start || (end - start < 7 && !isDigit(end - 1))) return false;
  let at = start;
  for (; at + 4 <= end && isPlain(VIEW.getInt32(at, true)); at += 4)
    ID_VIEW.setInt32(to + at - start, VIEW.getInt32(at, true), true);
  for (; at < end; at++) {
    const byte = input[at];
    if (byte < MINUS || byte === BACKSLASH || byte > TILDE) {
      if (byte < SPACE || byte === QUOTE || byte >= BACKSLASH) return false;
      if (byte === SPACE ? at === start || at === end - 1 : byte === HASH && at === start) return false;
      if (byte === PLUS && (input[at - 1] | 32) === LOWER_E) return false;
    }
    ID_BYTES[to + at - start] = byte;
  }
  return true;
}

function isWholeNumber(start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!isDigit(at)) return false;
  return end - start <= MOST_DIGITS && input[start] !== ZERO;
}

export function takeIds(grid: Grid, { column }: ColumnPlan, dictionary: Dictionary): Cells {
  const { rows, width, isJson, longestId, tray } = grid;
  let to = 0;
  for (let row = 0, span = 2 * column; row < rows; row++, span += 2 * width) {
    const end = spans[span + 1];
    const isString = isJson && spans[span] < end && input[spans[span]] === QUOTE;
    const start = isString ? spans[span] + 1 : spans[span];
    const isTaken =
      end - start <= longestId && (isString || !isJson || isWholeNumber(start, end)) && copyId(start, end, to);
    codes[row] = isTaken ? IS_TAKEN : dictionary.codeOf(spans[span], end);
    if (isTaken) to += end - start;
    ID_OFFSETS[row + 1] = to;
  }
  if (to === 0) return { codes: codesOf(grid) };
  const ids = {
    bytes: tray.hold<Uint8Array>(Uint8Array, ID_BYTES, to),
    offsets: tray.hold<Uint32Array>(Uint32Array, ID_OFFSETS, rows + 1),
  };
  return { codes: codesOf(grid), ids };
}

/**
 * A number may show the file's decimal mark, leave it in doubt as `1.234` does, or be rounded. The first cell of each sort
 * goes to the dictionary, so that the careful reader learns of it.
 */
export function takeNumbers(
  grid: Grid,
  { column, decimals, signed, rounds }: ColumnPlan,
  dictionary: Dictionary,
): Cells {
  const { rows, width, isJson } = grid;
  const markOfText = grid.decimalMark.charCodeAt(0);
  const mostPlaces = rounds ? decimals : MOST_DIGITS;
  let sortsSeen = 0;
  let taken = 0;
  for (let row = 0, span = 2 * column; row < rows; row++, span += 2 * width) {
    const end = spans[span + 1];
    let at = spans[span];
    const isText = !isJson || input[at] === QUOTE;
    if (isJson && isText) at++;
    const isNegative = signed && input[at] === MINUS;
    if (isNegative || (isText && input[at] === DOLLAR)) at++;
    const start = at;
    let value = 0;
    for (; at < end && isDigit(at); at++) value = value * 10 + (input[at] ^ ZERO);
    const whole = at - start;
    let places = 0;
    if (at + 1 < end && input[at] === (isText ? markOfText : POINT))
      for (at++; at < end && isDigit(at) && places < mostPlaces; at++, places++)
        value = value * 10 + (input[at] ^ ZERO);
    let sort = 0;
    if (rounds && places === decimals && at < end && isDigit(at)) {
      value += Number(input[at] >= ZERO + 5);
      for (; at < end && isDigit(at); at++) if (input[at] !== ZERO) sort = ROUNDED;
    }

    const isPadded = input[start] === ZERO;
    if (places > 0 && isText) sort |= places === 3 && whole <= 3 && !isPadded ? IN_DOUBT : SHOWS_MARK;
    const isExact = at === end && whole > 0 && whole + Math.max(places, decimals) <= MOST_DIGITS;
    if (isExact) value = places > decimals ? value / POWERS[places - decimals] : value * POWERS[decimals - places];
    const isUsual = isExact && value > 0 && Math.floor(value) === value && (isText || !isPadded || whole === 1);
    if (isUsual && (sortsSeen & sort) === sort) {
      codes[row] = IS_TAKEN;
      NUMBERS[row] = isNegative ? -value : value;
      taken++;
    } else {
      if (isUsual) sortsSeen |= sort;
      codes[row] = dictionary.codeOf(spans[span], end);
    }
  }
  return {
    codes: codesOf(grid),
    numbers: taken === 0 ? undefined : grid.tray.hold<Float64Array>(Float64Array, NUMBERS, rows),
  };
}
