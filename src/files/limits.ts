import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';

/** Each lies well above real use, and is refused before the memory is spent. */
export const LIMITS = {
  /** One line of a table, or one JSON submission. */
  recordBytes: 1_000_000,
  /** The start of a text, which tells its encoding and holds its header. */
  headBytes: 2_000_000,
  jsonDepth: 16,
  /** What a gzip or zip file may unpack to. A record day's trades are about 15 GB. */
  unzippedBytes: 64 * 2 ** 30,
  /** Past its first megabytes, an archive may not unpack to more than this many times its size. Tables reach 30. */
  unzipRatio: 200,
  unzipRatioFromBytes: 16 * 2 ** 20,
  zipEntries: 10_000,
  /** Packing can make millions of rows of a few bytes. Past the first so many, a file holds at most so many for each of its bytes. */
  cellsFrom: 1_000_000,
  cellsAByte: 200,
  /** The same for submissions that are recorded one by one, and not in batches. */
  documentsFrom: 10_000,
  documentsAByte: 5,
  companyFactsBytes: 64 * 2 ** 20,
  /** A workbook is read in memory. This is the size of its XML. */
  workbookBytes: 512 * 2 ** 20,
  /** So is a row group of a Parquet file. This is the rows times the columns, of that or of a sheet. */
  cellsInMemory: 100_000_000,
  /** How far down the header of a table may lie. */
  linesAboveHeader: 50,
  /** Totals and notes below a table. */
  linesBelowTable: 50,
} as const;

export const mostCells = (packedBytes: number): number => Math.max(LIMITS.cellsFrom, LIMITS.cellsAByte * packedBytes);

export const mostDocuments = (packedBytes: number): number =>
  Math.max(LIMITS.documentsFrom, LIMITS.documentsAByte * packedBytes);

export const mostUnpacked = (packedBytes: number): number =>
  Math.min(LIMITS.unzippedBytes, Math.max(LIMITS.unzipRatioFromBytes, packedBytes * LIMITS.unzipRatio));

/** The share of the heap, and of the machine's memory, that a file may fill. Running out would end the whole process. */
const MOST_OF_MEMORY = 0.75;

/** Whether there is room for so many more bytes. */
export function hasRoom(bytes = 0): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  const machine = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return used + bytes < MOST_OF_MEMORY * limit && process.memoryUsage.rss() + bytes < MOST_OF_MEMORY * machine;
}

export const NO_ROOM = 'it needs more memory than this process has left. Split the file, or raise --max-old-space-size';
