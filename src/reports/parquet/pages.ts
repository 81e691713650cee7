// Lays a column chunk out as pages: its dictionary if it has one, and one page of data.
import { ByteWriter, type ParquetWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import type { Encoded } from './chunks.ts';
import type { ParquetField } from './types.ts';

type ColumnChunk = ParquetWriter['row_groups'][number]['columns'][number];
type Header = Omit<Parameters<typeof writePageHeader>[1], 'uncompressed_page_size' | 'compressed_page_size'>;

export function writeChunk(
  file: ParquetWriter,
  field: ParquetField,
  { present, values, dictionary }: Encoded,
): ColumnChunk {
  const { writer } = file;
  const start = writer.offset;
  let saved = 0;
  function writePage(header: Header, body: Uint8Array): bigint {
    const { offset } = writer;
    const compressed = file.compressors.SNAPPY(body);
    writePageHeader(writer, {
      ...header,
      uncompressed_page_size: body.length,
      compressed_page_size: compressed.length,
    });
    writer.appendBytes(compressed);
    saved += body.length - compressed.length;
    return BigInt(offset);
  }

  const levels = new ByteWriter();
  writeRleBitPackedHybrid(levels, present, 1);
  const body = new ByteWriter(4 + levels.offset + values.length);
  body.appendUint32(levels.offset);
  body.appendBytes(levels.getBytes());
  body.appendBytes(values);

  const encoding = dictionary ? 'RLE_DICTIONARY' : 'PLAIN';
  const dictionaryOffset =
    dictionary &&
    writePage(
      { type: 'DICTIONARY_PAGE', dictionary_page_header: { num_values: dictionary.size, encoding: 'PLAIN' } },
      dictionary.values,
    );
  const dataOffset = writePage(
    {
      type: 'DATA_PAGE',
      data_page_header: {
        num_values: present.length,
        encoding,
        definition_level_encoding: 'RLE',
        repetition_level_encoding: 'RLE',
      },
    },
    body.getBytes(),
  );
  return {
    file_offset: BigInt(start),
    meta_data: {
      type: field.type,
      path_in_schema: [field.name],
      encodings: dictionary ? ['PLAIN', 'RLE', encoding] : ['PLAIN', 'RLE'],
      codec: 'SNAPPY',
      num_values: BigInt(present.length),
      total_compressed_size: BigInt(writer.offset - start),
      total_uncompressed_size: BigInt(writer.offset - start + saved),
      dictionary_page_offset: dictionaryOffset,
      data_page_offset: dataOffset,
    },
  };
}
