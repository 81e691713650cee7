// A Parquet file that is written a row group at a time.
import { fileWriter, ParquetWriter } from 'hyparquet-writer';
import { sum } from '../../../events/amounts.ts';
import { MAX_ROWS } from '../../../events/codec/codes.ts';
import type { ColumnBlock, Part, ValueRow, Vector } from '../blocks.ts';
import type { Column } from '../report.ts';
import { Chunk } from './chunks.ts';
import { writeChunk } from './pages.ts';
import { fieldOf, numberOf, type ParquetField } from './types.ts';

/** All that is held at once. */
const GROUP_ROWS = 4 * MAX_ROWS;
const BLOCK_ROWS = 8192;

function blockOf(columns: readonly Column[], rows: readonly ValueRow[]): ColumnBlock {
  const codes = Uint32Array.from(rows.keys());
  const vectorOf = (column: Column): Vector =>
    column.kind === 'text'
      ? { values: rows.map((row) => row[column.name]), codes }
      : new Float64Array(rows.map((row) => numberOf(column, row[column.name])));
  return { length: rows.length, vectors: Object.fromEntries(columns.map((each) => [each.name, vectorOf(each)])) };
}

export function* blocksOf(columns: readonly Column[], part: Part): Generator<ColumnBlock> {
  if ('vectors' in part) return yield part;
  const rows: ValueRow[] = [];
  for (const row of part) if (rows.push(row) === BLOCK_ROWS) yield blockOf(columns, rows.splice(0));
  if (rows.length > 0) yield blockOf(columns, rows);
}

export class ParquetTable {
  private readonly fields: ParquetField[];
  private readonly file: ParquetWriter;
  private chunks: Chunk[] = [];
  private held = 0;

  constructor(path: string, columns: readonly Column[]) {
    this.fields = columns.map(fieldOf);
    const schema = [{ name: 'root', num_children: columns.length }, ...this.fields];
    this.file = new ParquetWriter({ writer: fileWriter(path), schema });
  }

  add({ length, vectors }: ColumnBlock): void {
    const { fields } = this;
    const fits =
      this.held + length <= GROUP_ROWS && this.chunks.every((each, at) => each.takes(vectors[fields[at].name]));
    if (!fits) this.endGroup();
    if (this.held === 0) this.chunks = fields.map((field) => new Chunk(field, GROUP_ROWS));
    for (const [at, chunk] of this.chunks.entries()) chunk.add(vectors[fields[at].name], length);
    this.held += length;
  }

  /** Gives the number of rows. */
  async finish(metadata: Readonly<Record<string, string>>): Promise<number> {
    this.endGroup();
    this.file.kvMetadata = Object.entries(metadata).map(([key, value]) => ({ key, value }));
    await this.file.finish();
    return Number(this.file.num_rows);
  }

  private endGroup(): void {
    if (this.held === 0) return;
    const { file, fields } = this;
    const columns = this.chunks.map((chunk, at) => writeChunk(file, fields[at], chunk.encode()));
    const bytes = sum(columns, ({ meta_data }) => Number(meta_data?.total_uncompressed_size));
    file.row_groups.push({ columns, total_byte_size: BigInt(bytes), num_rows: BigInt(this.held) });
    file.num_rows += BigInt(this.held);
    this.held = 0;
  }
}
