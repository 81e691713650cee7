// Blocks from cells that a library has already cut, as those of a workbook or a Parquet file are.
import { textColumn } from '../../../events/codec/columns.ts';
import { type ColumnPlan, EMPTY, type Plan, TAKEN } from '../cutting/cut.ts';
import type { Cell } from '../values/cell.ts';
import type { Block, Column, TableRow } from './table.ts';

const BLOCK_ROWS = 2 ** 15;
const MOST_SPELLINGS = 2 ** 18;
/** No mark for a missing value and no spreadsheet's damage looks like this. */
const PLAIN_ID = /^(?=\D*\d)[\w./:-]{1,64}$/;

/** Rows by column. */
export interface Grid {
  readonly lines: Int32Array;
  readonly columns: readonly (readonly Cell[])[];
}

class Dictionary {
  readonly spellings: Cell[] = [undefined, undefined];
  private readonly codes = new Map<Cell, number>([[undefined, EMPTY]]);

  column(cells: readonly Cell[], { holds, decimals, signed }: ColumnPlan): Column {
    const { spellings } = this;
    const codes = new Int32Array(cells.length).fill(TAKEN);
    const numbers = holds === 'numbers' ? new Float64Array(cells.length) : undefined;
    const ids = holds === 'ids' ? new Array<string>(cells.length).fill('') : undefined;
    const scale = 10 ** decimals;
    for (let row = 0; row < cells.length; row++) {
      const cell = cells[row];
      // Up to 15 digits, a double stands for exactly one decimal.
      const units = numbers && typeof cell === 'number' ? Math.round(cell * scale) : 0;
      if (numbers && (signed ? units !== 0 : units > 0) && Math.abs(units) < 1e15 && units / scale === cell)
        numbers[row] = units;
      else if (ids && typeof cell === 'string' && PLAIN_ID.test(cell)) ids[row] = cell;
      else codes[row] = this.codes.get(cell) ?? this.learn(cell);
    }
    return { codes, numbers, ids: ids && textColumn(ids), spellings };
  }

  private learn(cell: Cell): number {
    this.codes.set(cell, this.spellings.length);
    return this.spellings.push(cell) - 1;
  }
}

export async function* blocksOfGrids(
  grids: AsyncIterable<Grid> | Iterable<Grid>,
  allRows: number,
  planNow: () => Plan | undefined,
): AsyncGenerator<Block<TableRow>> {
  let done = 0;
  let kept: { plan?: Plan; dictionaries: Dictionary[] } = { dictionaries: [] };
  for await (const grid of grids) {
    for (let from = 0; from < grid.lines.length; from += BLOCK_ROWS) {
      const plan = planNow();
      if (plan !== kept.plan || kept.dictionaries.some(({ spellings }) => spellings.length > MOST_SPELLINGS))
        kept = { plan, dictionaries: plan?.columns.map(() => new Dictionary()) ?? [] };
      const lines = grid.lines.subarray(from, from + BLOCK_ROWS);
      const columns = (plan?.columns ?? []).map((each, index) =>
        each.column < 0
          ? { codes: EMPTY, spellings: kept.dictionaries[index].spellings }
          : kept.dictionaries[index].column(grid.columns[each.column].slice(from, from + lines.length), each),
      );
      done += lines.length;
      const rowAt = (row: number) => ({ line: lines[row], cells: grid.columns.map((cells) => cells[from + row]) });
      yield { rows: lines.length, plan, columns, firstLine: 0, lines, progress: done / allRows, rowAt };
    }
  }
}
