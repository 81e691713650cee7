// Cuts delimited text into cells. A quotation mark counts only at the start of a cell, and must then also end it.
import { LIMITS } from '../limits.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { type Cell, tidy } from '../values/cell.ts';
import type { Extent } from './cut.ts';
import { endInput, hasRoom, lineEndsIn, SCRATCH } from './scratch.ts';

const { input, spans, offsets, lines } = SCRATCH;
const VIEW = new DataView(input.buffer);
const TEXT = Buffer.from(input.buffer);
const [LINE_FEED, RETURN, SPACE, QUOTE] = [10, 13, 32, 34];
const [NEVER_CLOSED, CLOSED_EARLY] = [-1, -2];
const MOST_RECORD_BYTES = LIMITS.recordBytes;

/** Of the record that was cut last: where its spans end, and whether a quoted cell ran over a line end. */
const LAST = new Int32Array(2);

/** The next line end or `wanted`, four bytes at a time. */
function seek(start: number, wanted: number): number {
  const pattern = Math.imul(wanted, 0x01010101);
  for (let at = start; ; ) {
    const word = VIEW.getInt32(at, true);
    const others = word ^ pattern;
    const found = ((((others - 0x01010101) | 0) & ~others) | (((word - 0x0e0e0e0e) | 0) & ~word)) & 0x80808080;
    if (found === 0) {
      at += 4;
      continue;
    }
    at += (31 - Math.clz32(found & ~((found - 1) | 0))) >>> 3;
    const byte = input[at];
    if (byte === wanted || byte === LINE_FEED || byte === RETURN) return at;
    at++;
  }
}

/** Where the cell ends. Its span keeps its quotation marks only if more than they must be taken out. */
function cutQuoted(start: number, span: number, delimiter: number, length: number): number {
  let kept = 0;
  let at = seek(start + 1, QUOTE);
  for (; input[at] !== QUOTE || input[at + 1] === QUOTE; at = seek(at + 1, QUOTE)) {
    if (at >= length) return NEVER_CLOSED;
    if (input[at] === QUOTE) at++;
    else LAST[1] = 1;
    kept = 1;
  }
  spans[span] = start + 1 - kept;
  spans[span + 1] = at + kept;
  for (at++; input[at] === SPACE; ) at++;
  return input[at] === delimiter || input[at] === LINE_FEED || input[at] === RETURN ? at : CLOSED_EARLY;
}

/** Gives where the record's line end is, or a fault. */
function cutRecord(start: number, firstSpan: number, delimiter: number, length: number): number {
  LAST[1] = 0;
  for (let at = start, span = firstSpan; ; at++, span += 2) {
    while (input[at] === SPACE) at++;
    if (input[at] === QUOTE) {
      at = cutQuoted(at, span, delimiter, length);
      if (at < 0) return at;
    } else {
      const from = at;
      at = seek(at, delimiter);
      let to = at;
      while (to > from && input[to - 1] === SPACE) to--;
      spans[span] = from;
      spans[span + 1] = to;
    }
    if (input[at] !== delimiter) {
      LAST[0] = span + 2;
      return at;
    }
  }
}

function afterLineEnd(at: number): number {
  if (input[at] === LINE_FEED) return at + 1;
  if (input[at + 1] === LINE_FEED) return at + 2;
  return input[at + 1] === RETURN && input[at + 2] === LINE_FEED ? at + 3 : at + 1;
}

/** Two stray quotation marks make one cell of the rows between them. Then every line has the cells of a row. */
function swallowsRows(start: number, end: number, delimiter: string, width: number): boolean {
  const held = TEXT.toString('latin1', start, end).split(/[\r\n]+/);
  return held.filter((line) => line.split(delimiter).length >= width).length > Math.max(1, held.length / 2);
}

export function cutDelimited(length: number, isLast: boolean, delimiter: string, width: number): Extent {
  const byte = delimiter.charCodeAt(0);
  let [rows, at, line] = [0, 0, 0];
  while (at < length && hasRoom(rows, width)) {
    const first = 2 * rows * width;
    const end = cutRecord(at, first, byte, length);
    if (end < 0 || (end === length && !isLast) || end - at > MOST_RECORD_BYTES) break;
    const cells = (LAST[0] - first) >> 1;
    if (cells > 1 || spans[first] < spans[first + 1]) {
      if (cells !== width || (LAST[1] === 1 && swallowsRows(at, end, delimiter, width)))
        spans.fill(0, first, first + 2 * width);
      offsets[rows] = at;
      lines[rows++] = line;
    }
    line += LAST[1] === 1 ? 1 + lineEndsIn(input, at, end) : 1;
    at = afterLineEnd(end);
  }
  return { rows, bytes: Math.min(at, length), lineEnds: line, isFull: !hasRoom(rows, width) };
}

/** The cell that a span's text stands for. */
export function cellOfSpan(text: string): Cell {
  if (text.startsWith('"'))
    return tidy(
      text
        .slice(1, -1)
        .replaceAll('""', '"')
        .replace(/\r\r\n|\r\n?/g, '\n'),
    );
  if (!text.includes('"') || text.split('"').length % 2 === 1) return tidy(text.replace(/^\s+"([^"]*)"$/, '$1'));
  return { flaw: `${quoted(text)} has a stray quotation mark`, text };
}

/** The first record in these bytes, and how many of them it takes. Given the table's width, it is checked for rows. */
export function firstRecord(bytes: Uint8Array, delimiter: string, width?: number): { cells: Cell[]; length: number } {
  const length = Math.min(bytes.length, MOST_RECORD_BYTES + 1);
  input.set(bytes.subarray(0, length));
  endInput(length);
  const end = cutRecord(0, 0, delimiter.charCodeAt(0), length);
  if (end === NEVER_CLOSED) throw new BadValue('a quotation mark is never closed');
  if (end === CLOSED_EARLY)
    throw new BadValue('a quotation mark is stray: the cell that it opens does not end at the next one');
  if (end > MOST_RECORD_BYTES) throw new BadValue(`the line is longer than ${MOST_RECORD_BYTES} bytes`);
  if (LAST[1] === 1 && width !== undefined && swallowsRows(0, end, delimiter, width))
    throw new BadValue('a quotation mark is stray: the cell that it opens takes in the rows below');
  const cells: Cell[] = [];
  for (let span = 0; span < LAST[0]; span += 2)
    cells.push(cellOfSpan(TEXT.toString('utf8', spans[span], spans[span + 1])));
  return { cells, length: Math.min(afterLineEnd(end), length) };
}
