// A flat column's pages, kept as the dictionaries, numbers and bytes that they are. The library's own reader would make
// an object of each value, so it is used only for the rarer encodings.

import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { ByteReader, viewOf } from '../../../../events/codec/bytes.ts';
import type { TextColumn } from '../../../../events/codec/columns.ts';
import { copyShort } from '../../../../events/codec/columns.ts';
import type { PlainValues, Values } from '../grid.ts';
import { lengthOf, NO_ENTRY } from '../grid.ts';

export type Decoder = Parameters<typeof convert>[1];
type Header = ReturnType<typeof parquetHeader>;

const readerOf = (bytes: Uint8Array) => ({ view: viewOf(bytes), offset: 0 });

/** Each text follows its length in four bytes. */
function textsIn(page: Uint8Array, count: number): TextColumn {
  const [bytes, offsets] = [new Uint8Array(page.length), new Uint32Array(count + 1)];
  const [source, target] = [viewOf(page), viewOf(bytes)];
  for (let row = 0, to = 0; row < count; row++) {
    const length = source.getUint32(to + 4 * row, true);
    copyShort(source, to + 4 * row + 4, target, to, length);
    to += length;
    offsets[row + 1] = to;
  }
  return { bytes, offsets };
}

/** Undefined if one is too large to be exact as a number. */
function int64sIn(page: Uint8Array, count: number): Float64Array | undefined {
  const [view, numbers] = [viewOf(page), new Float64Array(count)];
  for (let row = 0; row < count; row++) {
    const high = view.getInt32(8 * row + 4, true);
    if (Math.abs(high) >= 2 ** 20) return undefined;
    numbers[row] = high * 2 ** 32 + view.getUint32(8 * row, true);
  }
  return numbers;
}

function plainValues(page: Uint8Array, count: number, decoder: Decoder): PlainValues {
  const { type, type_length, converted_type, logical_type } = decoder.element;
  const annotation = logical_type?.type ?? converted_type ?? 'none';
  if (type === 'BYTE_ARRAY' && ['none', 'STRING', 'UTF8'].includes(annotation)) return { texts: textsIn(page, count) };
  const isSigned =
    logical_type?.type === 'INTEGER' ? logical_type.isSigned : ['none', 'DECIMAL', 'INT_64'].includes(annotation);
  const numbers = type === 'INT64' && isSigned ? int64sIn(page, count) : undefined;
  return { values: numbers ?? convert(readPlain(readerOf(page), decoder.type, count, type_length), decoder) };
}

function unpackBits(view: DataView, start: number, width: number, into: Int32Array): void {
  const mask = 2 ** width - 1;
  for (let row = 0, bit = 0; row < into.length; row++, bit += width)
    into[row] = (view.getInt32(start + (bit >>> 3), true) >>> (bit & 7)) & mask;
}

/** The format's runs of repeated and of bit-packed numbers. A single repeated number is given as itself. */
function runsIn(bytes: Uint8Array, width: number, count: number): Int32Array | number {
  if (width > 25) throw new Error('a dictionary has too many entries');
  // Four bytes are read at a time.
  const padded = new Uint8Array(bytes.length + 4);
  padded.set(bytes);
  const [view, input] = [viewOf(padded), new ByteReader(bytes)];
  let numbers: Int32Array | undefined;
  for (let row = 0; row < count; ) {
    const header = input.unsigned();
    const [isPacked, size] = [header % 2 === 1, Math.floor(header / 2)];
    const [start, rows] = [input.offset, Math.min(count - row, isPacked ? 8 * size : size)];
    input.skip(Math.ceil(((isPacked ? rows : 1) * width) / 8));
    const repeated = view.getInt32(start, true) & (2 ** width - 1);
    if (!isPacked && rows === count) return repeated;
    numbers ??= new Int32Array(count);
    if (isPacked) unpackBits(view, start, width, numbers.subarray(row, row + rows));
    else numbers.fill(repeated, row, row + rows);
    row += rows;
  }
  return numbers ?? 0;
}

const spread = (runs: Int32Array | number, count: number): Int32Array =>
  typeof runs === 'number' ? new Int32Array(count).fill(runs) : runs;

/** A data page's values, unpacked. Unless every row has one, `present` has a 1 for those that do. */
function unpacked(body: Uint8Array, header: Header, rows: number, { element, codec, compressors }: Decoder) {
  const { data_page_header_v2: second, uncompressed_page_size: size } = header;
  const input = new ByteReader(second ? body : decompressPage(body, size, codec, compressors));
  const isRequired = element.repetition_type === 'REQUIRED';
  const levels = input.raw(
    second?.definition_levels_byte_length ?? (isRequired ? 0 : viewOf(input.raw(4)).getUint32(0, true)),
  );
  const present = isRequired ? 1 : runsIn(levels, 1, rows);
  const rest = input.raw(input.remaining);
  // The second version of the format packs the values alone.
  const isPacked = second && second.is_compressed !== false && size > levels.length;
  return {
    present: present === 1 ? undefined : spread(present, rows),
    page: isPacked ? decompressPage(rest, size - levels.length, codec, compressors) : rest,
  };
}

function indexesIn(page: Uint8Array, count: number, entries: number): Int32Array {
  const indexes = spread(page[0] > 0 ? runsIn(page.subarray(1), page[0], count) : 0, count);
  for (let row = 0; row < count; row++)
    if (indexes[row] >= entries) throw new Error('a value lies outside its dictionary');
  return indexes;
}

function dataValues(
  { page, present }: ReturnType<typeof unpacked>,
  rows: number,
  dictionary: PlainValues | undefined,
  decoder: Decoder,
): Values {
  const count = present?.reduce((total, each) => total + each, 0) ?? rows;
  const entries = dictionary ?? plainValues(page, count, decoder);
  const indexes = dictionary && indexesIn(page, count, lengthOf(dictionary));
  if (!present) return indexes ? { entries, indexes } : entries;
  let next = 0;
  return { entries, indexes: present.map((each) => (each === 0 ? NO_ENTRY : indexes ? indexes[next++] : next++)) };
}

/** The values of one column in one row group, page by page. It throws if they are damaged. */
export function pagesOf(chunk: Uint8Array, rows: number, decoder: Decoder): Values[] {
  const pages: Values[] = [];
  const reader = readerOf(chunk);
  let dictionary: PlainValues | undefined;
  for (let left = rows; left > 0; ) {
    const header = parquetHeader(reader);
    const body = chunk.subarray(reader.offset, reader.offset + header.compressed_page_size);
    const data = header.data_page_header ?? header.data_page_header_v2;
    if (header.dictionary_page_header) {
      const page = decompressPage(body, header.uncompressed_page_size, decoder.codec, decoder.compressors);
      const { num_values: count } = header.dictionary_page_header;
      if (count > 8 * page.length) throw new Error('a dictionary is longer than its page');
      dictionary = plainValues(page, count, decoder);
    } else if (!data || data.num_values > left) {
      throw new Error('its columns differ in length');
    } else if (data.encoding === 'PLAIN' || data.encoding.endsWith('_DICTIONARY')) {
      const page = unpacked(body, header, data.num_values, decoder);
      pages.push(
        dataValues(
          page,
          data.num_values,
          data.encoding === 'PLAIN' ? undefined : (dictionary ?? { values: [] }),
          decoder,
        ),
      );
    } else {
      pages.push({ values: readPage(readerOf(body), header, decoder, undefined, undefined, 0).data ?? [] });
    }
    reader.offset += body.length;
    if (data) left -= lengthOf(pages[pages.length - 1]);
  }
  return pages;
}
