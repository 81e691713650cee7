import { pipeline, Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { messageOf } from '../errors.ts';
import type { Part } from './archives.ts';
import { FIELDS, headerKey } from './fields.ts';
import { LIMITS } from './limits.ts';
import { type Encoding, linesOf, textOf } from './text.ts';
import { UnreadableError } from './unreadable.ts';

export type Cell = string | number | boolean | undefined;

export interface TableRow {
  readonly line: number;
  readonly cells: readonly Cell[];
}

/** Rows under a header. Blank rows are left out, and cells are trimmed. */
export interface Table {
  readonly name: string;
  readonly delimiter: string;
  readonly headerLine: number;
  readonly header: readonly string[];
  rows(): AsyncIterable<TableRow> | Iterable<TableRow>;
}

/** Where in a file the rows that are still to be read begin. */
export interface Resume {
  readonly offset: number;
  readonly line: number;
}

const DELIMITERS = [',', '\t', ';', '|'];

const KNOWN_HEADERS = new Set([
  ...[...FIELDS.values()].flat().map(({ name }) => name.toLowerCase()),
  ...['type', 'close', 'closelast', 'adjclose', 'observationdate'],
]);

/** The header is the row that names the most fields; a title above it names few or none. */
function findHeader<Row extends { cells: readonly Cell[] }>(name: string, candidates: readonly Row[]): Row {
  const score = ({ cells }: Row): number =>
    new Set(cells.map((cell) => headerKey(String(cell ?? ''))).filter((key) => KNOWN_HEADERS.has(key))).size;
  const best = candidates.reduce((a, b) => (score(b) > score(a) ? b : a));
  if (score(best) > 0) return best;
  throw new UnreadableError(
    name,
    'it is neither JSON nor a table whose header names fields such as member, cusip or date',
    1,
  );
}

function tidy(cell: unknown): Cell {
  if (cell instanceof Date) return cell.toISOString();
  if (typeof cell === 'number' || typeof cell === 'boolean') return cell;
  // ="0101" is how a spreadsheet is made to keep leading zeros.
  return typeof cell === 'string' ? cell.trim().replace(/^="(.*)"$/, '$1') || undefined : undefined;
}

const isBlank = (cells: readonly Cell[]): boolean => cells.every((cell) => cell === undefined);
const asHeader = (cells: readonly Cell[]): string[] => cells.map((cell) => String(cell ?? ''));

const CSV_OPTIONS = { relax_column_count: true, relax_quotes: true, record_delimiter: '\n' };

function splitLine(text: string, delimiter: string): Cell[] {
  try {
    return (parseWhole(text, { ...CSV_OPTIONS, delimiter, ltrim: delimiter !== '\t' }).at(0) ?? []).map(tidy);
  } catch {
    return [];
  }
}

function* afterLine(text: Iterable<string>, line: number): Generator<string> {
  let left = line;
  for (const piece of text) {
    let start = 0;
    for (; left > 0 && piece.includes('\n', start); left--) start = piece.indexOf('\n', start) + 1;
    if (left === 0 && start < piece.length) yield piece.slice(start);
  }
}

async function* delimitedRows(
  name: string,
  text: Iterable<string>,
  delimiter: string,
  firstLine: number,
): AsyncGenerator<TableRow> {
  const parser = parse({ ...CSV_OPTIONS, delimiter, ltrim: delimiter !== '\t', max_record_size: LIMITS.recordBytes });
  const records: AsyncIterable<string[]> = pipeline(Readable.from(text), parser, () => {});
  let line = firstLine;
  try {
    for await (const record of records) {
      const cells = record.map(tidy);
      if (!isBlank(cells)) yield { line, cells };
      line++;
      for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser drops the rows that it had read ahead, so its own count of rows says where the bad one starts.
    const start = Math.max(line, firstLine + Number(error.records));
    const unclosed = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE';
    throw new UnreadableError(name, unclosed ? 'a quotation mark is never closed' : error.message, start);
  }
}

/** Undefined for a file with nothing in it. */
export function delimitedTable(part: Part, encoding: Encoding, resume?: Resume): Table | undefined {
  const candidates: { line: number; delimiter: string; cells: Cell[] }[] = [];
  let line = 0;
  for (const text of linesOf(textOf(part, encoding))) {
    line++;
    if (text.trim() === '') continue;
    for (const delimiter of DELIMITERS) candidates.push({ line, delimiter, cells: splitLine(text, delimiter) });
    if (candidates.length > LIMITS.linesAboveHeader * DELIMITERS.length) break;
  }
  if (candidates.length === 0) return undefined;
  const { line: headerLine, delimiter, cells } = findHeader(part.name, candidates);
  const rows = () =>
    resume
      ? delimitedRows(part.name, textOf(part, encoding, resume), delimiter, resume.line)
      : delimitedRows(part.name, afterLine(textOf(part, encoding), headerLine), delimiter, headerLine + 1);
  return { name: part.name, delimiter, headerLine, header: asHeader(cells), rows };
}

/** Every sheet that has anything in it, in order. */
export async function workbookTables({ name, file }: Part): Promise<Table[]> {
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(file.read(0, file.size)).catch((error: unknown) => {
    throw new UnreadableError(name, `the workbook cannot be read: ${messageOf(error)}`);
  });
  return sheets.flatMap(({ sheet, data }) => {
    const rows = data
      .map((cells, index) => ({ line: index + 1, cells: cells.map(tidy) }))
      .filter(({ cells }) => !isBlank(cells));
    if (rows.length === 0) return [];
    const sheetName = sheets.length > 1 ? `${name}:${sheet}` : name;
    const { line: headerLine, cells } = findHeader(sheetName, rows.slice(0, LIMITS.linesAboveHeader + 1));
    return {
      name: sheetName,
      delimiter: ',',
      headerLine,
      header: asHeader(cells),
      rows: () => rows.filter(({ line }) => line > headerLine),
    };
  });
}
