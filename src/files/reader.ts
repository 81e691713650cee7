// The one reader: any file that holds submissions goes through here.

import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { hasValidCheckDigit } from '../../events/cusip.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Tuning } from '../threads/tuning.ts';
import type { TableContext } from './columns/plan.ts';
import { readBlock } from './columns/read-block.ts';
import { addRows, type Sink } from './columns/rows.ts';
import type { FilePart } from './containers/archives.ts';
import { Conventions, type DateOrder, type DecimalMark } from './conventions.ts';
import type { Doubt } from './doubt.ts';
import { nsccKindOf } from './dtcc/kinds.ts';
import type { NsccReader } from './dtcc/submissions.ts';
import { fieldNamed, squeezed } from './fields.ts';
import { Implied } from './implied.ts';
import { columnsOf, ignoredColumns } from './layouts/columns.ts';
import { companyCounts, isCompanyFacts } from './layouts/company-facts.ts';
import { firmLayout } from './layouts/firm.ts';
import { isJson, jsonLayout } from './layouts/json.ts';
import type { Layout, LayoutContext, LayoutOptions, Meaning } from './layouts/layout.ts';
import { factsOf, LeftOut } from './layouts/layout.ts';
import { netTradesLayout } from './layouts/net-trades.ts';
import { hasDatedCloses, priceLayout } from './layouts/prices.ts';
import { shareCountLayout } from './layouts/share-counts.ts';
import { submissionLayout } from './layouts/submissions.ts';
import { TableBody } from './layouts/table-body.ts';
import { readCell } from './read-submission.ts';
import type { Source, SourceFile } from './source.ts';
import type { RowWatcher } from './spool.ts';
import { Spool } from './spool.ts';
import type { Listing } from './symbols.ts';
import { Symbols } from './symbols.ts';
import type { Partition } from './tables/partitions.ts';
import { partitionOf, withPartition } from './tables/partitions.ts';
import type { Blocks, Table, TableRow } from './tables/table.ts';
import { tablesOf } from './tables/tables.ts';
import { atLine, BadValue, located, UnreadableError } from './unreadable.ts';

export type { Sink };

export interface ReadOptions extends LayoutOptions {
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  readonly signal?: AbortSignal;
  /** Told of each file before it is read. */
  readonly onFile?: (file: SourceFile) => void;
  readonly onProgress?: (bytesRead: number, bytes: number) => void;
}

const MOST_NOTES_ON_CUSIPS = 10;

/** A table with both closes and share counts is read once for each. */
async function meaningsOf(table: Table, options: LayoutOptions, context: LayoutContext): Promise<Meaning<TableRow>[]> {
  if (table.header.some((name) => squeezed(name) === 'quantityfails'))
    throw new BadValue("this is one of the SEC's fails files, which holds no submissions; use novate simulate --fails");
  const ofFirm = (await netTradesLayout(table, options, context)) ?? (await firmLayout(table, options, context));
  if (ofFirm) return [ofFirm];
  const counts = await shareCountLayout(table, options, context);
  if (!counts) return [(await priceLayout(table, options, context)) ?? submissionLayout(table, options, context)];
  const hasCloses = !options.as && hasDatedCloses(table);
  const closes = hasCloses && (await priceLayout(table, { ...options, as: 'ClosingPrice' }, context));
  return closes ? [closes, counts] : [counts];
}

/** A report of positions does not say which close it is of, so `--date` does. */
const datedPartition = ({ header }: Table, partition: Partition, { date }: LayoutOptions): Partition =>
  date !== undefined && header.some((name) => squeezed(name) === 'mark')
    ? new Map([['date', date], ...partition])
    : partition;

export interface ReadResult {
  readonly implied: Implied;
  /** For each of NSCC's trade files, the members whose sides it reports. */
  readonly reporters: ReadonlyMap<SourceFile, readonly string[]>;
  /** How the file was read, and what was left out. */
  readonly notes: string[];
  readonly doubts: Doubt[];
}

