import type { ColumnMetaData, FileMetaData, SchemaTree } from 'hyparquet';
import { type AsyncBuffer, type ColumnData, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { sum } from '../../../../events/amounts.ts';
import { messageOf, NovateError } from '../../../errors.ts';
import type { FilePart } from '../../containers/archives.ts';
import { hasRoom, LIMITS, mostCells, mostUnpacked, NO_ROOM } from '../../limits.ts';
import { quoted, UnreadableError } from '../../unreadable.ts';
import type { Grid, Values } from '../grid.ts';
import { lengthOf, rowOfGrid, sliceOf } from '../grid.ts';
import { blocksOfGrids } from '../grid-blocks.ts';
import type { Table, TableRow } from '../table.ts';
import { cellReader, parsers, Undecoded } from './cells.ts';
import { compressors, measure } from './checks.ts';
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

/** Arrow's writers keep a timestamp's own zone only in their schema, which is searched for its name. */
function zonesIn({ key_value_metadata: entries = [] }: FileMetaData): string[] {
  const schema = Buffer.from(entries.find(({ key }) => key === 'ARROW:schema')?.value ?? '', 'base64').toString(
    'latin1',
  );
  return ['UTC', ...new Set(schema.match(/\b[A-Z][a-z]+\/[A-Z][\w/]+|[+-]\d\d:\d\d/g))].slice(0, 4);
}

/** A value and its cell take about so many bytes. */
const BYTES_A_VALUE = 24;

export async function parquetTable(
  { name, file, packedBytes }: FilePart,
  note: (text: string) => void,
): Promise<Table> {
  const damaged = (error: unknown): never => {
    if (error instanceof NovateError) throw error;
    const cause =
      error instanceof RangeError || error instanceof TypeError ? 'it is cut off or damaged' : messageOf(error);
    throw new UnreadableError(name, `the Parquet file cannot be read: ${cause}`);
  };
  const buffer: AsyncBuffer = {
    byteLength: file.size,
    slice: (start, end = file.size) => new Uint8Array(file.read(start, end - start)).buffer,
  };
  const metadata = await parquetMetadataAsync(buffer).catch(damaged);
  const root = await Promise.resolve(metadata).then(parquetSchema).catch(damaged);
  const header = root.children.map(({ element }) => element.name);
  const readers = root.children.map(({ element }) => cellReader(element, zonesIn(metadata)));
  for (const { element } of root.children.filter(({ element }) => element.type === 'INT96'))
    note(`took the times of ${quoted(element.name)}, which state no zone, as UTC, as Spark and Hive write them`);
  // The library would make doubles of decimals, so it is told that they are plain.
  for (const { element } of root.children) {
    if (element.converted_type !== 'DECIMAL') continue;
    element.converted_type = undefined;
    element.logical_type ??= { type: 'DECIMAL', precision: element.precision ?? 0, scale: element.scale ?? 0 };
  }
  const options = { file: buffer, metadata, compressors, utf8: false, parsers: parsers() };

  const bytesOf = (chunk: ColumnMetaData): Buffer =>
    file.read(Number(chunk.dictionary_page_offset || chunk.data_page_offset), Number(chunk.total_compressed_size));

  /** The bytes of each column's chunks, once they have passed their checksums and the limits. */
  function checkedChunks(group: RowGroup, spent: { bytes: number; values: number }): Map<ColumnMetaData, Buffer> {
    const chunks = new Map<ColumnMetaData, Buffer>();
    let [values, room] = [0, 0];
    for (const chunk of group.columns.flatMap(({ meta_data }) => meta_data ?? [])) {
      const bytes = bytesOf(chunk);
      const size = measure(bytes, quoted(chunk.path_in_schema[0]));
      chunks.set(chunk, bytes);
      values += size.values;
      room += size.bytes;
      spent.bytes += Math.max(size.bytes, bytes.length);
      if (spent.bytes > mostUnpacked(packedBytes))
        throw new UnreadableError(
          name,
          `it unpacks to more than ${mostUnpacked(packedBytes)} bytes, the limit for its size`,
        );
    }
    values = Math.max(values, Number(group.num_rows) * header.length);
    spent.values += values;
    if (spent.values > mostCells(packedBytes))
      throw new UnreadableError(name, `it has over ${mostCells(packedBytes)} cells, the limit for its size`);
    if (values > LIMITS.cellsInMemory)
      throw new UnreadableError(name, `a row group has over ${LIMITS.cellsInMemory} cells, which is the limit`);
    if (!hasRoom(room + BYTES_A_VALUE * values)) throw new UnreadableError(name, NO_ROOM);
    return chunks;
  }

  async function columnOf(
    field: SchemaTree,
    group: RowGroup,
    chunks: Map<ColumnMetaData, Buffer>,
    rowStart: number,
  ): Promise<Values[]> {
    const { element, path } = field;
    const rows = Number(group.num_rows);
    const [chunk, bytes] = [...chunks].find(([{ path_in_schema }]) => path_in_schema[0] === element.name) ?? [];
    if (chunk && bytes && field.children.length === 0 && element.repetition_type !== 'REPEATED') {
      const decoder = { ...options, ...chunk, element, pathInSchema: path, schemaPath: [root, field] };
      return pagesOf(bytes, rows, decoder);
    }
    const pages: Values[] = [];
    const onChunk = ({ columnData }: ColumnData) => void pages.push({ values: columnData });
    await parquetRead({ ...options, columns: [element.name], rowStart, rowEnd: rowStart + rows, onChunk });
    if (sum(pages, lengthOf) !== rows) throw new Error('its columns differ in length');
    return pages;
  }

  /** A column that cannot be decoded is an error only if it is read. */
  async function groupOf(
    group: RowGroup,
    spent: { bytes: number; values: number },
    rowStart: number,
  ): Promise<Values[][]> {
    const chunks = checkedChunks(group, spent);
    const undecoded = (error: unknown): Values[] => [
      { entries: { values: [new Undecoded(error)] }, indexes: new Int32Array(Number(group.num_rows)) },
    ];
    return Promise.all(root.children.map((field) => columnOf(field, group, chunks, rowStart).catch(undecoded)));
  }

  async function* grids(): AsyncGenerator<Grid> {
    const spent = { bytes: 0, values: 0 };
    let rowStart = 0;
    for (const group of metadata.row_groups.filter(({ num_rows }) => num_rows > 0)) {
      const rows = Number(group.num_rows);
      const pages = await groupOf(group, spent, rowStart).catch(damaged);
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
