import { type ByteReader, type ByteWriter, MalformedBytes } from './bytes.ts';
import {
  MAX_ROWS,
  nameAt,
  nameColumn,
  readIntegers,
  readNames,
  readRowCount,
  writeIntegers,
  writeNames,
} from './columns.ts';

export type Cell = string | number | boolean | undefined;
export type Row = Readonly<Record<string, Cell>>;

const KINDS = ['string', 'number', 'boolean'];
const HAS_GAPS = 4;

/** Stores rows as self-describing columns. A column with no value at all is left out, so one can be added later. */
export function writeRows(out: ByteWriter, columns: readonly string[], rows: readonly Row[]): void {
  if (rows.length > MAX_ROWS) throw new RangeError(`${rows.length} rows do not fit one event`);
  out.unsigned(rows.length);
  for (const column of columns) {
    const cells: Cell[] = [];
    for (const row of rows) {
      const cell = row[column];
      if (cell !== undefined) cells.push(cell);
    }
    if (cells.length === 0) continue;
    const gaps = cells.length < rows.length;
    out.text(column);
    out.unsigned(KINDS.indexOf(typeof cells[0]) + (gaps ? HAS_GAPS : 0));
    if (gaps) for (const row of rows) out.unsigned(row[column] === undefined ? 0 : 1);
    if (typeof cells[0] === 'string') {
      writeNames(
        out,
        nameColumn(cells.length, (index) => String(cells[index])),
      );
    } else {
      writeIntegers(out, new Float64Array(cells.map(Number)));
    }
  }
  out.text('');
}

export function readRows(input: ByteReader): Row[] {
  const rows = Array.from({ length: readRowCount(input) }, (): Record<string, Cell> => ({}));
  for (let column = input.text(); column !== ''; column = input.text()) {
    const header = input.unsigned();
    const filled = header >= HAS_GAPS ? rows.filter(() => input.byte() === 1) : rows;
    const kind = KINDS.at(header % HAS_GAPS);
    if (kind === undefined) throw new MalformedBytes('a column is of no known kind');
    if (kind === 'string') {
      const names = readNames(input, filled.length);
      for (let index = 0; index < filled.length; index++) filled[index][column] = nameAt(names, index);
    } else {
      const values = readIntegers(input, filled.length);
      for (let index = 0; index < filled.length; index++) {
        filled[index][column] = kind === 'number' ? values[index] : values[index] !== 0;
      }
    }
  }
  return rows;
}
