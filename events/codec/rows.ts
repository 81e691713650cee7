import { type ByteReader, type ByteWriter, MalformedBytes } from './bytes.ts';
import { MAX_ROWS } from './codes.ts';
import { nameColumn, readNames, readRowCount, writeNames } from './columns.ts';
import { viewIntegers, writeIntegers } from './integers.ts';

export type StoredCell = string | number | boolean | undefined;
export type Row = Readonly<Record<string, StoredCell>>;

const KINDS = ['string', 'number', 'boolean'];
const HAS_GAPS = 4;

/** The bulkiest columns are reached by name: a property that is looked up by a variable is several times slower. */
export function cellOf(row: Row, column: string): StoredCell {
  if (column === 'cusip') return row.cusip;
  if (column === 'member') return row.member;
  if (column === 'quantity') return row.quantity;
  if (column === 'moneyCents') return row.moneyCents;
  return row[column];
}

function setCell(row: Record<string, StoredCell>, column: string, cell: StoredCell): void {
  if (column === 'cusip') row.cusip = cell;
  else if (column === 'member') row.member = cell;
  else if (column === 'quantity') row.quantity = cell;
  else row[column] = cell;
}

const NUMBERS = new Float64Array(MAX_ROWS);

function numbersOf(rows: readonly Row[], column: string): Float64Array {
  let filled = 0;
  for (const row of rows) {
    const cell = cellOf(row, column);
    if (cell !== undefined) NUMBERS[filled++] = typeof cell === 'number' ? cell : Number(cell);
  }
  return NUMBERS.subarray(0, filled);
}

function namesOf(rows: readonly Row[], column: string): StoredCell[] {
  const names = new Array<StoredCell>(rows.length);
  let filled = 0;
  for (const row of rows) {
    const cell = cellOf(row, column);
    if (cell !== undefined) names[filled++] = cell;
  }
  names.length = filled;
  return names;
}

/** Stores rows as self-describing columns. A column with no value at all is left out, so one can be added later. */
export function writeRows(out: ByteWriter, columns: readonly string[], rows: readonly Row[]): void {
  if (rows.length > MAX_ROWS) throw new RangeError(`${rows.length} rows do not fit one event`);
  out.unsigned(rows.length);
  for (const column of columns) {
    const first = rows.find((row) => row[column] !== undefined)?.[column];
    if (first === undefined) continue;
    const cells = typeof first === 'string' ? namesOf(rows, column) : numbersOf(rows, column);
    const hasGaps = cells.length < rows.length;
    out.text(column);
    out.unsigned(KINDS.indexOf(typeof first) + (hasGaps ? HAS_GAPS : 0));
    if (hasGaps) for (const row of rows) out.unsigned(row[column] === undefined ? 0 : 1);
    if (Array.isArray(cells)) writeNames(out, nameColumn(cells));
    else writeIntegers(out, cells);
  }
  out.text('');
}

/** More than any column of choices has, so that a column with a wrong one shows it among so many. */
const SAMPLED_NAMES = 16;

/**
 * A column is of one kind throughout, so a few rows stand for all: the samples hold each column's first value, its
 * first gap, and its first names. Checking those against a schema is checking every row.
 */
export function readRows(input: ByteReader): { rows: Row[]; samples: Row[] } {
  const rows = new Array(readRowCount(input)).fill(0).map((): Record<string, StoredCell> => ({}));
  const samples = new Set(rows.slice(0, 1));
  for (let column = input.text(); column !== ''; column = input.text()) {
    const header = input.unsigned();
    const filled = header >= HAS_GAPS ? rows.filter(() => input.byte() === 1) : rows;
    const kind = KINDS.at(header % HAS_GAPS);
    if (kind === undefined) throw new MalformedBytes('a column is of no known kind');
    if (kind === 'string') {
      const { names, codes } = readNames(input, filled.length);
      for (let index = 0; index < filled.length; index++) setCell(filled[index], column, names[codes[index]]);
      for (let code = 0; code < Math.min(names.length, SAMPLED_NAMES); code++) {
        const index = codes.indexOf(code);
        if (index < 0 && filled.length > 0) throw new MalformedBytes('a name is never used');
        if (index >= 0) samples.add(filled[index]);
      }
    } else {
      const values = viewIntegers(input, filled.length);
      for (let index = 0; index < filled.length; index++)
        setCell(filled[index], column, kind === 'number' ? values[index] : values[index] !== 0);
    }
    const gap = filled === rows ? undefined : rows.find((row) => row[column] === undefined);
    for (const sample of [filled.at(0), gap]) if (sample) samples.add(sample);
  }
  return { rows, samples: [...samples] };
}
