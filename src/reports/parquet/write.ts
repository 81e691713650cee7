// A report as a new Parquet file, which appears whole or not at all.
import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { codeOf, InputError, messageOf } from '../../errors.ts';
import type { Parts } from '../blocks.ts';
import type { ReportResult } from '../reports.ts';
import { blocksOf, ParquetTable } from './table.ts';

/** The report as it was written. `rows` is how many it has. */
export interface ParquetResult extends ReportResult<number> {
  readonly file: string;
}

const taken = (file: string) => new InputError(`${file} already exists; name a new file`);

function metadataOf({ name, date, position, markings, headline, notes }: ReportResult<unknown>) {
  return {
    'novate.report': name,
    ...(date !== null && { 'novate.date': date }),
    'novate.position': String(position),
    'novate.markings': JSON.stringify(markings),
    ...(headline !== undefined && { 'novate.headline': headline }),
    'novate.notes': JSON.stringify(notes),
  };
}

export async function writeParquet(
  report: ReportResult<Parts>,
  file: string,
  signal?: AbortSignal,
): Promise<ParquetResult> {
  if (file === '') throw new InputError('name the file to write');
  if (existsSync(file)) throw taken(file);
  const draft = join(dirname(file), `.novate-${randomUUID()}.tmp`);
  try {
    const table = new ParquetTable(draft, report.columns);
    for await (const part of report.rows) {
      for (const block of blocksOf(report.columns, part)) {
        table.add(block);
        await setImmediate(); // lets a signal in
        signal?.throwIfAborted();
      }
    }
    const rows = await table.finish(metadataOf(report));
    closeSync(openSync(file, 'wx')); // a rename alone would replace a file that has appeared meanwhile
    renameSync(draft, file);
    return { ...report, rows, file };
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw taken(file);
    const isOfFiles = /^E[A-Z]+$/.test(codeOf(error) ?? '');
    throw isOfFiles ? new InputError(`cannot write ${file}: ${messageOf(error).split(',')[0]}`) : error;
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
}
