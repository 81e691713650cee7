import type { FileMetaData, SchemaTree } from 'hyparquet';
import { type AsyncBuffer, type ColumnData, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { sum } from '../../../../events/amounts.ts';
import { messageOf } from '../../../errors.ts';
import type { FilePart } from '../../containers/archives.ts';
import { LIMITS } from '../../limits.ts';
import { UnreadableError } from '../../unreadable.ts';
import type { Grid, Values } from '../grid.ts';
import { lengthOf, rowOfGrid, sliceOf } from '../grid.ts';
import { blocksOfGrids } from '../grid-blocks.ts';
import type { Table, TableRow } from '../table.ts';
import { cellReader, parsers } from './cells.ts';
import { pagesOf } from './pages.ts';

type RowGroup = FileMetaData['row_groups'][number];

/** Cuts a row group wherever a page of any column ends. A row's line is its number, from 1. */
function* gridsOf(pages: Values[][], firstLine: number, rows: number): Generator<Grid> {
  const starts = pages.map(() => 0);
  for (let from = 0; from < rows; ) {
    const to = Math.min(...pages.map(([page], column) => starts[column] + lengthOf(page)));
    const lines = new Int32Array(to - from);
    for (let row = 0; row < lines.length; row++) lines[row] = firstLine + from + row;
    if (to > from)
      yield {
        lines,
        columns: pages.map(([page], column) => sliceOf(page, from - starts[column], to - starts[column])),
      };
    for (const [column, left] of pages.entries()) {
      if (starts[column] + lengthOf(left[0]) > to) continue;
      left.shift();
      starts[column] = to;
    }
    from = to;
  }
}

export async function parquetTable({ name, file }: FilePart): Promise<Table> {
  const damaged = (error: unknown): never => {
    throw new UnreadableError(name, `the Parquet file cannot be read: ${messageOf(error)}`);
  };
  const buffer: AsyncBuffer = {
    byteLength: file.size,
    slice: (start, end = file.size) => new Uint8Array(file.read(start, end - start)).buffer,
  };
  const metadata = await parquetMetadataAsync(buffer).catch(damaged);
  const root = parquetSchema(metadata);
  const header = root.children.map(({ element }) => element.name);
  const readers = root.children.map(({ element }) => cellReader(element));
  // The library would make doubles of decimals, so it is told that they are plain.
  for (const { element } of root.children) {
    if (element.converted_type !== 'DECIMAL') continue;
    element.converted_type = undefined;
    element.logical_type ??= { type: 'DECIMAL', precision: element.precision ?? 0, scale: element.scale ?? 0 };
  }
  const options = { file: buffer, metadata, compressors, utf8: false, parsers: parsers() };

  async function columnOf(field: SchemaTree, group: RowGroup, rowStart: number): Promise<Values[]> {
    const { element, path } = field;
    const rows = Number(group.num_rows);
    const chunk = group.columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === element.name)?.meta_data;
    if (chunk && field.children.length === 0 && element.repetition_type !== 'REPEATED') {
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      const decoder = { ...options, ...chunk, element, pathInSchema: path, schemaPath: [root, field] };
      return pagesOf(file.read(start, Number(chunk.total_compressed_size)), rows, decoder);
    }
    const pages: Values[] = [];
    const onChunk = ({ columnData }: ColumnData) => void pages.push({ values: columnData });
    await parquetRead({ ...options, columns: [element.name], rowStart, rowEnd: rowStart + rows, onChunk });
    if (sum(pages, lengthOf) !== rows) throw new Error('its columns differ in length');
    return pages;
  }

  async function* grids(): AsyncGenerator<Grid> {
    let rowStart = 0;
    for (const group of metadata.row_groups.filter(({ num_rows }) => num_rows > 0)) {
      const rows = Number(group.num_rows);
      if (rows * header.length > LIMITS.cellsInMemory) damaged(`a row group has over ${LIMITS.cellsInMemory} cells`);
      const pages = await Promise.all(root.children.map((field) => columnOf(field, group, rowStart))).catch(damaged);
      yield* gridsOf(pages, rowStart + 1, rows);
      rowStart += rows;
    }
  }

  const below: TableRow[] = [];
  for await (const grid of grids()) {
    const rows = Math.min(grid.lines.length, LIMITS.linesAboveHeader - below.length);
    for (let row = 0; row < rows; row++) below.push(rowOfGrid(grid, readers, row));
    if (below.length === LIMITS.linesAboveHeader) break;
  }
  const blocks: Table['blocks'] = (planNow) => blocksOfGrids(grids(), readers, Number(metadata.num_rows), planNow);
  return { name, delimiter: ',', headerLine: 0, header, above: [], below, blocks };
}
