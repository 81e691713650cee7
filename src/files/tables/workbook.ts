import { type CellObject, read, SSF, utils, type WorkBook, type WorkSheet } from '@e965/xlsx';
import { Decimal } from '../../../events/amounts.ts';
import { messageOf, NovateError } from '../../errors.ts';
import type { FilePart } from '../containers/archives.ts';
import { hasRoom, LIMITS, mostCells, NO_ROOM } from '../limits.ts';
import { atLine, BadValue, quoted, UnreadableError } from '../unreadable.ts';
import { type Cell, textOf, tidy } from '../values/cell.ts';
import { dateOfSerial } from '../values/read-date.ts';
import { blocksOfGrids } from './grid-blocks.ts';
import { findHeader, looksLikeDate, NO_HEADER, score } from './header.ts';
import { cellsOfColumn } from './sheet-columns.ts';
import type { Table, TableRow } from './table.ts';
import { plainWorkbook } from './workbook-parts.ts';

/** A spreadsheet keeps 15 digits of a number, and makes zeros of the rest. */
const ROUNDED_FROM = 1e15;
const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];

function cellOf({ t, v, f, F, z, w }: CellObject, place: () => string, dayZero: string | undefined): Cell {
  const flaw = (what: string): Cell => ({ flaw: `the cell ${place()} ${what}` });
  if (t === 'e') return flaw(`holds the error ${w ?? 'of a formula'}`);
  if (t === 'z' || v === undefined || Number.isNaN(v))
    return (f ?? F) === undefined ? undefined : flaw('is a formula with no value; open the workbook and save it again');
  if (typeof v === 'string') return tidy(v);
  if (typeof v !== 'number') return typeof v === 'boolean' ? v : v.toISOString();
  if (Math.abs(v) >= ROUNDED_FROM)
    return flaw('is a number of over 15 digits, which a spreadsheet rounds; make it text');
  const format = String(z ?? '');
  if (/[€£¥]|\[\$(?!USD)[A-Z]{3}/.test(format)) return flaw('is shown in a currency other than US dollars');
  if (format.replace(/"[^"]*"|\\./g, '').includes('%')) return `${new Decimal(v).times(100).toSignificantDigits(15)}%`;
  return v >= 1 && v < 3e6 && SSF.is_date(format) ? dateOfSerial(v, dayZero) : v;
}

function rowsOf(sheet: WorkSheet, dayZero: string | undefined): TableRow[] {
  const rows: { line: number; cells: Cell[] }[] = [];
  const data: (CellObject[] | undefined)[] = sheet['!data'] ?? [];
  if (data.length > MOST_ROWS) throw new BadValue(`a sheet has at most ${MOST_ROWS} rows`);
  data.forEach((objects = [], r) => {
    const cells: Cell[] = [];
    // Only the places that are filled are visited, however far apart they lie.
    for (const c of Object.keys(objects).map(Number)) {
      const cell = cellOf(objects[c], () => utils.encode_cell({ r, c }), dayZero);
      if (cell !== undefined) cells[c] = cell;
    }
    if (cells.length > MOST_COLUMNS) throw new BadValue(`a sheet has at most ${MOST_COLUMNS} columns`);
    if (cells.length > 0) rows[r] = { line: r + 1, cells };
  });
  let merged = 0;
  // A cell merged down over several rows is stored only in the first, but is shown for all.
  for (const { s, e } of sheet['!merges'] ?? []) {
    const cell = rows[s.r]?.cells[s.c];
    if (cell === undefined) continue;
    for (let r = s.r + 1; r <= Math.min(e.r, rows.length - 1); r++) {
      if (++merged > MOST_ROWS * 16) throw new BadValue('its merged cells overlap');
      if (rows[r]) rows[r].cells[s.c] = cell;
    }
  }
  return rows.filter(Boolean);
}

function tableOf(
  name: string,
  sheet: WorkSheet,
  all: readonly TableRow[],
  dayZero: string | undefined,
  most: number,
): Table | undefined {
  const found = findHeader([all.slice(0, LIMITS.linesAboveHeader + 1)]);
  if (!found) return undefined;
  const rows = all.filter(({ line }) => line > found.line);
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), found.cells.length);
  const header = Array.from({ length: width }, (_, column) => textOf(found.cells[column]));
  if (width * rows.length > most)
    throw new UnreadableError(
      name,
      `its table spans over ${most} cells, the limit for its size; clear the cells far to its right`,
    );
  if (!hasRoom(8 * width * rows.length)) throw new UnreadableError(name, NO_ROOM);
  const grid = {
    lines: Int32Array.from(rows, ({ line }) => line),
    columns: header.map((heading, c) => ({
      values: cellsOfColumn(
        heading,
        rows.map(({ line, cells }) => ({ cell: cells[c], object: sheet['!data']?.[line - 1]?.[c], r: line - 1, c })),
      ),
    })),
  };
  return {
    ...{ name, delimiter: ',', dayZero, headerLine: found.line, header },
    above: all.filter(({ line }) => line < found.line),
    below: rows.slice(0, LIMITS.linesAboveHeader),
    blocks: (planNow) =>
      blocksOfGrids<Cell>(
        [grid],
        header.map(() => (cell) => cell),
        rows.length,
        planNow,
      ),
  };
}

async function open(part: FilePart): Promise<WorkBook> {
  try {
    return read(await plainWorkbook(part), { dense: true, cellNF: true, cellHTML: false, sheetStubs: true });
  } catch (error) {
    if (error instanceof NovateError) throw error;
    throw new UnreadableError(part.name, `the workbook is damaged: ${messageOf(error)}`);
  }
}

/** The table of each sheet that is in sight and has one, in order. Any other sheet with something in it is noted. */
export async function workbookTables(part: FilePart, note: (text: string) => void): Promise<Table[]> {
  const { SheetNames: names, Sheets: sheets, Workbook: book } = await open(part);
  const dayZero = book?.WBProps?.date1904 ? '1904-01-01' : undefined;
  const leftOut: string[] = [];
  const most = Math.min(LIMITS.cellsInMemory, mostCells(part.packedBytes));
  const tables = names.flatMap((sheetName, index) => {
    const sheet: WorkSheet | undefined = sheets[sheetName];
    const leaveOut = (why: string): [] => {
      leftOut.push(`left out the sheet ${quoted(sheetName)}, which ${why}`);
      return [];
    };
    if (book?.Sheets?.[index]?.Hidden) return leaveOut('is hidden');
    if (!sheet) throw new UnreadableError(part.name, `the sheet ${quoted(sheetName)} is damaged`);
    if (sheet['!type'] === 'chart') return leaveOut('is a chart');
    const rows = atLine(part.name, undefined, () => rowsOf(sheet, dayZero));
    if (rows.length === 0) return [];
    const table = tableOf(names.length > 1 ? `${part.name}:${sheetName}` : part.name, sheet, rows, dayZero, most);
    return table ?? leaveOut('has no header that names a field');
  });
  if (tables.length === 0 && leftOut.length > 0)
    throw new UnreadableError(part.name, names.length > 1 ? `no table is left: ${leftOut.join('; ')}` : NO_HEADER);
  leftOut.forEach(note);
  const isSlight = ({ header, below }: Table): boolean =>
    score({ line: 0, cells: header }) < 2 && !looksLikeDate(textOf(below.at(0)?.cells[0]));
  return tables.every(isSlight) ? tables : tables.map((table) => ({ ...table, mayBeNotes: isSlight(table) }));
}
