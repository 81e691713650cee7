// What lies where. The input starts at 0, so a place in it is its address. Pages that are never touched cost nothing.

export const MOST_BYTES: i32 = 1 << 21;
export const MOST_ROWS: i32 = 1 << 16;
/** After each array, room to read and write a vector past its end. */
const SPARE: i32 = 256;

/** Where each cell starts and ends, row after row. A row that is not of the usual form has only empty cells. */
export const SPANS: i32 = MOST_BYTES + SPARE;
/** By row: where it starts, in bytes and in lines. */
export const OFFSETS: i32 = SPANS + 16 * MOST_BYTES + SPARE;
export const LINES: i32 = OFFSETS + 4 * MOST_ROWS;

/** The column that was parsed last. */
export const CODES: i32 = LINES + 4 * MOST_ROWS;
export const NUMBERS: i32 = CODES + 4 * MOST_ROWS;
export const ID_OFFSETS: i32 = NUMBERS + 8 * MOST_ROWS;
export const ID_BYTES: i32 = ID_OFFSETS + 4 * MOST_ROWS + SPARE;

/** The powers of ten. */
export const POWERS: i32 = ID_BYTES + MOST_BYTES + SPARE;

/** Sixteen of them, with which the memory ends. The build gives it its size. */
export const NAME_TABLES: i32 = POWERS + SPARE;
export const NAME_TABLE_BYTES: i32 = 1 << 20;

/** A row's code where the kernel parsed the cell itself. */
export const PARSED: i32 = 0;

export const LINE_FEED: i32 = 10;
export const RETURN: i32 = 13;
export const SPACE: i32 = 32;
export const QUOTE: i32 = 34;
export const PLUS: i32 = 43;
export const MINUS: i32 = 45;
export const POINT: i32 = 46;
export const ZERO: i32 = 48;

export function byteAt(at: i32): i32 {
  return load<u8>(at);
}

export function isDigit(at: i32): bool {
  return (byteAt(at) ^ ZERO) < 10;
}

/** Cells are counted through all the rows. */
export function startOf(cell: i32): i32 {
  return load<i32>(8 * cell, SPANS);
}

export function endOf(cell: i32): i32 {
  return load<i32>(8 * cell, SPANS + 4);
}

export function setSpan(cell: i32, start: i32, end: i32): void {
  store<i32>(8 * cell, start, SPANS);
  store<i32>(8 * cell, end, SPANS + 4);
}

export function setCode(row: i32, code: i32): void {
  store<i32>(4 * row, code, CODES);
}
