// The one reader: any file that holds submissions goes through here.

import { setImmediate } from 'node:timers/promises';
import { hasValidCheckDigit } from '../../events/cusip.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Tuning } from '../threads/tuning.ts';
import { readBlock } from './columns/read-block.ts';
import { addRows, type Sink } from './columns/rows.ts';
import type { FilePart } from './containers/archives.ts';
import { Conventions, type DateOrder, type DecimalMark } from './conventions.ts';
import { squeezed } from './fields.ts';
import { isJson, jsonLayout } from './layouts/json.ts';
import type { Layout, LayoutOptions } from './layouts/layout.ts';
import { priceLayout } from './layouts/prices.ts';
import { shareCountLayout } from './layouts/share-counts.ts';
import { submissionLayout } from './layouts/submissions.ts';
import { TableBody } from './layouts/table-body.ts';
import type { Source } from './source.ts';
import { Spool } from './spool.ts';
import type { Blocks, Table } from './tables/table.ts';
import { tablesOf } from './tables/tables.ts';
import { BadValue, located, UnreadableError } from './unreadable.ts';

export type { Sink };

export interface ReadOptions extends LayoutOptions {
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytesRead: number, bytes: number) => void;
}

const MOST_NOTES_ON_CUSIPS = 10;

/** One reading of a file from its start. */
class Pass {
  readonly notes: string[] = [];
  private readonly hadDecimalComma: boolean;
  private oddCusips = 0;

  constructor(
    private readonly options: ReadOptions,
    private readonly conventions: Conventions,
    private readonly sink: Sink,
    private readonly tuning: Tuning,
  ) {
    this.hadDecimalComma = conventions.decimalMark.choice === 'comma';
  }

  /** True if a later row settled a convention against what earlier rows assumed. The file must then be read again. */
  get mustRestart(): boolean {
    const { needsSecondReading, decimalMark } = this.conventions;
    return needsSecondReading || (decimalMark.choice === 'comma' && !this.hadDecimalComma);
  }

  async read(part: FilePart): Promise<void> {
    if (part.note) this.notes.push(part.note);
    if (isJson(part)) {
      const { layout, blocks } = jsonLayout(part, this.options, { conventions: this.conventions, delimiter: ',' });
      return this.readRows(part, blocks, layout);
    }
    for (const table of await tablesOf(part, (note) => this.notes.push(note))) {
      const meaning = await this.meaningOf(table).catch((error: unknown) => {
        if (!(table.mayBeNotes && error instanceof BadValue))
          throw located(error, table.name, table.headerLine || undefined);
        this.notes.push(`left out ${table.name}, taking it for notes: ${error.message}`);
      });
      if (!meaning) continue;
      if (meaning.type && !this.options.as) this.notes.push(`read as ${meaning.type}`);
      await this.readRows(part, table.blocks, new TableBody(table, meaning));
    }
  }

  private async meaningOf(table: Table) {
    if (table.header.some((name) => squeezed(name) === 'quantityfails'))
      throw new BadValue(
        "this is one of the SEC's fails files, which holds no submissions; use novate simulate --fails",
      );
    const context = { conventions: this.conventions, delimiter: table.delimiter, dayZero: table.dayZero };
    return (
      (await shareCountLayout(table, this.options, context)) ??
      (await priceLayout(table, this.options, context)) ??
      submissionLayout(table, this.options, context)
    );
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
    this.sink.add(submission, line);
  }
}

/** Reads every part into a fresh sink, and starts again as soon as the file overturns what was assumed of it. */
export async function readInto<S extends Sink>(
  source: Source,
  options: ReadOptions,
  newSink: () => S,
): Promise<{ sink: S; notes: string[] }> {
  for (let conventions = new Conventions(options, {}); ; conventions = new Conventions(options, conventions)) {
    const sink = newSink();
    const pass = new Pass(options, conventions, sink, source.tuning);
    try {
      for (const part of source.parts) if (!pass.mustRestart) await pass.read(part);
    } catch (error) {
      if (!(error instanceof UnreadableError && pass.mustRestart)) throw error;
    }
    if (pass.mustRestart) continue;
    const { unsettled, shortCusips } = conventions;
    if (unsettled) throw new UnreadableError(source.name, unsettled.reason, unsettled.line, unsettled.field);
    if (shortCusips?.choice === 'check digit') pass.notes.push('added the check digit to CUSIPs of eight characters');
    return { sink, notes: [...new Set(pass.notes)] };
  }
}

/** Reads and checks a whole file. The caller closes the spool. */
export async function spoolFile(source: Source, options: ReadOptions): Promise<{ spool: Spool; notes: string[] }> {
  let latest: Spool | undefined;
  try {
    const { sink: spool, notes } = await readInto(source, options, () => {
      latest?.close();
      latest = new Spool();
      return latest;
    });
    spool.endBatch();
    return { spool, notes };
  } catch (error) {
    latest?.close();
    throw error;
  }
}
