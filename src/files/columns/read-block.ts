// The row reader sees each distinct cell once. A row with a cell that it does not accept is read as a whole.

import type { Block, BlockColumn } from '../tables/table.ts';
import { EMPTY, PARSED } from '../tokenizer/protocol.ts';
import { BadValue } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import type { Columnar, ColumnReader } from './plan.ts';
import type { Rows } from './rows.ts';

const [UNSEEN, GOOD, BAD] = [0, 1, 2];

/** What became of one dictionary's cells. */
class Verdicts {
  readonly values: unknown[] = [];
  /** How many have been read and found good. */
  private good = 0;
  private states = new Uint8Array(16).fill(GOOD, PARSED, PARSED + 1);

  constructor(
    private readonly distinct: readonly Cell[],
    private readonly reader: ColumnReader,
  ) {}

  /** Marks the rows whose cells are not known to be good, and says whether there may be any. */
  mark({ codes }: BlockColumn, marks: Uint8Array): boolean {
    const { distinct, values } = this;
    while (values.length < distinct.length) values.push(undefined);
    if (this.states.length < distinct.length) {
      const larger = new Uint8Array(2 * distinct.length);
      larger.set(this.states);
      this.states = larger;
    }
    const { states } = this;
    if (typeof codes === 'number') {
      if (states[codes] !== GOOD) marks.fill(1);
      return states[codes] !== GOOD;
    }
    const areAllGood = this.good === distinct.length - 1 - Number(states[EMPTY] !== GOOD);
    if (areAllGood && (states[EMPTY] === GOOD || !codes.includes(EMPTY))) return false;
    for (let row = 0; row < codes.length; row++) marks[row] |= states[codes[row]] ^ GOOD;
    return true;
  }

  isGood({ codes }: BlockColumn, row: number, line: number): boolean {
    const code = typeof codes === 'number' ? codes : codes[row];
    if (this.states[code] === UNSEEN) {
      try {
        this.values[code] = this.reader.read(this.distinct[code], line);
        this.states[code] = GOOD;
        this.good++;
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        this.states[code] = BAD;
      }
    }
    return this.states[code] === GOOD;
  }
}

const known = new WeakMap<readonly Cell[], Verdicts>();

/** A block in order: runs of ordinary rows as columns, and between them the number of each row that is not. */
export function* readBlock(block: Block<unknown>, columnar: Columnar | undefined): Generator<Rows | number> {
  const { rows, firstLine, lines } = block;
  if (!columnar) {
    for (let row = 0; row < rows; row++) yield row;
    return;
  }
  const marks = new Uint8Array(rows);
  let hasMarks = false;
  const verdicts = block.columns.map((column, index) => {
    const found = known.get(column.distinct) ?? new Verdicts(column.distinct, columnar.readers[index]);
    known.set(column.distinct, found);
    if (found.mark(column, marks)) hasMarks = true;
    return found;
  });
  const columns = columnar.readers.flatMap(({ field, decimals }, index) =>
    field === undefined ? [] : { ...block.columns[index], field, decimals, values: verdicts[index].values },
  );
  const { isOrdinary: passes, converted = (run) => run } = columnar;
  const run = (from: number, to: number): Rows =>
    converted({ type: columnar.plan.type, columns, firstLine, lines, from, to });
  let from = 0;
  for (let row = 0; (hasMarks || passes) && row < rows; row++) {
    if (marks[row] === 0 && !passes) continue;
    let isOrdinary = true;
    // Every cell is looked at, since a number may stand for others of its sort that the kernel parsed.
    for (let index = 0; marks[row] !== 0 && index < verdicts.length; index++)
      if (!verdicts[index].isGood(block.columns[index], row, firstLine + lines[row])) isOrdinary = false;
    if (isOrdinary && (passes?.(columns, row) ?? true)) continue;
    if (from < row) yield run(from, row);
    yield row;
    from = row + 1;
  }
  if (from < rows) yield run(from, rows);
}
