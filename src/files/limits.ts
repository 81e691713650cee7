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
  zipEntries: 1000,
  /** A workbook is read in memory. This is the size of its XML. */
  workbookBytes: 512 * 2 ** 20,
  /** So is a row group of a Parquet file. This is the rows times the columns, of that or of a sheet. */
  cellsInMemory: 100_000_000,
  /** How far down the header of a table may lie. */
  linesAboveHeader: 50,
  /** Totals and notes below a table. */
  linesBelowTable: 50,
} as const;
