// What a spreadsheet does to a column without a word. It shows only beside the header, or beside the other cells.
import { type CellObject, SSF, utils } from '@e965/xlsx';
import { FIELDS, headerKey, squeezed } from '../fields.ts';
import { quoted } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';

const ID_HEADERS = new Set(
  [...FIELDS.values()].flat().flatMap(({ kind, name }) => (kind === 'id' ? squeezed(name) : [])),
);

/** A column's cell, with what the sheet has stored for it and where. */
export interface Stored {
  readonly cell: Cell;
  readonly object: CellObject | undefined;
  readonly r: number;
  readonly c: number;
}

const isDate = ({ object }: Stored): boolean => object?.t === 'n' && SSF.is_date(String(object.z ?? ''));
const flawIn = (stored: Stored, what: string): Cell => ({ flaw: `the cell ${utils.encode_cell(stored)} ${what}` });

/** An id is what the sheet shows, where its format only pads it or puts letters about it. */
function idOf(stored: Stored): Cell {
  const { cell, object } = stored;
  if (isDate(stored)) return flawIn(stored, 'is a date, which a spreadsheet makes of an id such as 3-1; make it text');
  const format = String(object?.z ?? '').replace(/"[^"]*"|\\./g, '');
  return Number.isInteger(cell) && /^[0-]+$/.test(format) ? (object?.w ?? cell) : cell;
}

/** A spreadsheet that expects the month first makes a date of 2/1, and leaves 25/1 as text. */
function withSwapsMarked(column: readonly Stored[]): Cell[] {
  const text = column.find(({ cell }) => typeof cell === 'string' && /^\d\d?[-/.]\d\d?[-/.]\d{2,4}\b/.test(cell))?.cell;
  const dates = text === undefined ? [] : column.filter(isDate);
  const maySwap = dates.every(({ cell }) => Number(String(cell).slice(8)) <= 12);
  return column.map((stored) =>
    text !== undefined && maySwap && isDate(stored) && String(stored.cell).slice(5, 7) !== String(stored.cell).slice(8)
      ? flawIn(stored, `was made a date though ${quoted(text)} stayed text, so its day and month may be swapped`)
      : stored.cell,
  );
}

export const cellsOfColumn = (header: string, column: readonly Stored[]): Cell[] =>
  ID_HEADERS.has(headerKey(header)) ? column.map(idOf) : withSwapsMarked(column);
