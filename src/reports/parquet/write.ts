// A report as a new Parquet file, which appears whole or not at all.

import { setImmediate } from 'node:timers/promises';
import { writeNewFile } from '../../log/saving.ts';
import type { Parts } from '../blocks.ts';
import type { ReportResult } from '../reports.ts';
import { blocksOf, ParquetTable } from './table.ts';

/** The report as it was written. `rows` is how many it has. */
export interface ParquetResult extends ReportResult<number> {
  readonly file: string;
}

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

export function writeParquet(report: ReportResult<Parts>, file: string, signal?: AbortSignal): Promise<ParquetResult> {
  return writeNewFile(file, async (draft) => {
    const table = new ParquetTable(draft, report.columns);
    for await (const part of report.rows) {
      for (const block of blocksOf(report.columns, part)) {
        table.add(block);
        await setImmediate(); // lets a signal in
        signal?.throwIfAborted();
      }
    }
    return { ...report, rows: await table.finish(metadataOf(report)), file };
  });
}
