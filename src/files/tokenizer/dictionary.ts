import { CellTable, MAX_CELL_BYTES } from './cell-table.ts';
import { EMPTY } from './protocol.ts';
import { SCRATCH } from './scratch.ts';

// Fixed arrays: see ADR 3.
const { input } = SCRATCH;
const VIEW = new DataView(input.buffer);
const TEXT = Buffer.from(input.buffer);

/** Numbers one column's distinct texts, so that each is read only once and after that is known by its bytes. */
export class Dictionary {
  /** The code that the next text gets. */
  size = EMPTY + 1;
  /** The distinct texts that are new since this was last emptied. */
  readonly fresh: string[] = [];
  private readonly short = new CellTable();
  private readonly codeOfShort = [0];
  private readonly long = new Map<string, number>();

  codeOf(start: number, end: number): number {
    if (start === end) return EMPTY;
    if (end - start > MAX_CELL_BYTES) return this.codeOfLong(start, end);
    const number = this.short.find(VIEW, start, end - start);
    if (number === this.codeOfShort.length) this.codeOfShort.push(this.learn(start, end));
    return this.codeOfShort[number];
  }

  private codeOfLong(start: number, end: number): number {
    const key = TEXT.toString('latin1', start, end);
    const known = this.long.get(key);
    if (known === undefined) this.long.set(key, this.size);
    return known ?? this.learn(start, end);
  }

  private learn(start: number, end: number): number {
    this.fresh.push(TEXT.toString('utf8', start, end));
    return this.size++;
  }
}
