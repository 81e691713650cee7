// Price histories as they are downloaded: one security's bars, one series, or one column for each symbol.
import { Decimal } from '../../events/amounts.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Conventions } from './conventions.ts';
import { FIELDS, headerKey } from './fields.ts';
import type { Layout, LayoutOptions } from './layout.ts';
import { readSubmission, readValue } from './read-submission.ts';
import type { Table, TableRow } from './tables.ts';
import { BadValue, quoted } from './unreadable.ts';

/** The listed securities that have a symbol. */
export type SymbolLookup = (symbol: string) => Promise<readonly string[]>;

/** In order of preference. A mark is the price as it traded, so an adjusted close comes last. */
const CLOSE_HEADERS = [
  'close',
  'closelast',
  'closeprice',
  'closingprice',
  'last',
  'price',
  'adjclose',
  'adjustedclose',
];
const DATE_HEADERS = ['date', 'observationdate'];
const MISSING = /^(\.|-|null|nan|#?n\/?a)$/i;

const OTHER_FIELDS = new Set([...FIELDS.values()].flat().map(({ name }) => name.toLowerCase()));
for (const name of ['id', 'cusip', 'symbol', 'date', 'price', 'description', 'name']) OTHER_FIELDS.delete(name);

interface Series {
  readonly column: number;
  cusipOf(row: TableRow): unknown;
}

async function cusipOfHeader(symbol: string, cusipsOf: SymbolLookup): Promise<string> {
  const cusips = await cusipsOf(symbol);
  if (cusips.length === 1) return cusips[0];
  if (cusips.length > 1)
    throw new BadValue(`the symbol is shared by ${cusips.join(' and ')}; head the column with one`, symbol);
  if (/^(US)?[0-9A-Z]{8}\d\d?$/i.test(symbol)) return symbol;
  throw new BadValue(
    'no listed security has this symbol. Submit the securities first; or for one series, pass --cusip and head its column Close',
    symbol,
  );
}

async function seriesOf(table: Table, dateColumn: number, { cusip, cusipsOf }: LayoutOptions): Promise<Series[]> {
  const keys = table.header.map(headerKey);
  const others = keys.flatMap((key, column) => (column === dateColumn || key === '' ? [] : [column]));
  const close = CLOSE_HEADERS.map((key) => keys.indexOf(key)).find((column) => column >= 0);
  const column = close ?? (others.length === 1 && cusip ? others[0] : undefined);
  if (column === undefined) {
    const series: Series[] = [];
    for (const each of others) {
      const named = await cusipOfHeader(table.header[each], cusipsOf);
      series.push({ column: each, cusipOf: () => named });
    }
    return series;
  }
  const cusipColumn = keys.indexOf('cusip');
  if (cusipColumn >= 0) return [{ column, cusipOf: ({ cells }) => cells[cusipColumn] ?? cusip }];
  if (cusip) return [{ column, cusipOf: () => cusip }];
  throw new BadValue('this price history does not name its security; pass --cusip');
}

/** Undefined unless the table is a price history that is not simply ClosingPrice rows. */
export async function priceHistoryLayout(table: Table, options: LayoutOptions): Promise<Layout | undefined> {
  const keys = table.header.map(headerKey);
  const dateColumn = keys.findIndex((key) => DATE_HEADERS.includes(key));
  const isWide =
    keys.length > 4 && dateColumn === 0 && table.header.slice(1).every((name) => /^[A-Z0-9./-]*$/.test(name));
  const isOtherType = options.as
    ? options.as !== 'ClosingPrice'
    : keys.some((key) => key === 'type' || (!isWide && OTHER_FIELDS.has(key)));
  if (dateColumn < 0 || keys.length < 2 || isOtherType || (keys.includes('cusip') && keys.includes('price')))
    return undefined;
  if (keys.includes('cusip') && !keys.some((key) => CLOSE_HEADERS.includes(key))) return undefined;

  const series = await seriesOf(table, dateColumn, options);
  const counts = { missing: 0, rounded: 0 };

  function read(row: TableRow, conventions: Conventions): Submission[] {
    const at = { conventions, delimiter: table.delimiter, line: row.line };
    return series.flatMap(({ column, cusipOf }) => {
      const cell = row.cells[column];
      if (cell === undefined || MISSING.test(String(cell))) {
        counts.missing++;
        return [];
      }
      const field = table.header[column];
      try {
        const close = new Decimal(
          String(readValue({ name: field, required: true, kind: 'decimal' }, cell, { ...at, field })),
        );
        if (close.decimalPlaces() > 6) counts.rounded++;
        const given = { cusip: cusipOf(row), date: row.cells[dateColumn] };
        return readSubmission('ClosingPrice', given, at, { price: close.toDecimalPlaces(6).toFixed() });
      } catch (error) {
        if (error instanceof BadValue && error.field !== undefined && error.field !== 'price') throw error;
        throw new BadValue(
          error instanceof BadValue ? error.message : `expected a price, but found ${quoted(cell)}`,
          field,
        );
      }
    });
  }

  return {
    type: 'ClosingPrice',
    read,
    notes: () => [
      series.length === 1
        ? `took the column ${quoted(table.header[series[0].column])} as the close`
        : `took each of ${series.length} columns as the close of the security that heads it`,
      ...(counts.missing > 0 ? [`left out ${counts.missing} closes that are marked as missing`] : []),
      ...(counts.rounded > 0 ? [`rounded ${counts.rounded} closes to six decimals`] : []),
    ],
  };
}
