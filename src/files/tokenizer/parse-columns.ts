// Each has the kernel parse one column of a chunk. It parses only cells that the row reader would read the same way,
// and leaves any other to the column's dictionary.

import type { SharedBuffer } from '../../threads/shared-buffer.ts';
import type { Dictionary } from './dictionary.ts';
import { host, kernel } from './kernel.ts';
import type { Cells, ColumnPlan } from './protocol.ts';
import { soleCodeOf } from './protocol.ts';
import { SCRATCH } from './scratch.ts';

const { spans, codes } = SCRATCH;

/** Whose distinct texts each of the kernel's tables of names holds. */
const tableOwners = new Array<WeakRef<Dictionary> | undefined>(16);

/** The rows that have been tokenized. */
export interface TokenizedRows {
  readonly rows: number;
  readonly width: number;
  readonly isJson: boolean;
  readonly decimalMark: string;
  readonly longestId: number;
  readonly output: SharedBuffer;
}

const codesOf = ({ rows, output }: TokenizedRows): Cells['codes'] =>
  soleCodeOf(codes.subarray(0, rows)) ?? output.hold<Int32Array>(Int32Array, codes, rows);

export function isEmpty({ rows, width }: TokenizedRows, { column }: ColumnPlan): boolean {
  for (let row = 0, span = 2 * column; column >= 0 && row < rows; row++, span += 2 * width)
    if (spans[span] !== spans[span + 1]) return false;
  return true;
}

export function parseNames(grid: TokenizedRows, { column }: ColumnPlan, dictionary: Dictionary): Cells {
  const table = column % tableOwners.length;
  const owner = tableOwners[table];
  if (owner?.deref() !== dictionary) {
    if (owner) kernel.forgetNames(table);
    tableOwners[table] = new WeakRef(dictionary);
  }
  host.dictionary = dictionary;
  kernel.parseNames(grid.rows, column, grid.width, table);
  return { codes: codesOf(grid) };
}

export function parseDates(grid: TokenizedRows, plan: ColumnPlan, dictionary: Dictionary): Cells {
  kernel.dropSeconds(grid.rows, plan.column, grid.width);
  return parseNames(grid, plan, dictionary);
}

export function parseIds(grid: TokenizedRows, { column }: ColumnPlan, dictionary: Dictionary): Cells {
  const { rows, width, isJson, longestId, output } = grid;
  host.dictionary = dictionary;
  const length = kernel.parseIds(rows, column, width, isJson, longestId);
  if (length === 0) return { codes: codesOf(grid) };
  const bytes = output.hold<Uint8Array>(Uint8Array, SCRATCH.idBytes, length);
  return {
    codes: codesOf(grid),
    ids: { bytes, offsets: output.hold<Uint32Array>(Uint32Array, SCRATCH.idOffsets, rows + 1) },
  };
}

export function parseNumbers(
  grid: TokenizedRows,
  { column, decimals, signed, rounds = false }: ColumnPlan,
  dictionary: Dictionary,
): Cells {
  const { rows, width, isJson, decimalMark, output } = grid;
  host.dictionary = dictionary;
  const parsed = kernel.parseNumbers(rows, column, width, isJson, decimalMark.charCodeAt(0), decimals, signed, rounds);
  return {
    codes: codesOf(grid),
    numbers: parsed === 0 ? undefined : output.hold<Float64Array>(Float64Array, SCRATCH.numbers, rows),
  };
}
