import { FIELDS, headersOf, squeezed } from '../fields.ts';
import { FIRM_HEADERS } from '../layouts/firm-columns.ts';
import { textOf } from '../values/cell.ts';
import type { TableRow } from './table.ts';

/** In order of preference. A mark is the price as it traded, so an adjusted close comes last. */
export const CLOSE_HEADERS = [
  ...['close', 'closelast', 'closeprice', 'closingprice', 'officialclose', 'pxlast', 'last', 'lastprice', 'price'],
  ...['prc', 'dlyprc', 'dlyclose', 'prccd'],
  ...['adjclose', 'adjustedclose'],
];

export const DATE_HEADERS = [
  ...['date', 'dates', 'observationdate', 'asofdate', 'asof', 'pricedate', 'closedate', 'businessdate', 'tradedate'],
  ...['timestamp', 'datetime', 'windowstart', 'tsevent', 'dlycaldt', 'datadate', 'time'],
];

/** A header, squeezed, without the number that Alpha Vantage puts before it. */
export const keyOf = (header: string): string => squeezed(header.replace(/^\d\. /, ''));

/** pandas gives its index no name, and then gives it this one when it reads the file back. */
export const isUnnamed = (header: string): boolean => /^(|Unnamed: 0|__index_level_0__)$/.test(header);

export const looksLikeDate = (text: string): boolean => /^(\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d\d)/.test(text);

const KNOWN = new Set([
  ...[...FIELDS.values()].flat().flatMap(({ name }) => headersOf(name)),
  ...CLOSE_HEADERS,
  ...DATE_HEADERS,
  ...FIRM_HEADERS.filter((key) => key.length > 4 || /^(side|bs)$/.test(key)),
]);

const keysOf = ({ cells }: TableRow): string[] => cells.map((cell) => keyOf(textOf(cell))).filter(Boolean);

/** Polygon's bars name their few columns by one letter. In a wide table the same letters are symbols. */
export const isLettered = (keys: readonly string[]): boolean =>
  keys.length <= 10 && [...'ohlc'].every((key) => keys.includes(key));

/** How many fields a row names. */
export function score(row: TableRow): number {
  const keys = keysOf(row);
  return isLettered(keys) ? 2 : new Set(keys.filter((key) => KNOWN.has(key))).size;
}

/**
 * The header is the row that names the most fields; a title above it names few or none. But the first table is never
 * taken for the title of a second. Each list is the same lines, cut in another way.
 */
export function findHeader<Row extends TableRow>(readings: readonly (readonly Row[])[]): Row | undefined {
  const scored = readings
    .flatMap((rows) => rows.map((row, index) => ({ row, next: rows.at(index + 1), score: score(row) })))
    .sort((a, b) => a.row.line - b.row.line);
  const most = Math.max(...scored.map(({ score }) => score));
  const best = scored.find(
    ({ row, score }) => score > 0 && (score === most || (score > 1 && score === keysOf(row).length)),
  );
  const indexed = scored.find(
    ({ row: { cells }, next }) =>
      cells.length > 1 && isUnnamed(textOf(cells[0])) && looksLikeDate(textOf(next?.cells[0])),
  );
  return (best ?? indexed)?.row;
}

export const NO_HEADER = 'it is neither JSON nor a table whose header names fields such as member, cusip or date';
