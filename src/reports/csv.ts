import { stringify } from 'csv-stringify/sync';
import { csvCell } from './cells.ts';
import type { Column, ReportRow } from './report.ts';

export function* csvLines(columns: readonly Column[], rows: Iterable<ReportRow>): Generator<string> {
  let records = [columns.map(({ name }) => name)];
  for (const row of rows) {
    if (records.length === 1000) {
      yield stringify(records, { eof: false });
      records = [];
    }
    records.push(columns.map((column) => csvCell(column, row[column.name])));
  }
  yield stringify(records, { eof: false });
}
