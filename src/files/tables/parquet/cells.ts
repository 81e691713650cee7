// What a Parquet value stands for, by its column's type.

import type { SchemaElement } from 'hyparquet';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { Decimal } from '../../../../events/amounts.ts';
import { dateOfDay } from '../../../../events/dates.ts';
import { messageOf } from '../../../errors.ts';
import { quoted } from '../../unreadable.ts';
import type { Cell } from '../../values/cell.ts';
import { tidy } from '../../values/cell.ts';
import { dateOfClock, dateOfMoment } from '../../values/moments.ts';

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

/** Stands for each value of a column whose pages could not be decoded. */
export class Undecoded {
  readonly flaw: string;

  constructor(error: unknown) {
    const isOfBytes = error instanceof RangeError || error instanceof TypeError;
    this.flaw = `the column cannot be read: ${isOfBytes ? 'it is cut off or damaged' : messageOf(error)}`;
  }
}

const NO_DAY = { flaw: 'the value is no day of the calendar' };

/** A time with no zone is on the date that it shows. */
function dateReader(zones: readonly string[] | undefined): (value: unknown) => Cell {
  return (seconds) => {
    if (typeof seconds !== 'number') return undefined;
    if (!(Math.abs(seconds) < 2 ** 37)) return NO_DAY;
    return zones ? dateOfMoment(seconds, zones) : dateOfClock(seconds);
  };
}

/** `zones` are those in which the file's moments may have been written. */
export function cellReader(element: SchemaElement, zones: readonly string[]): (value: unknown) => Cell {
  const read = valueReader(element, zones);
  return (value) => (value instanceof Undecoded ? value : value === NO_DAY ? NO_DAY : read(value));
}

function valueReader(
  { type, converted_type, logical_type, scale }: SchemaElement,
  zones: readonly string[],
): (value: unknown) => Cell {
  if (logical_type?.type === 'TIMESTAMP') return dateReader(logical_type.isAdjustedToUTC ? zones : undefined);
  // The format defines its older timestamps as moments.
  if (type === 'INT96' || converted_type?.startsWith('TIMESTAMP_')) return dateReader(zones);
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
      return places >= 0 || type === 'INT64'
        ? decimalOf(value, Math.max(0, places))
        : type === 'FLOAT'
          ? shortest(value)
          : value;
    if (typeof value === 'bigint') return decimalOf(value, Math.max(0, places));
    if (value instanceof Uint8Array)
      return places >= 0 ? decimalOf(bigintOf(value), places) : textCell(Buffer.from(value).toString());
    const text = JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? String(each) : each));
    return { flaw: `expected one value, but found ${quoted(text)}`, text, fits: ['list', 'json'] };
  };
}

/** A file has few dates, and spelling one out takes long. */
export function parsers() {
  const known = new Map<number, string>();
  const dateFromDays = (days: number) =>
    Math.abs(days) > 2 ** 22 ? NO_DAY : (known.get(days) ?? known.set(days, dateOfDay(days)).get(days));
  // To the quarter of an hour, which keeps the date in any zone, and leaves few distinct cells. Midnight stays apart.
  const per = (second: bigint) => (time: bigint) => {
    const [quarters, rest] = [Number(time / (900n * second)), time % (900n * second)];
    return rest === 0n ? 900 * quarters : 900 * (quarters - Number(rest < 0n)) + 1;
  };
  return {
    ...DEFAULT_PARSERS,
    dateFromDays,
    timestampFromMilliseconds: per(1000n),
    timestampFromMicroseconds: per(1_000_000n),
    timestampFromNanoseconds: per(1_000_000_000n),
  };
}