/** One reading of a file from its start. */
class Pass {
  readonly notes: string[] = [];
  readonly doubts: Doubt[] = [];
  readonly leftOut = new LeftOut();
  readonly implied = new Implied();
  nscc: NsccReader | undefined;
  hasRows = false;
  wantsCloses = false;
  private readonly hadDecimalComma: boolean;
  private oddCusips = 0;
  /** The securities that the source itself has listed so far, which its later tables may name by symbol. */
  private readonly listed: Listing[] = [];
  private symbols: Symbols | undefined;

  constructor(
    private options: ReadOptions,
    private readonly conventions: Conventions,
    private readonly sink: Sink,
    private readonly tuning: Tuning,
  ) {
    this.hadDecimalComma = conventions.decimalMark.choice === 'comma';
    const symbols = async (): Promise<Symbols> => {
      this.symbols = (this.symbols ?? (await options.symbols?.()) ?? new Symbols()).and(this.listed.splice(0));
      return this.symbols;
    };
    this.options = { ...options, symbols };
  }

  /** True if a later row settled a convention against what earlier rows assumed. The file must then be read again. */
  get mustRestart(): boolean {
    const { needsSecondReading, decimalMark } = this.conventions;
    return needsSecondReading || (decimalMark.choice === 'comma' && !this.hadDecimalComma);
  }

  async read(part: FilePart, file: SourceFile): Promise<void> {
    if (file.parts.length > 1) this.options = { ...this.options, namedByFile: true };
    if (part.note) this.notes.push(part.note);
    const { sink, options } = this;
    const { conventions, leftOut, implied } = this;
    const context = { conventions, delimiter: ',', leftOut, implied, hash: file.hash };
    const partition = partitionOf(part.name);
    sink.beginPart?.(part.name);
    const kind = nsccKindOf(part);
    if (kind) {
      this.nscc ??= new (await import('./dtcc/submissions.ts')).NsccReader(options, context);
      for await (const { submission, line } of this.nscc.read(part, kind, file)) this.add(submission, line);
      this.notes.push(`read as ${kind}`);
    } else if (isCompanyFacts(part)) {
      for (const { submission, line } of atLine(part.name, undefined, () => companyCounts(part, options, context)))
        this.add(submission, line);
      this.notes.push('read as SharesOutstanding');
    } else if (isJson(part)) {
      const { layout, blocks } = jsonLayout(part, { ...options, partition }, context);
      await this.readRows(part, blocks, layout);
    } else {
      for (const table of await tablesOf(part, (note) => this.notes.push(note)))
        await this.readTable(part, withPartition(table, datedPartition(table, partition, options)), context);
    }
  }

  private async readTable(part: FilePart, table: Table, ofPart: LayoutContext): Promise<void> {
    const context = { ...ofPart, delimiter: table.delimiter, dayZero: table.dayZero };
    const meanings = await meaningsOf(table, this.options, context).catch((error: unknown) => {
      if (!(table.mayBeNotes && error instanceof BadValue))
        throw located(error, table.name, table.headerLine || undefined);
      this.notes.push(`left out ${table.name}, taking it for notes: ${error.message}`);
      return [];
    });
    const used: number[] = [];
    this.sink.beginPart?.(table.name);
    for (const meaning of meanings) {
      if (meaning.type && !this.options.as) this.notes.push(`read as ${meaning.title ?? meaning.type}`);
      this.wantsCloses ||= meaning.type === 'ClosingPrice';
      const onVoid = (row: TableRow, isDone: boolean) =>
        meaning === meanings[0] && (isDone ? this.leftOut.add('settled') : this.leaveOutVoid(table, row, context));
      const hasOpened =
        table.header.includes('status') && (await factsOf(this.options)).books.day.latest?.ordinal === 0;
      const body = atLine(table.name, undefined, () => new TableBody(table, meaning, hasOpened, onVoid));
      await this.readRows(part, table.blocks, body);
      used.push(...body.used());
    }
    if (meanings.length === 0) return;
    const { notes, doubts } = ignoredColumns(table, used, meanings[0]);
    this.notes.push(...notes);
    this.doubts.push(...doubts);
  }

