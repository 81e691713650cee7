// What a Parquet file is held to before any of it is unpacked.

import { brotliDecompressSync, crc32, gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import type { Compressors } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { compressors as theirs } from 'hyparquet-compressors';
import { viewOf } from '../../../../events/codec/bytes.ts';

function unzstd(input: Uint8Array, length: number): Uint8Array {
  const page = new Uint8Array(length);
  let at = 0;
  new Decompress((block) => {
    page.set(block, at);
    at += block.length;
  }).push(input, true);
  return page.subarray(0, at);
}

/** Each stops at the length that the page's header states, which has been counted against the limit. */
export const compressors: Compressors = {
  ...theirs,
  GZIP: (input, length) => new Uint8Array(gunzipSync(input, { maxOutputLength: Math.max(1, length) })),
  BROTLI: (input, length) => new Uint8Array(brotliDecompressSync(input, { maxOutputLength: Math.max(1, length) })),
  ZSTD: unzstd,
};

/** What the pages of a column chunk come to. It throws if one fails its checksum. */
export function measure(chunk: Uint8Array, column: string): { bytes: number; values: number } {
  const total = { bytes: 0, values: 0 };
  for (const reader = { view: viewOf(chunk), offset: 0 }; reader.offset < chunk.length; ) {
    const header = parquetHeader(reader);
    const { crc, compressed_page_size: packed, uncompressed_page_size: bytes } = header;
    const { num_values: values = 0 } =
      header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header ?? {};
    if (!(packed >= 0 && bytes >= 0 && values >= 0)) throw new Error(`a page of the column ${column} has no size`);
    if (crc !== undefined && crc32(chunk.subarray(reader.offset, reader.offset + packed)) !== crc >>> 0)
      throw new Error(`a page of the column ${column} fails its checksum`);
    reader.offset += packed;
    total.bytes += bytes;
    total.values += header.dictionary_page_header ? Math.max(0, values - bytes) : values;
  }
  return total;
}
