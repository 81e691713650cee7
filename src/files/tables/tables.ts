import type { FilePart } from '../containers/archives.ts';
import type { Table } from './table.ts';

/** Each kind needs a library or WebAssembly that the others do not. */
export async function tablesOf(part: FilePart, note: (text: string) => void): Promise<Table[]> {
  if (part.kind === 'workbook') return (await import('./workbook.ts')).workbookTables(part, note);
  if (part.kind === 'parquet') return [await (await import('./parquet/table.ts')).parquetTable(part, note)];
  const table = (await import('./delimited.ts')).delimitedTable(part);
  return table ? [table] : [];
}
