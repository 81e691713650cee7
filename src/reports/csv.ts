import { stringify } from 'csv-stringify/sync';
import type { Parts } from './blocks.ts';
import { csvCell } from './cells.ts';
import { type Column, presentPart, type ReportRow } from './report.ts';

export function* csvLines(columns: readonly Column[], rows: Iterable<ReportRow>, header = true): Generator<string> {
  let records = header ? [columns.map(({ name }) => name)] : [];
  for (const row of rows) {
    if (records.length === 1000) {
      yield stringify(records, { eof: false });
      records = [];
    }
    records.push(columns.map((column) => csvCell(column, row[column.name])));
  }
  if (records.length > 0) yield stringify(records, { eof: false });
}

export async function* csvOfParts(columns: readonly Column[], parts: Parts): AsyncGenerator<Iterable<string>> {
  yield csvLines(columns, []);
  for await (const part of parts) yield csvLines(columns, presentPart(columns, part), false);
}
