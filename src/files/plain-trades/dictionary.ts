import { BATCH_ROWS } from '../../../events/batching.ts';
import { CellTable, MAX_CELL_BYTES } from '../../../events/codec/cell-table.ts';
import type { NameColumn } from '../../../events/codec/columns.ts';
import { SCRATCH } from './scratch.ts';

const { input, spellings } = SCRATCH;
const VIEW = new DataView(input.buffer);
const RETURN = 13;

/** A column with more is left to the general reader. */
const MOST_SPELLINGS = 2 ** 20;
/** By spelling: its name's code in the batch, counted from 1. */
const CODE_OF = new Uint16Array(MOST_SPELLINGS);
const CODES = new Uint16Array(BATCH_ROWS);

/**
 * One column's cells as codes. Each spelling is read once, by the general reader's own rule for that field, and after
 * that it is known by its bytes.
 */
export class Dictionary {
  private readonly known = new CellTable();
  /** The length of the last cell, which the next most likely has too. */
  private usualLength = 0;
  /** By spelling. */
  private readonly names = [''];
  /** The first spelling of each name, such as `0101` before `101`. */
  private readonly firstSpellings = new Map<string, number>();
  private readonly firstSpellingOf = [0];

  constructor(
    /** Where its column starts in `spellings`. */
    private readonly first: number,
    /** Gives undefined for a cell that only the general reader should judge. */
    private readonly nameOf: (cell: string) => string | undefined,
  ) {}

  /** A known spelling holds no delimiter, so finding one at the usual length spares scanning for the cell's end. */
  read(start: number, row: number, delimiter: number): number {
    const after = input[start + this.usualLength];
    const usual = after === delimiter || after <= RETURN ? this.known.find(VIEW, start, this.usualLength, false) : 0;
    const spelling = usual || this.search(start, delimiter);
    spellings[this.first + row] = spelling;
    return spelling === 0 ? -1 : start + this.usualLength;
  }

  /** Ends a batch: codes count up in the order in which names first appear. */
  column(rows: number): NameColumn {
    const { first } = this;
    const names: string[] = [];
    CODE_OF.fill(0, 0, this.names.length);
    for (let row = 0; row < rows; row++)
      CODES[row] = (CODE_OF[spellings[first + row]] || this.firstInBatch(spellings[first + row], names)) - 1;
    return { names, codes: CODES.slice(0, rows) };
  }

  /** The number of the cell's spelling, which may be new, or 0 if it is unusual. */
  private search(start: number, delimiter: number): number {
    let length = 0;
    while (input[start + length] !== delimiter && input[start + length] > RETURN) length++;
    if (length > MAX_CELL_BYTES) return 0;
    this.usualLength = length;
    return this.known.find(VIEW, start, length, false) || this.learn(start, length);
  }

  private learn(start: number, length: number): number {
    const name = this.nameOf(String.fromCharCode(...input.subarray(start, start + length)));
    if (name === undefined || this.names.length === MOST_SPELLINGS) return 0;
    const spelling = this.known.find(VIEW, start, length, true);
    this.names.push(name);
    this.firstSpellingOf.push(this.firstSpellings.get(name) ?? spelling);
    this.firstSpellings.set(name, this.firstSpellingOf[spelling]);
    return spelling;
  }

  private firstInBatch(spelling: number, names: string[]): number {
    const first = this.firstSpellingOf[spelling];
    CODE_OF[first] ||= names.push(this.names[first]);
    CODE_OF[spelling] = CODE_OF[first];
    return CODE_OF[first];
  }
}