  private leaveOutVoid({ header, name }: Table, { line, cells }: TableRow, context: TableContext): void {
    this.leftOut.add('cancelled', `line ${line}${this.options.namedByFile ? ` of ${basename(name)}` : ''}`);
    const columns = columnsOf('Trade', header.map(squeezed));
    const read = (name: string) =>
      String(readCell(fieldNamed('Trade', name), cells[columns.get(name) ?? -1], { line, ...context }));
    try {
      this.sink.addCancelled?.({ tradeId: read('tradeId'), tradeDate: read('tradeDate') }, line);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
    }
  }

  private async readRows<Row>({ file }: FilePart, blocks: Blocks<Row>, layout: Layout<Row>): Promise<void> {
    for await (const block of blocks(() => layout.columnar()?.plan, this.tuning)) {
      const columnar = block.plan && layout.columnar();
      for (const each of readBlock(block, columnar)) {
        if (typeof each === 'number') {
          const line = block.firstLine + block.lines[each];
          for (const submission of layout.read(block.rowAt(each))) this.add(submission, line);
        } else {
          layout.noteColumnar?.(block.firstLine + block.lines[each.to - 1], each.type);
          addRows(this.sink, each);
          this.hasRows = true;
        }
      }
      if (this.mustRestart) return;
      this.options.onProgress?.(Math.round(block.progress * file.size), file.size);
      if (block.progress === 1) continue;
      await setImmediate();
      this.options.signal?.throwIfAborted();
    }
    this.notes.push(...layout.end());
  }

  private add(submission: Submission, line: number): void {
    if (
      submission.type === 'Security' &&
      !hasValidCheckDigit(submission.cusip) &&
      this.oddCusips++ < MOST_NOTES_ON_CUSIPS
    )
      this.notes.push(`line ${line}: the CUSIP ${submission.cusip} fails its check digit, and was taken as it is`);
    if (submission.type === 'Security') this.listed.push({ cusip: submission.cusip, symbol: submission.symbol ?? '' });
    this.sink.add(submission, line);
    this.hasRows = true;
  }
}

/** Reads every part into a fresh sink, and starts again as soon as the file overturns what was assumed of it. */
export async function readInto<S extends Sink>(
  source: Source,
  options: ReadOptions,
  newSink: () => S,
): Promise<ReadResult & { sink: S }> {
  for (let conventions = new Conventions(options, {}); ; conventions = new Conventions(options, conventions)) {
    const sink = newSink();
    const pass = new Pass({ namedByFile: source.isFolder, ...options }, conventions, sink, source.tuning);
    try {
      for await (const file of source.files()) {
        options.onFile?.(file);
        sink.beginFile?.(file);
        for (const part of file.parts) if (!pass.mustRestart) await pass.read(part, file);
        if (pass.mustRestart) break;
        if (!source.isFolder) continue;
        await setImmediate();
        options.signal?.throwIfAborted();
      }
    } catch (error) {
      if (!(error instanceof UnreadableError && pass.mustRestart)) throw error;
    }
    if (pass.mustRestart) continue;
    const { unsettled, shortCusips } = conventions;
    if (unsettled) throw new UnreadableError(source.name, unsettled.reason, unsettled.line, unsettled.field);
    if (shortCusips?.choice === 'check digit') pass.notes.push('added the check digit to CUSIPs of eight characters');
    const { unlisted } = pass.leftOut;
    if (unlisted && !pass.hasRows && pass.wantsCloses && !options.skipsShared) throw located(unlisted, source.name);
    const { notes = [], doubts = [], reporters = new Map() } = pass.nscc?.end() ?? {};
    return {
      ...{ sink, implied: pass.implied, reporters, doubts: [...pass.doubts, ...doubts] },
      notes: [...new Set([...pass.notes, ...pass.leftOut.notes(), ...notes])],
    };
  }
}

/** Reads and checks a whole file. The caller closes the spool. */
export async function spoolFile(
  source: Source,
  options: ReadOptions,
  newWatcher?: () => RowWatcher,
): Promise<ReadResult & { spool: Spool }> {
  let latest: Spool | undefined;
  try {
    const { sink: spool, ...result } = await readInto(source, options, () => {
      latest?.close();
      latest = new Spool(newWatcher?.());
      return latest;
    });
    spool.endBatch();
    return { spool, ...result };
  } catch (error) {
    latest?.close();
    throw error;
  }
}
