import { CellTable } from '../../../events/codec/cell-table.ts';
import type { NameColumn } from '../../../events/codec/columns.ts';

/**
 * One column's cells as codes. Each spelling is read once, by the general reader's own rule for that field, and after
 * that it is known by its bytes.
 */
export class Dictionary {
  readonly spellings = new CellTable();
  /** The length of the last cell, which the next most likely has too. */
  usualLength = 0;
  /** By spelling: its name, and that name's code in the current batch, counted from 1. */
  private readonly names = [''];
  private codeOf = new Uint16Array(64);
  private batchNames: string[] = [];
  /** The first spelling of each name, such as `0101` before `101`. */
  private readonly firstSpellings = new Map<string, number>();
  private readonly firstSpellingOf = [0];

  /** `read` gives undefined for a cell that only the general reader should judge. */
  constructor(private readonly read: (cell: string) => string | undefined) {}

  /** The number of a new spelling, or 0 if it is unusual. */
  learn(view: DataView, bytes: Buffer, start: number, length: number): number {
    const name = this.read(bytes.toString('latin1', start, start + length));
    if (name === undefined) return 0;
    const spelling = this.spellings.find(view, start, length, true);
    this.names.push(name);
    this.firstSpellingOf.push(this.firstSpellings.get(name) ?? spelling);
    this.firstSpellings.set(name, this.firstSpellingOf[spelling]);
    if (spelling === this.codeOf.length) this.codeOf = new Uint16Array(2 * spelling);
    return spelling;
  }

  /** Ends a batch: codes count up in the order in which names first appear. */
  column(spellings: Int32Array, codes: Uint16Array): NameColumn {
    const { codeOf } = this;
    for (let row = 0; row < codes.length; row++)
      codes[row] = (codeOf[spellings[row]] || this.firstInBatch(spellings[row])) - 1;
    const names = this.batchNames;
    this.batchNames = [];
    codeOf.fill(0);
    return { names, codes };
  }

  private firstInBatch(spelling: number): number {
    const first = this.firstSpellingOf[spelling];
    this.codeOf[first] ||= this.batchNames.push(this.names[first]);
    this.codeOf[spelling] = this.codeOf[first];
    return this.codeOf[first];
  }
}
