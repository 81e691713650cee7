import type { FilePart } from '../containers/archives.ts';
import { startOfText } from '../containers/encoding.ts';
import { LIMITS } from '../limits.ts';
import { blocksOfText } from '../tokenizer/blocks.ts';
import { firstRecord } from '../tokenizer/delimited.ts';
import { lineEndsIn } from '../tokenizer/line-ends.ts';
import { atLine, BadValue, UnreadableError } from '../unreadable.ts';
import { textOf } from '../values/cell.ts';
import { findHeader, NO_HEADER } from './header.ts';
import { isBlank, type Table, type TableRow } from './table.ts';

const DELIMITERS = [',', '\t', ';', '|'];

interface Candidate extends TableRow {
  readonly delimiter: string;
  /** Where the next row starts. */
  readonly next: { readonly start: number; readonly firstLine: number };
}

/** The first rows, as one delimiter would cut them. A title need not be well formed. */
function firstRows(text: Buffer, from: number, delimiter: string): Candidate[] {
  const rows: Candidate[] = [];
  for (let start = from, line = 1; start < text.length && rows.length <= LIMITS.linesAboveHeader; ) {
    const rest = text.subarray(start);
    // Handing over only the line spares copying all the rest.
    const plain = /^[^\r\n]*(\r\r\n|\r\n?|\n)?/.exec(rest.toString('latin1', 0, 512));
    const oneLine = plain?.[1] && plain[0].length < 512 && !plain[0].includes('"') ? plain[0].length : undefined;
    let record: ReturnType<typeof firstRecord>;
    try {
      record = firstRecord(rest.subarray(0, oneLine), delimiter);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      const length = rest.indexOf(10) + 1 || rest.length;
      record = { cells: [{ flaw: error.message }], length };
    }
    const next = { start: start + record.length, firstLine: line + Math.max(1, lineEndsIn(rest, 0, record.length)) };
    const row = { line, cells: record.cells, delimiter, next };
    if (!isBlank(row)) rows.push(row);
    ({ start, firstLine: line } = next);
  }
  return rows;
}

/** Some programs end every row with a delimiter, but not the header, or the other way round. */
function widthOf(names: readonly string[], [first, second]: readonly TableRow[]): number {
  const named = names.findLastIndex((name) => name !== '') + 1;
  if (!first || first.cells.length < named || first.cells.slice(names.length).some((cell) => cell !== undefined))
    return names.length;
  return second?.cells.length === names.length ? names.length : first.cells.length;
}

/** Undefined for a file with nothing in it. */
export function delimitedTable(part: FilePart): Table | undefined {
  const { name, file } = part;
  const text = file.read(0, LIMITS.headBytes);
  const readings = DELIMITERS.map((delimiter) => firstRows(text, startOfText(file), delimiter));
  if (text.length === file.size && readings.some((rows) => rows.length === 0)) return undefined;
  const found = findHeader(readings);
  if (!found) {
    const [first] = readings[0].at(0)?.cells ?? [];
    throw new UnreadableError(name, typeof first === 'object' ? first.flaw : NO_HEADER, readings[0].at(0)?.line ?? 1);
  }
  const { line: headerLine, delimiter, cells, next } = found;
  const rows = readings[DELIMITERS.indexOf(delimiter)];
  const below = rows.filter(({ line }) => line > headerLine);
  const width = widthOf(cells.map(textOf), below);
  const rowOf = (bytes: Buffer, line: number): TableRow =>
    atLine(name, line, () => ({ line, cells: firstRecord(bytes, delimiter, width).cells }));
  return {
    ...{ name, delimiter, headerLine, below },
    header: Array.from({ length: width }, (_, column) => textOf(cells[column])),
    above: rows.filter(({ line }) => line < headerLine),
    endsAbruptly: !/[\r\n"]/.test(file.read(file.size - 1, 1).toString('latin1')),
    blocks: (planNow, tuning) => blocksOfText(part, { dialect: { delimiter, width }, ...next, rowOf }, planNow, tuning),
  };
}
