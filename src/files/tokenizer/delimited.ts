// Delimited text, as the kernel tokenizes it.

import { LIMITS } from '../limits.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { type Cell, tidy } from '../values/cell.ts';
import { kernel, MEMORY, swallowsRows } from './kernel.ts';
import { lineEndsIn } from './line-ends.ts';
import type { Extent } from './protocol.ts';
import { endInput, roomFor, SCRATCH } from './scratch.ts';

const { input, spans } = SCRATCH;
const [NEVER_CLOSED, CLOSED_EARLY] = [-1, -2];
const MOST_RECORD_BYTES = LIMITS.recordBytes;

export function tokenizeDelimited(length: number, isLast: boolean, delimiter: string, width: number): Extent {
  const rows = kernel.tokenizeRows(length, isLast, delimiter.charCodeAt(0), width, roomFor(width), MOST_RECORD_BYTES);
  return { rows, bytes: kernel.reached.value, lineEnds: kernel.lineEnds.value, isFull: rows === roomFor(width) };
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
  const end = kernel.tokenizeRecord(0, 0, delimiter.charCodeAt(0), length);
  if (end === NEVER_CLOSED) throw new BadValue('a quotation mark is never closed');
  if (end === CLOSED_EARLY)
    throw new BadValue('a quotation mark is stray: the cell that it opens does not end at the next one');
  if (end > MOST_RECORD_BYTES) throw new BadValue(`the line is longer than ${MOST_RECORD_BYTES} bytes`);
  if (width !== undefined && lineEndsIn(input, 0, end) > 0 && swallowsRows(0, end, delimiter.charCodeAt(0), width))
    throw new BadValue('a quotation mark is stray: the cell that it opens takes in the rows below');
  const cells: Cell[] = [];
  for (let span = 0; span < 2 * kernel.endOfCells.value; span += 2)
    cells.push(cellOfSpan(MEMORY.toString('utf8', spans[span], spans[span + 1])));
  return { cells, length: Math.min(kernel.afterLineEnd(end), length) };
}
