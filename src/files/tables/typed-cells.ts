// Blocks from cells that a library has already cut, as those of a workbook or a Parquet file are.
import { textColumn } from '../../../events/codec/columns.ts';
import { type ColumnPlan, EMPTY, type Plan, TAKEN } from '../cutting/cut.ts';
import type { Cell } from '../values/cell.ts';
import type { Block, Column, TableRow } from './table.ts';

const BLOCK_ROWS = 2 ** 15;
const MOST_SPELLINGS = 2 ** 18;
/** No mark for a missing value and no spreadsheet's damage looks like this. */
const PLAIN_ID = /^(?=\D*\d)[\w./:-]{1,64}$/;

/** A column as its library gives it. A value is made a cell only when that is needed. */
export interface Values<Value> {
  readonly values: ArrayLike<Value>;
  cellOf(value: Value): Cell;
}

export interface Grid<Value> {
  readonly lines: Int32Array;
  readonly columns: readonly Values<Value>[];
}

export const rowOfGrid = <Value>({ lines, columns }: Grid<Value>, row: number): TableRow => ({
  line: lines[row],
  cells: columns.map(({ values, cellOf }) => cellOf(values[row])),
});

class Dictionary {
  readonly spellings: Cell[] = [undefined, undefined];
  private readonly codes = new Map<unknown, number>();

  column<Value>(
    { values, cellOf }: Values<Value>,
    from: number,
    rows: number,
    { holds, decimals, signed }: ColumnPlan,
  ): Column {
    const { spellings } = this;
    const codes = new Int32Array(rows).fill(TAKEN);
    const numbers = holds === 'numbers' ? new Float64Array(rows) : undefined;
    const ids = holds === 'ids' ? new Array<string>(rows).fill('') : undefined;
    const scale = 10 ** decimals;
    for (let row = 0; row < rows; row++) {
      const value = values[from + row];
      const cell = numbers && cellOf(value);
      // Up to 15 digits, a double stands for exactly one decimal.
      const units = numbers && typeof cell === 'number' ? Math.round(cell * scale) : 0;
      if (numbers && (signed ? units !== 0 : units > 0) && Math.abs(units) < 1e15 && units / scale === cell)
        numbers[row] = units;
      else if (ids && typeof value === 'string' && PLAIN_ID.test(value)) ids[row] = value;
      else if (row > 0 && value === values[from + row - 1]) codes[row] = codes[row - 1];
      else codes[row] = this.codes.get(value) ?? this.learn(value, cellOf(value));
    }
    return { codes, numbers, ids: ids && textColumn(ids), spellings };
  }

  private learn(value: unknown, cell: Cell): number {
    this.codes.set(value, this.spellings.length);
    return this.spellings.push(cell) - 1;
  }
}

export async function* blocksOfGrids<Value>(
  grids: AsyncIterable<Grid<Value>> | Iterable<Grid<Value>>,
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
          : kept.dictionaries[index].column(grid.columns[each.column], from, lines.length, each),
      );
      done += lines.length;
      const rowAt = (row: number) => rowOfGrid(grid, from + row);
      yield { rows: lines.length, plan, columns, firstLine: 0, lines, progress: done / allRows, rowAt };
    }
  }
}
