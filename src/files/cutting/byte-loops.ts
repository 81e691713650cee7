// Each has the kernel take one column of a stretch. It takes only cells that the careful reader would read the same way,
// and leaves any other to the column's dictionary.
import type { Cells, ColumnPlan } from './cut.ts';
import type { Dictionary } from './dictionary.ts';
import { host, kernel } from './kernel.ts';
import { SCRATCH } from './scratch.ts';
import type { Tray } from './tray.ts';

const { spans, codes } = SCRATCH;

/** Whose spellings each of the kernel's tables of names holds. */
const tableOwners = new Array<WeakRef<Dictionary> | undefined>(16);

/** The rows that have been cut. */
export interface Grid {
  readonly rows: number;
  readonly width: number;
  readonly isJson: boolean;
  readonly decimalMark: string;
  readonly longestId: number;
  readonly tray: Tray;
}

function codesOf({ rows, tray }: Grid): Cells['codes'] {
  const [first] = codes;
  let row = 1;
  while (row < rows && codes[row] === first) row++;
  return row < rows ? tray.hold<Int32Array>(Int32Array, codes, rows) : first;
}

export function isEmpty({ rows, width }: Grid, { column }: ColumnPlan): boolean {
  for (let row = 0, span = 2 * column; column >= 0 && row < rows; row++, span += 2 * width)
    if (spans[span] !== spans[span + 1]) return false;
  return true;
}

export function takeNames(grid: Grid, { column }: ColumnPlan, dictionary: Dictionary): Cells {
  const table = column % tableOwners.length;
  const owner = tableOwners[table];
  if (owner?.deref() !== dictionary) {
    if (owner) kernel.forgetNames(table);
    tableOwners[table] = new WeakRef(dictionary);
  }
  host.dictionary = dictionary;
  kernel.takeNames(grid.rows, column, grid.width, table);
  return { codes: codesOf(grid) };
}

export function takeDates(grid: Grid, plan: ColumnPlan, dictionary: Dictionary): Cells {
  kernel.dropSeconds(grid.rows, plan.column, grid.width);
  return takeNames(grid, plan, dictionary);
}

export function takeIds(grid: Grid, { column }: ColumnPlan, dictionary: Dictionary): Cells {
  const { rows, width, isJson, longestId, tray } = grid;
  host.dictionary = dictionary;
  const length = kernel.takeIds(rows, column, width, isJson, longestId);
  if (length === 0) return { codes: codesOf(grid) };
  const bytes = tray.hold<Uint8Array>(Uint8Array, SCRATCH.idBytes, length);
  return {
    codes: codesOf(grid),
    ids: { bytes, offsets: tray.hold<Uint32Array>(Uint32Array, SCRATCH.idOffsets, rows + 1) },
  };
}

export function takeNumbers(
  grid: Grid,
  { column, decimals, signed, rounds = false }: ColumnPlan,
  dictionary: Dictionary,
): Cells {
  const { rows, width, isJson, decimalMark, tray } = grid;
  host.dictionary = dictionary;
  const taken = kernel.takeNumbers(rows, column, width, isJson, decimalMark.charCodeAt(0), decimals, signed, rounds);
  return {
    codes: codesOf(grid),
    numbers: taken === 0 ? undefined : tray.hold<Float64Array>(Float64Array, SCRATCH.numbers, rows),
  };
}
