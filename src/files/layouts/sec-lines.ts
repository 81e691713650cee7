// The lines of a fails file, as the SEC wrote them or as another program saved them again.
import { defaultTuning } from '../../threads/tuning.ts';
import type { FilePart } from '../containers/archives.ts';
import { squeezed } from '../fields.ts';
import { NO_HEADER } from '../tables/header.ts';
import { isBlank, type Table, type TableRow } from '../tables/table.ts';
import { tablesOf } from '../tables/tables.ts';
import { UnreadableError } from '../unreadable.ts';
import { textOf } from '../values/cell.ts';

export interface FailsLine extends TableRow {
  readonly delimiter: string;
}

const HEADER = /^settlementdate\|cusip\|symbol\|quantity(fails)?\|description\|price\|*$/;
const isHeader = (names: readonly string[]): boolean => HEADER.test(names.map(squeezed).join('|'));

const noHeader = (name: string, line?: number): UnreadableError =>
  new UnreadableError(
    name,
    "expected the header of the SEC's fails files, SETTLEMENT DATE|CUSIP|SYMBOL|QUANTITY (FAILS)|DESCRIPTION|PRICE",
    line,
  );

/** The SEC's quotation marks mean nothing. But a program that saved the file again put them round what needed them. */
function unquoted(description: string): string {
  const inner = /^"((?:[^"]|"")*)"$/.exec(description)?.[1];
  return inner !== undefined && /["|]/.test(inner) ? inner.replaceAll('""', '"') : description;
}

/** Not CSV: a description may hold pipes, so only the header can tell that one more ends each line. */
function* linesWithPipes({ file }: FilePart): Generator<FailsLine | 'header'> {
  const texts = file
    .read(0, file.size)
    .toString()
    .split(/\r\r\n|\r\n?|\n/);
  let endsInPipe = false;
  for (const [index, text] of texts.entries()) {
    if (/^[\s|]*$/.test(text)) continue;
    const cells = text.split('|');
    if (!/^\d/.test(text) && isHeader(cells)) {
      endsInPipe = cells.length > 6;
      yield 'header';
      continue;
    }
    if (endsInPipe && cells.at(-1)?.trim() === '') cells.pop();
    const description = cells.length < 6 ? [] : [unquoted(cells.splice(4, cells.length - 5).join('|'))];
    const trimmed = cells.map((cell) => cell.trim());
    yield { line: index + 1, delimiter: '|', cells: trimmed.toSpliced(4, 0, ...description) };
  }
}

async function* linesOfTable({
  name,
  header,
  headerLine,
  delimiter,
  blocks,
}: Table): AsyncGenerator<FailsLine | 'header'> {
  // pandas puts its index first.
  const first = header[0] === '' ? 1 : 0;
  if (!isHeader(header.slice(first))) throw noHeader(name, headerLine);
  yield 'header';
  for await (const block of blocks(() => undefined, defaultTuning())) {
    for (let index = 0; index < block.rows; index++) {
      const { line, cells } = block.rowAt(index);
      const row = {
        line,
        delimiter,
        cells: cells.slice(first, cells.length === header.length ? first + 6 : undefined),
      };
      if (!isBlank(row)) yield isHeader(row.cells.map(textOf)) ? 'header' : row;
    }
  }
}

export async function* failsLines(part: FilePart, note: (text: string) => void): AsyncGenerator<FailsLine | 'header'> {
  const [firstLine] = part.file
    .read(0, 4096)
    .toString()
    .trimStart()
    .split(/[\r\n]/);
  if (!firstLine.includes('"') && isHeader(firstLine.split('|'))) return yield* linesWithPipes(part);
  const tables = await tablesOf(part, note).catch((error: unknown) => {
    throw error instanceof UnreadableError && error.reason === NO_HEADER ? noHeader(part.name, error.line) : error;
  });
  for (const table of tables) yield* linesOfTable(table);
}
