// The Parquet type of each kind of column.
import type { ParquetWriter } from 'hyparquet-writer';
import { toCents, toMicros } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Value } from '../blocks.ts';
import type { Column } from '../report.ts';

type Element = ParquetWriter['schema'][number];
export type ParquetField = Element & Required<Pick<Element, 'type'>>;

/** Eighteen digits hold every integer that is exact here. */
const decimal = (scale: number) =>
  ({
    type: 'INT64',
    converted_type: 'DECIMAL',
    precision: 18,
    scale,
    logical_type: { type: 'DECIMAL', precision: 18, scale },
  }) as const;

const TYPES = {
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  date: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
  integer: { type: 'INT64' },
  amount: decimal(2),
  price: decimal(6),
  flag: { type: 'BOOLEAN' },
} as const;

export const fieldOf = ({ name, kind, isDate }: Column): ParquetField => ({
  name,
  repetition_type: 'OPTIONAL',
  ...TYPES[isDate ? 'date' : kind],
});

/** A value of a dictionary, as the library's plain encoder takes it. */
export function stored({ type }: ParquetField, value: NonNullable<Value>): string | number | bigint {
  return type === 'INT64' ? BigInt(value) : type === 'INT32' ? dayNumber(String(value)) : String(value);
}

/** A cell of any kind but text, whether or not it has been presented. NaN is a blank. */
export function numberOf({ kind }: Column, value: Value): number {
  if (typeof value !== 'string') return Number(value ?? Number.NaN);
  return kind === 'price' ? toMicros(value) : toCents(value);
}
