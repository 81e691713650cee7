// The one reader: any file that holds submissions goes through here.
import { setImmediate } from 'node:timers/promises';
import { hasValidCheckDigit } from '../../events/cusip.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Part } from './archives.ts';
import { Conventions, type DateOrder, type DecimalMark } from './conventions.ts';
import type { DiskFile } from './disk-file.ts';
import { jsonRecords } from './json-records.ts';
import { type LayoutOptions, layoutOf } from './layout.ts';
import { spoolPlainTrades } from './plain-trades/plain-trades.ts';
import { readJsonSubmission } from './read-submission.ts';
import type { Source } from './source.ts';
import { Spool } from './spool.ts';
import { delimitedTable, type Resume, type Table, type TableRow, workbookTables } from './tables.ts';
import { encodingOf, startsAsJson, textOf } from './text.ts';
import { atLine, BadValue, UnreadableError } from './unreadable.ts';

export interface ReadOptions extends LayoutOptions {
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytesRead: number, bytes: number) => void;
}

/** Where read submissions go. */
export interface Sink {
  add(submission: Submission, line: number): void;
}

/** A row with too many cells has an unquoted delimiter, and would be misread in silence. */
function checkWidth({ header, delimiter }: Table, { cells }: TableRow): void {
  const named = header.findLastIndex((name) => name !== '') + 1;
  const tooMany = cells.slice(header.length).some((cell) => cell !== undefined);
  if (!tooMany) return;
  const hint = `a value that holds ${JSON.stringify(delimiter)} needs quotation marks`;
  throw new BadValue(`the row has ${cells.length} cells, but the header has ${named}; ${hint}`);
}

const repeatsHeader = ({ header }: Table, { cells }: TableRow): boolean =>
  header.every((name, column) => name === String(cells[column] ?? '').replace('\ufeff', ''));

class Pass {
  readonly notes: string[] = [];
  readonly conventions: Conventions;
  private rows = 0;
  private file: DiskFile | undefined;

  constructor(
    private readonly options: ReadOptions,
    private readonly sink: Sink,
  ) {
    this.conventions = new Conventions(options);
  }

  async read(part: Part, resume?: Resume): Promise<void> {
    this.file = part.file;
    if (part.isWorkbook) {
      for (const table of await workbookTables(part)) await this.readTable(table);
      return;
    }
    const encoding = encodingOf(part, resume?.offset);
    if (encoding === 'windows-1252') this.notes.push('it is not UTF-8, and was read as Windows-1252');
    if (startsAsJson(part, encoding)) return this.readJson(part.name, textOf(part, encoding));
    const table = delimitedTable(part, encoding, resume);
    if (table) await this.readTable(table);
  }

  private async readJson(name: string, text: Iterable<string>): Promise<void> {
    for (const { line, value } of jsonRecords(name, text)) {
      const at = { conventions: this.conventions, delimiter: ',', line };
      this.add(
        atLine(name, line, () => readJsonSubmission(value, at, this.options)),
        line,
      );
      if (++this.rows % 8192 === 0) await this.breathe();
    }
  }

  private async readTable(table: Table): Promise<void> {
    const layout = await layoutOf(table, this.options).catch((error: unknown) =>
      atLine(table.name, table.headerLine, () => {
        throw error;
      }),
    );
    for await (const row of table.rows()) {
      if (repeatsHeader(table, row)) continue;
      atLine(table.name, row.line, () => {
        checkWidth(table, row);
        for (const submission of layout.read(row, this.conventions)) this.add(submission, row.line);
      });
      if (++this.rows % 8192 === 0) await this.breathe();
    }
    if (layout.type && !this.options.as) this.notes.push(`read as ${layout.type}`);
    this.notes.push(...layout.notes());
  }

  private add(submission: Submission, line: number): void {
    if (submission.type === 'Security' && !hasValidCheckDigit(submission.cusip) && this.notes.length < 10) {
      this.notes.push(`line ${line}: the CUSIP ${submission.cusip} fails its check digit, and was taken as it is`);
    }
    this.sink.add(submission, line);
  }

  private async breathe(): Promise<void> {
    if (this.file) this.options.onProgress?.(this.file.cursor, this.file.size);
    await setImmediate();
    this.options.signal?.throwIfAborted();
  }
}

/** Reads every part into a fresh sink, and again if the file settles its conventions only after a doubtful value. */
export async function readInto<S extends Sink>(
  source: Source,
  options: ReadOptions,
  newSink: () => S,
): Promise<{ sink: S; notes: string[] }> {
  const sink = newSink();
  const pass = new Pass(options, sink);
  for (const part of source.parts) await pass.read(part);
  const { dateOrder, decimalMark, needsSecondReading, unsettled } = pass.conventions;
  if (unsettled) throw new UnreadableError(source.name, unsettled.reason, unsettled.line, unsettled.field);
  if (!needsSecondReading) return { sink, notes: pass.notes };
  return readInto(source, { ...options, dateOrder: dateOrder.choice, decimalMark: decimalMark.choice }, newSink);
}

/** Undefined if the file is no plain table of trades, or if what follows its plain part casts doubt on that part. */
async function readPlainFirst({ parts }: Source, options: ReadOptions, spool: Spool): Promise<string[] | undefined> {
  const resume = parts.length === 1 ? await spoolPlainTrades(parts[0], options, spool) : undefined;
  if (!resume) return undefined;
  const pass = new Pass(options, spool);
  await pass.read(parts[0], resume);
  const { unsettled, needsSecondReading, decimalMark } = pass.conventions;
  return unsettled || needsSecondReading || decimalMark.choice === 'comma' ? undefined : pass.notes;
}

/** Reads and checks a whole file. The caller closes the spool. */
export async function spoolFile(source: Source, options: ReadOptions): Promise<{ spool: Spool; notes: string[] }> {
  let spool = new Spool();
  const startAgain = (): Spool => {
    spool.close();
    spool = new Spool();
    return spool;
  };
  try {
    const notes = (await readPlainFirst(source, options, spool)) ?? (await readInto(source, options, startAgain)).notes;
    spool.endRun();
    return { spool, notes };
  } catch (error) {
    spool.close();
    throw error;
  }
}
