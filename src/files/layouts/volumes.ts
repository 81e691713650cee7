// The shares traded, beside the closes of a price history. They are no submission: only the simulator asks for them.

import type { ColumnReader, TableContext } from '../columns/plan.ts';
import type { Rows } from '../columns/rows.ts';
import { valueInColumn } from '../columns/rows.ts';
import { fieldNamed } from '../fields.ts';
import { readCell } from '../read-submission.ts';
import { isLettered, keyOf } from '../tables/header.ts';
import type { TableHead, TableRow } from '../tables/table.ts';
import { BadValue } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import { marksMissing, textOf } from '../values/cell.ts';
import type { LayoutOptions } from './layout.ts';
import { closeColumnOf, columnAmong, symbolRowOf } from './price-series.ts';

const HEADERS = ['volume', 'vol', 'pxvolume', 'dlyvol', 'cshtrd', 'sharesvolume', 'totalvolume'];

/** Undefined if they are not asked for, or the table has none. */
export function volumesOf(head: TableHead, closeColumn: number, { onVolume }: LayoutOptions, context: TableContext) {
  const keys = head.header.map(keyOf);
  const symbols = symbolRowOf(head)?.cells;
  const own = keys.map((key, column) => (symbols?.[column] === symbols?.[closeColumn] ? key : ''));
  const column = closeColumnOf(keys) < 0 ? -1 : columnAmong(own, isLettered(keys) ? ['v'] : HEADERS);
  if (!onVolume || column < 0) return undefined;
  /** A volume that was adjusted for a split may have a fraction. */
  function sharesIn(cell: Cell, line: number): number | undefined {
    if (cell === undefined || /^(\.|--?|#N\/?A)$/i.test(textOf(cell)) || marksMissing(textOf(cell))) return undefined;
    const shares = Number(
      readCell(fieldNamed('ClosingPrice', 'price'), cell, { line, ...context }, head.header[column]),
    );
    if (shares >= 0) return shares;
    throw new BadValue('a volume cannot be negative', head.header[column]);
  }
  return {
    column,
    reader: {
      field: 'volume',
      column,
      holds: 'numbers',
      decimals: 0,
      signed: false,
      read: sharesIn,
    } satisfies ColumnReader,
    ofRow({ cells, line }: TableRow, cusip: string, date: string): void {
      const shares = sharesIn(cells[column], line);
      if (shares !== undefined) onVolume(cusip, date, shares);
    },
    /** Gives back the rows without them. */
    ofRows(rows: Rows): Rows {
      const [cusip, date, volume] = ['cusip', 'date', 'volume'].flatMap((name) =>
        rows.columns.filter(({ field }) => field === name),
      );
      for (let row = rows.from; row < rows.to; row++) {
        const shares = valueInColumn(volume, row);
        if (typeof shares === 'number')
          onVolume(String(valueInColumn(cusip, row)), String(valueInColumn(date, row)), shares);
      }
      return { ...rows, columns: rows.columns.filter((each) => each !== volume) };
    },
  };
}
