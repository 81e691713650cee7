// Loads the loops of `kernel/`. Each thread has its own, and cuts one stretch at a time.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

type Place = 'SPANS' | 'OFFSETS' | 'LINES' | 'CODES' | 'NUMBERS' | 'ID_OFFSETS' | 'ID_BYTES';
type Count = 'MOST_BYTES' | 'MOST_ROWS' | 'endOfCells' | 'reached' | 'lineEnds';
type Column = [rows: number, column: number, width: number];

interface Kernel extends Record<Place | Count, { readonly value: number }> {
  readonly memory: { readonly buffer: ArrayBuffer };
  cutRecord(start: number, firstCell: number, delimiter: number, length: number): number;
  afterLineEnd(at: number): number;
  cutRows(
    length: number,
    isLast: boolean,
    delimiter: number,
    width: number,
    mostRows: number,
    mostRecordBytes: number,
  ): number;
  forgetNames(table: number): void;
  dropSeconds(...column: Column): void;
  takeNames(...rest: [...Column, table: number]): void;
  takeIds(...rest: [...Column, isJson: boolean, longest: number]): number;
  takeNumbers(
    ...rest: [...Column, isJson: boolean, mark: number, decimals: number, signed: boolean, rounds: boolean]
  ): number;
}

/** Node's types leave it out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Kernel };
};

/** The line ends in these bytes. `\r\r\n`, which text mode makes of `\r\n`, is one. */
export function lineEndsIn(bytes: Uint8Array, start: number, end: number): number {
  let found = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] === 10) found++;
    else if (bytes[at] === 13 && bytes[at + 1] !== 10 && (bytes[at + 1] !== 13 || bytes[at + 2] !== 10)) found++;
  }
  return found;
}

/** Two stray quotation marks make one cell of the rows between them. Then every line has the cells of a row. */
export function swallowsRows(start: number, end: number, delimiter: number, width: number): boolean {
  const held = MEMORY.toString('latin1', start, end).split(/[\r\n]+/);
  const isRow = (line: string): boolean => line.split(String.fromCharCode(delimiter)).length >= width;
  return held.filter(isRow).length > Math.max(1, held.length / 2);
}

/** The dictionary is that of the column which is being taken. */
export const host: { dictionary?: { codeOf(start: number, end: number): number } } = {};

// Found from the package's root, since the tests run this file from its source.
const path = join(dirname(createRequire(import.meta.url).resolve('novate/package.json')), 'dist/kernel.wasm');

export const kernel = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(path)), {
  host: {
    codeOf: (start: number, end: number) => host.dictionary?.codeOf(start, end),
    lineEndsIn: (start: number, end: number) => lineEndsIn(MEMORY, start, end),
    swallowsRows,
  },
}).exports;

/** The input is at its start. */
export const MEMORY: Buffer = Buffer.from(kernel.memory.buffer);
