import {
  type AsyncBuffer,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { Decimal } from '../../../events/amounts.ts';
import { dateOfDay } from '../../../events/dates.ts';
import { messageOf } from '../../errors.ts';
import type { Part } from '../containers/archives.ts';
import { LIMITS } from '../limits.ts';
import { quoted, UnreadableError } from '../unreadable.ts';
import { type Cell, tidy } from '../values/cell.ts';
import { dateOfUnixTime } from '../values/read-date.ts';
import type { Table } from './table.ts';
import { blocksOfGrids, type Grid, rowOfGrid } from './typed-cells.ts';

const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

const bigintOf = (bytes: Uint8Array): bigint =>
  BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`));

/** As a number only while that stands for exactly one decimal, as it does up to 15 digits. */
function decimalOf(units: bigint | number, scale: number): Cell {
  const rough = Number(units);
  if (Math.abs(rough) < 1e13 && scale < POWERS.length) return rough / POWERS[scale];
  const exact = new Decimal(`${units}e-${scale}`);
  return exact.precision(true) <= 13 ? exact.toNumber() : exact.toFixed();
}

/** The shortest decimal that a 32-bit float stands for: 10.1, and not 10.100000381. */
function shortest(float: number): Cell {
  if (Math.abs(float) >= 2 ** 24) return { flaw: `${float} is too large to be exact as a 32-bit float` };
  for (let digits = 1; digits < 9; digits++)
    if (Math.fround(Number(float.toPrecision(digits))) === float) return Number(float.toPrecision(digits));
  return float;
}

const textCell = (text: string): Cell =>
  text.includes('\ufffd') ? { flaw: `${quoted(text)} is not text in UTF-8`, text } : tidy(text);

/** A moment falls on New York's date, as Unix time does. A time with no zone is on the date that it shows. */
function dateReader(isMoment: boolean): (value: unknown) => Cell {
  return (seconds) => {
    if (typeof seconds !== 'number') return undefined;
    if (!(Math.abs(seconds) < 2 ** 37)) return { flaw: 'the timestamp is no day of the calendar' };
    return isMoment ? dateOfUnixTime(seconds) : dateOfDay(Math.floor(seconds / 86_400));
  };
}

function cellReader({ type, converted_type, logical_type, scale }: SchemaElement): (value: unknown) => Cell {
  if (logical_type?.type === 'TIMESTAMP') return dateReader(logical_type.isAdjustedToUTC);
  if (type === 'INT96' || converted_type?.startsWith('TIMESTAMP_')) return dateReader(false);
  if (logical_type?.type === 'TIME' || converted_type?.startsWith('TIME_') || converted_type === 'INTERVAL')
    return (value) =>
      value === null || value === undefined ? undefined : { flaw: 'the column holds times, not values' };
  const places =
    logical_type?.type === 'DECIMAL' ? logical_type.scale : converted_type === 'DECIMAL' ? (scale ?? 0) : -1;
  return (value) => {
    if (value === null || value === undefined || Number.isNaN(value)) return undefined;
    if (typeof value === 'string') return textCell(value);
    if (typeof value === 'boolean') return value;
    if (typeof value === 'number')
      return places >= 0 ? decimalOf(value, places) : type === 'FLOAT' ? shortest(value) : value;
    if (typeof value === 'bigint') return decimalOf(value, Math.max(0, places));
    if (value instanceof Uint8Array)
      return places >= 0 ? decimalOf(bigintOf(value), places) : textCell(Buffer.from(value).toString());
    const text = JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? String(each) : each));
    return { flaw: `expected one value, but found ${quoted(text)}`, text, fits: ['list', 'json'] };
  };
}

/** Most text is a short id in ASCII, for which a decoder's start would be the larger cost. */
function stringFromBytes(bytes: Uint8Array | undefined): string | undefined {
  const short = bytes && bytes.length <= 64 ? Reflect.apply(String.fromCharCode, undefined, bytes) : undefined;
  return typeof short === 'string' && /^[ -~]*$/.test(short) ? short : bytes && Buffer.from(bytes).toString();
}

/** A file has few dates, and spelling one out takes long. */
function parsers() {
  const known = new Map<number, string>();
  const dateFromDays = (days: number): string => known.get(days) ?? known.set(days, dateOfDay(days)).get(days) ?? '';
  // To the quarter of an hour, which keeps the date in any zone, and leaves few distinct cells. Midnight stays apart.
  const per = (second: bigint) => (time: bigint) => {
    const [quarters, rest] = [Number(time / (900n * second)), time % (900n * second)];
    return rest === 0n ? 900 * quarters : 900 * (quarters - Number(rest < 0n)) + 1;
  };
  return {
    stringFromBytes,
    dateFromDays,
    timestampFromMilliseconds: per(1000n),
    timestampFromMicroseconds: per(1_000_000n),
    timestampFromNanoseconds: per(1_000_000_000n),
  };
}

/** A row's line is its number, from 1. */
export async function parquetTable({ name, file }: Part): Promise<Table> {
  const damaged = (error: unknown): never => {
    throw new UnreadableError(name, `the Parquet file cannot be read: ${messageOf(error)}`);
  };
  const buffer: AsyncBuffer = {
    byteLength: file.size,
    slice: (start, end = file.size) => new Uint8Array(file.read(start, end - start)).buffer,
  };
  const metadata = await parquetMetadataAsync(buffer).catch(damaged);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const header = elements.map((element) => element.name);
  const readers = elements.map(cellReader);
  // The library would make doubles of decimals, so it is told that they are plain.
  for (const element of elements) if (element.converted_type === 'DECIMAL') element.converted_type = undefined;
  const options = { file: buffer, metadata, compressors, utf8: false, parsers: parsers() };

  async function gridOf(rowStart: number, rows: number): Promise<Grid<unknown>> {
    if (rows * header.length > LIMITS.cellsInMemory) damaged(`a row group has over ${LIMITS.cellsInMemory} cells`);
    const columns = readers.map((cellOf) => ({ values: new Array<unknown>(rows), cellOf, filled: 0 }));
    function onChunk({ columnName, columnData }: ColumnData): void {
      const column = columns[header.indexOf(columnName)];
      for (let row = 0; row < columnData.length; row++) column.values[column.filled++] = columnData[row];
    }
    await parquetRead({ ...options, rowStart, rowEnd: rowStart + rows, onChunk }).catch(damaged);
    if (columns.some(({ filled }) => filled !== rows)) damaged('its columns differ in length');
    return { lines: new Int32Array(rows).map((_, row) => rowStart + row + 1), columns };
  }

  const sizes = metadata.row_groups.map((group) => Number(group.num_rows)).filter((rows) => rows > 0);
  const first = sizes.length > 0 ? await gridOf(0, sizes[0]) : { lines: new Int32Array(), columns: [] };
  async function* grids(): AsyncGenerator<Grid<unknown>> {
    yield first;
    for (let group = 1, start = sizes[0]; group < sizes.length; start += sizes[group++])
      yield await gridOf(start, sizes[group]);
  }
  const below = Array.from(first.lines.subarray(0, LIMITS.linesAboveHeader), (_, row) => rowOfGrid(first, row));
  const blocks: Table['blocks'] = (planNow) => blocksOfGrids(grids(), Number(metadata.num_rows), planNow);
  return { name, delimiter: ',', headerLine: 0, header, above: [], below, blocks };
}
