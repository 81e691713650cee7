import type { Part } from '../containers/archives.ts';
import { delimitedTable } from './delimited.ts';
import type { Table } from './table.ts';

/** The libraries are slow to load, and text needs neither. */
export async function tablesOf(part: Part, note: (text: string) => void): Promise<Table[]> {
  if (part.kind === 'workbook') return (await import('./workbook.ts')).workbookTables(part, note);
  if (part.kind === 'parquet') return [await (await import('./parquet.ts')).parquetTable(part)];
  const table = delimitedTable(part);
  return table ? [table] : [];
}
