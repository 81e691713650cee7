// Which columns of a price history are closes, and whose.

import { headersOf } from '../fields.ts';
import { CLOSE_HEADERS, isLettered, keyOf } from '../tables/header.ts';
import type { TableHead, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { type Cell, textOf } from '../values/cell.ts';
import type { Naming } from './naming.ts';
import { crspCusip, isCrsp } from './naming.ts';

export interface Series {
  readonly column: number;
  /** The column that names each row's security, or -1. */
  readonly namedIn: number;
  /** With no date, only an answer that holds for every date is given. Null says that the row is left out. */
  cusipOf(name: Cell, date?: string): Cell | null;
}

export const SYMBOL_HEADERS = [...headersOf('symbol'), 'security', 'sym', 'symbols'];
const NO_CLOSE = /^(open|high|low|volume|vol|bid|ask|mid|vwap|yield|change|return|dividends?|adj\w+|px\w+)$/;
const BLOOMBERG_NAME = /^(\S+) (\w\w )?(Equity|Corp|Muni|Index)$/i;

export const columnAmong = (keys: readonly string[], wanted: readonly string[]): number =>
  wanted.map((key) => keys.indexOf(key)).find((column) => column >= 0) ?? -1;

export const closeColumnOf = (keys: readonly string[]): number =>
  columnAmong(keys, isLettered(keys) ? ['c'] : CLOSE_HEADERS);

/** yfinance puts a row of symbols next to the header. */
export const symbolRowOf = ({ header, above, below }: TableHead): TableRow | undefined =>
  [above.at(-1), below.at(0)].find(
    (row) => row?.cells.length === header.length && /^(Tickers?|Symbols?)$/.test(textOf(row.cells[0])),
  );

/** As Bloomberg's `Security,EXA US Equity`. */
function nameAbove({ above }: TableHead): string | undefined {
  for (const { cells } of above) {
    const [label, ...others] = cells
      .map(textOf)
      .filter(Boolean)
      .join(',')
      .split(/[,:]/)
      .map((part) => part.trim());
    if (BLOOMBERG_NAME.test(label ?? '')) return label;
    if (others.length > 0 && [...SYMBOL_HEADERS, ...headersOf('cusip')].includes(keyOf(label))) return others[0];
  }
  return undefined;
}

const fixed = (column: number, cusip: string): Series => ({ column, namedIn: -1, cusipOf: () => cusip });

const bySymbol = (naming: Naming, name: string, field: string, date?: string): Cell | null =>
  date === undefined ? naming.cusipOnAnyDate(name) : (naming.cusipOn(name, date, field) ?? null);

const named = (column: number, naming: Naming, name: string, field: string): Series => ({
  column,
  namedIn: -1,
  cusipOf: (_, date) => bySymbol(naming, name, field, date),
});

/** With no column that says it is the close, each must be headed by a security. */
function seriesBySymbol({ header }: TableHead, dateColumn: number, naming: Naming): Series[] {
  const columns = header.flatMap((name, column) => (column === dateColumn || name === '' ? [] : column));
  const looksLikeSymbol = (name: string): boolean =>
    naming.isListed(name) || BLOOMBERG_NAME.test(name) || /^[A-Z0-9.^=/_$-]+(p[A-Z]?)?$/.test(name);
  // LOW is Lowe's, among other symbols.
  const hasSymbols = columns.some((column) => !NO_CLOSE.test(keyOf(header[column])) && looksLikeSymbol(header[column]));
  const isSymbol = (name: string): boolean =>
    NO_CLOSE.test(keyOf(name))
      ? name === name.toUpperCase() &&
        (naming.isListed(name) || hasSymbols) &&
        !['OPEN', 'HIGH', 'LOW'].every((bar) => header.includes(bar))
      : looksLikeSymbol(name);
  const other = columns.find((column) => !isSymbol(header[column]));
  if (other !== undefined)
    throw new BadValue(
      `the header has no column for the close, and ${quoted(header[other])} is no symbol; head one Close`,
    );
  // FRED heads its one column with a code of its own.
  if (columns.length === 1 && naming.cusip && !naming.isListed(header[columns[0]]))
    return [fixed(columns[0], naming.cusip)];
  return columns.map((column) => named(column, naming, header[column], header[column]));
}

/** `fileName` is given where it may name the security. */
export function seriesOf(
  head: TableHead,
  dateColumn: number,
  naming: Naming,
  { fileName, prefersSymbols }: { fileName?: string; prefersSymbols?: boolean },
): Series[] {
  const { header } = head;
  const keys = header.map((name, column) => (column === dateColumn ? '' : keyOf(name)));
  const close = closeColumnOf(keys);
  const [ofCusips, ofSymbols] = [columnAmong(keys, headersOf('cusip')), columnAmong(keys, SYMBOL_HEADERS)];
  if (close < 0 && Math.max(ofCusips, ofSymbols) < 0) return seriesBySymbol(head, dateColumn, naming);
  if (close < 0) throw new BadValue('the header has no column for the close; head one Close');

  const closes = keys.flatMap((key, column) => (key === keys[close] ? column : []));
  const symbols = symbolRowOf(head)?.cells;
  if (symbols) return closes.map((column) => named(column, naming, textOf(symbols[column]), header[column]));
  if (closes.length > 1) throw new BadValue(`the column ${quoted(header[closes[1]])} repeats ${quoted(header[close])}`);
  if (ofCusips >= 0 && !(prefersSymbols && ofSymbols >= 0)) {
    const cusipOf: Series['cusipOf'] = (cell, date) =>
      isCrsp(keys) && cell !== undefined ? crspCusip(naming, cell, date !== undefined) : (cell ?? naming.cusip);
    return [{ column: close, namedIn: ofCusips, cusipOf }];
  }
  if (ofSymbols >= 0) {
    const cusipOf: Series['cusipOf'] = (cell, date) =>
      cell === undefined ? naming.cusip : bySymbol(naming, textOf(cell), header[ofSymbols], date);
    return [{ column: close, namedIn: ofSymbols, cusipOf }];
  }
  const name = nameAbove(head) ?? (fileName && !naming.cusip ? naming.symbolInName(fileName) : undefined);
  if (name !== undefined) return [named(close, naming, name, 'security')];
  if (naming.cusip) return [fixed(close, naming.cusip)];
  throw new BadValue('this price history does not name its security; pass --cusip');
}
