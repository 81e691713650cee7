// Blocks from a grid's values.

import type { TextColumn } from '../../../events/codec/columns.ts';
import { pickNumbers, pickTexts, textAt, textColumn, textsOf } from '../../../events/codec/columns.ts';
import { MAX_ID_LENGTH } from '../../../events/values.ts';
import type { Cells, ColumnPlan, TablePlan } from '../tokenizer/protocol.ts';
import { EMPTY, PARSED, soleCodeOf } from '../tokenizer/protocol.ts';
import type { Cell } from '../values/cell.ts';
import type { CellReader, Grid, PlainValues, Values } from './grid.ts';
import { lengthOf, NO_ENTRY, rowOfGrid, sliceOf } from './grid.ts';
import type { Block, BlockColumn, TableRow } from './table.ts';

const BLOCK_ROWS = 2 ** 15;
const MOST_DISTINCT = 2 ** 18;

const [OF_IDS, DIGIT] = [1, 2];
// Fixed arrays: see ADR 3.
const KINDS_OF_BYTE = new Uint8Array(256).map((_, byte) => {
  const character = String.fromCharCode(byte);
  return /\d/.test(character) ? OF_IDS | DIGIT : /[\w./:-]/.test(character) ? OF_IDS : 0;
});

/** The next row whose text is no plain id. No mark for a missing value and no spreadsheet's damage looks like one. */
function nextOddId({ bytes, offsets }: TextColumn, from: number): number {
  let row = from;
  for (; row + 1 < offsets.length; row++) {
    const end = offsets[row + 1] | 0;
    let all = OF_IDS;
    let any = 0;
    for (let at = offsets[row] | 0; at < end; at++) {
      const kind = KINDS_OF_BYTE[bytes[at]];
      all &= kind;
      any |= kind;
    }
    if (all === 0 || (any & DIGIT) === 0 || end - offsets[row] > MAX_ID_LENGTH) break;
  }
  return row;
}

function pickCodes(codes: Int32Array, indexes: Int32Array): Int32Array {
  const picked = new Int32Array(indexes.length);
  for (let row = 0; row < picked.length; row++) picked[row] = indexes[row] < 0 ? EMPTY : codes[indexes[row]];
  return picked;
}

type CellsByRow = Cells & { readonly codes: Int32Array };

/** Does for one column of values what the tokenizer does for text: it parses plain numbers and ids, and codes the rest. */
class ColumnParser<Value> {
  readonly distinct: Cell[] = [undefined, undefined];
  private readonly codes = new Map<unknown, number>();
  private readonly parsedEntries = new WeakMap<Values<Value>, CellsByRow>();

  constructor(
    private readonly plan: ColumnPlan,
    private readonly cellOf: CellReader<Value>,
  ) {}

  parse(column: Values<Value>): Cells {
    if ('indexes' in column) return this.lookUp(column.entries, column.indexes);
    const cells = this.parseRows(column);
    return { ...cells, codes: soleCodeOf(cells.codes) ?? cells.codes };
  }

  private parseRows(column: PlainValues<Value>): CellsByRow {
    const codes = new Int32Array(lengthOf(column)).fill(PARSED);
    if ('texts' in column)
      return this.plan.holds === 'ids'
        ? this.parseIds(column.texts, codes)
        : this.parseValues(textsOf(column.texts), codes);
    return this.parseValues(column.values, codes);
  }

  private parseValues(values: ArrayLike<Value | string>, codes: Int32Array): CellsByRow {
    if (this.plan.holds === 'numbers') return this.parseNumbers(values, codes);
    if (this.plan.holds === 'ids')
      return this.parseIds(
        textColumn(Array.from(values, (value) => (typeof value === 'string' ? value : ''))),
        codes,
        values,
      );
    for (let row = 0; row < codes.length; row++)
      codes[row] = row > 0 && values[row] === values[row - 1] ? codes[row - 1] : this.codeOf(values[row]);
    return { codes };
  }

  private parseIds(ids: TextColumn, codes: Int32Array, values?: ArrayLike<Value | string>): CellsByRow {
    for (let row = nextOddId(ids, 0); row < codes.length; row = nextOddId(ids, row + 1))
      codes[row] = this.codeOf(values ? values[row] : textAt(ids, row));
    return { codes, ids };
  }

  private parseNumbers(values: ArrayLike<Value | string>, codes: Int32Array): CellsByRow {
    const [numbers, scale] = [new Float64Array(codes.length), 10 ** this.plan.decimals];
    for (let row = 0; row < codes.length; row++) {
      const cell = this.cellOf(values[row]);
      // Up to 15 digits, a double stands for exactly one decimal.
      const units = typeof cell === 'number' ? Math.round(cell * scale) : 0;
      if ((this.plan.signed ? units !== 0 : units > 0) && Math.abs(units) < 1e15 && units / scale === cell)
        numbers[row] = units;
      else codes[row] = this.codeOf(values[row]);
    }
    return { codes, numbers };
  }

  /** A dictionary's entries are parsed once, however many pages use them. */
  private lookUp(entries: PlainValues<Value>, indexes: Int32Array): Cells {
    const parsed = this.parsedEntries.get(entries) ?? this.parseRows(entries);
    this.parsedEntries.set(entries, parsed);
    const sole = indexes.includes(NO_ENTRY) ? undefined : soleCodeOf(parsed.codes);
    return {
      codes: sole ?? pickCodes(parsed.codes, indexes),
      numbers: parsed.numbers && pickNumbers(parsed.numbers, indexes),
      ids: parsed.ids && pickTexts(parsed.ids, indexes),
    };
  }

  private codeOf(value: Value | string): number {
    const known = this.codes.get(value);
    if (known !== undefined) return known;
    this.codes.set(value, this.distinct.length);
    return this.distinct.push(this.cellOf(value)) - 1;
  }
}

export async function* blocksOfGrids<Value>(
  grids: AsyncIterable<Grid<Value>> | Iterable<Grid<Value>>,
  readers: readonly CellReader<Value>[],
  allRows: number,
  planNow: () => TablePlan | undefined,
): AsyncGenerator<Block<TableRow>> {
  let done = 0;
  let kept: { plan?: TablePlan; parsers: ColumnParser<Value>[] } = { parsers: [] };
  for await (const grid of grids) {
    for (let from = 0; from < grid.lines.length; from += BLOCK_ROWS) {
      const plan = planNow();
      if (plan !== kept.plan || kept.parsers.some(({ distinct }) => distinct.length > MOST_DISTINCT))
        kept = { plan, parsers: plan?.columns.map((each) => new ColumnParser(each, readers[each.column])) ?? [] };
      const lines = grid.lines.subarray(from, from + BLOCK_ROWS);
      const columns = (plan?.columns ?? []).map(({ column }, index): BlockColumn => {
        const { distinct } = kept.parsers[index];
        if (column < 0) return { codes: EMPTY, distinct };
        return { ...kept.parsers[index].parse(sliceOf(grid.columns[column], from, from + lines.length)), distinct };
      });
      done += lines.length;
      const rowAt = (row: number) => rowOfGrid(grid, readers, from + row);
      yield { rows: lines.length, plan, columns, firstLine: 0, lines, progress: done / allRows, rowAt };
    }
  }
}
