// Loads the loops of `kernel/`. Each thread has its own, and tokenizes one chunk at a time. Node reserves 10 GiB of address
// space for each, so whatever leads here is imported only when a file needs it.

import { readFileSync } from 'node:fs';
import { packageFile } from '../../package-files.ts';
import { lineEndsIn } from './line-ends.ts';

type Place = 'SPANS' | 'OFFSETS' | 'LINES' | 'CODES' | 'NUMBERS' | 'ID_OFFSETS' | 'ID_BYTES';
type Count = 'MOST_BYTES' | 'MOST_ROWS' | 'endOfCells' | 'reached' | 'lineEnds';
type ColumnArguments = [rows: number, column: number, width: number];

interface Kernel extends Record<Place | Count, { readonly value: number }> {
  readonly memory: { readonly buffer: ArrayBuffer };
  tokenizeRecord(start: number, firstCell: number, delimiter: number, length: number): number;
  afterLineEnd(at: number): number;
  tokenizeRows(
    length: number,
    isLast: boolean,
    delimiter: number,
    width: number,
    mostRows: number,
    mostRecordBytes: number,
  ): number;
  forgetNames(table: number): void;
  dropSeconds(...column: ColumnArguments): void;
  parseNames(...rest: [...ColumnArguments, table: number]): void;
  parseIds(...rest: [...ColumnArguments, isJson: boolean, longest: number]): number;
  parseNumbers(
    ...rest: [...ColumnArguments, isJson: boolean, mark: number, decimals: number, signed: boolean, rounds: boolean]
  ): number;
}

/** Node's types leave it out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Kernel };
};

/** Two stray quotation marks make one cell of the rows between them. Then every line has the cells of a row. */
export function swallowsRows(start: number, end: number, delimiter: number, width: number): boolean {
  const held = MEMORY.toString('latin1', start, end).split(/[\r\n]+/);
  const isRow = (line: string): boolean => line.split(String.fromCharCode(delimiter)).length >= width;
  return held.filter(isRow).length > Math.max(1, held.length / 2);
}

/** The dictionary is that of the column which is being parsed. */
export const host: { dictionary?: { codeOf(start: number, end: number): number } } = {};

export const kernel = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(packageFile('dist/kernel.wasm'))), {
  host: {
    codeOf: (start: number, end: number) => host.dictionary?.codeOf(start, end),
    lineEndsIn: (start: number, end: number) => lineEndsIn(MEMORY, start, end),
    swallowsRows,
  },
}).exports;

/** The input is at its start. */
export const MEMORY: Buffer = Buffer.from(kernel.memory.buffer);
