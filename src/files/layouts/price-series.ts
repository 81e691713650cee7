// Which columns of a price history are closes, and whose.
import { hasValidCheckDigit } from '../../../events/cusip.ts';
import { headersOf } from '../fields.ts';
import { readCusip } from '../read-cusip.ts';
import { CLOSE_HEADERS, isLettered, keyOf } from '../tables/header.ts';
import type { TableHead, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { type Cell, textOf } from '../values/cell.ts';
import type { Listed } from './layout.ts';

export interface Series {
  readonly column: number;
  /** The column that names each row's security, or -1. */
  readonly namedIn: number;
  cusipOf(name: Cell): Cell;
}

const SYMBOL_HEADERS = [...headersOf('symbol'), 'security', 'sym', 'symbols'];
const NO_CLOSE = /^(open|high|low|volume|vol|bid|ask|mid|vwap|yield|change|return|dividends?|adj\w+|px\w+)$/;
const BLOOMBERG_NAME = /^(\S+) (\w\w )?(Equity|Corp|Muni|Index)$/i;
const CUSIP_OR_ISIN = /^((US|CA)[0-9A-Z]{9}|[0-9A-Z]{8})\d$/i;

const find = (keys: readonly string[], wanted: readonly string[]): number =>
  wanted.map((key) => keys.indexOf(key)).find((column) => column >= 0) ?? -1;

export const closeColumnOf = (keys: readonly string[]): number => find(keys, isLettered(keys) ? ['c'] : CLOSE_HEADERS);

/** yfinance puts a row of symbols next to the header. */
export const symbolRowOf = ({ header, above, below }: TableHead): TableRow | undefined =>
  [above.at(-1), below.at(0)].find(
    (row) => row?.cells.length === header.length && /^(Tickers?|Symbols?)$/.test(textOf(row.cells[0])),
  );

/** Symbols as CUSIPs. With `--cusip`, every name in the file must be one that can be that security's. */
export class Naming {
  private readonly given: string | undefined;
  private readonly hasOwnSymbol: boolean;
  private unlisted: string | undefined;

  constructor(
    private readonly listed: Listed,
    readonly cusip: string | undefined,
  ) {
    this.given = cusip && readCusip(cusip);
    this.hasOwnSymbol = [...listed].some(([symbol, cusips]) => symbol !== '' && cusips.includes(this.given ?? ''));
  }

  isListed(name: string): boolean {
    const upper = name.toUpperCase();
    return (
      (upper !== '' && this.listed.has(upper)) ||
      (CUSIP_OR_ISIN.test(upper) && hasValidCheckDigit(upper.slice(upper.length > 9 ? 2 : 0)))
    );
  }

  cusipOf(name: string, field: string): string {
    const symbol = (BLOOMBERG_NAME.exec(name)?.[1] ?? name).toUpperCase();
    const cusips =
      (symbol === '' ? [] : this.listed.get(symbol)) ?? (CUSIP_OR_ISIN.test(symbol) ? [readCusip(symbol)] : []);
    const { given } = this;
    if (given === undefined) {
      if (cusips.length === 1) return cusips[0];
      const problem =
        cusips.length > 1
          ? `the symbol is shared by ${cusips.join(' and ')}; give the CUSIP in place of ${quoted(name)}`
          : `no listed security has the symbol ${quoted(name)}. Submit the securities first; or for one series, pass --cusip`;
      throw new BadValue(problem, field);
    }
    if (cusips.length === 0 && !this.hasOwnSymbol) this.unlisted ??= symbol;
    if (cusips.includes(given) || symbol === this.unlisted) return given;
    throw new BadValue(`the file names ${quoted(name)}, which is not the security of --cusip ${given}`, field);
  }
}

/** As Bloomberg's `Security,EXA US Equity`. */
function nameAbove({ above }: TableHead): string | undefined {
  for (const { cells } of above) {
    const [label, ...others] = cells
      .map(textOf)
      .filter(Boolean)
      .join(',')
      .split(/\s*[,:]\s*/);
    if (BLOOMBERG_NAME.test(label ?? '')) return label;
    if (others.length > 0 && [...SYMBOL_HEADERS, ...headersOf('cusip')].includes(keyOf(label))) return others[0];
  }
  return undefined;
}

const fixed = (column: number, cusip: string): Series => ({ column, namedIn: -1, cusipOf: () => cusip });

/** With no column that says it is the close, each must be headed by a security. */
function seriesBySymbol({ header }: TableHead, dateColumn: number, naming: Naming): Series[] {
  const columns = header.flatMap((name, column) => (column === dateColumn || name === '' ? [] : column));
  const isSymbol = (name: string): boolean =>
    NO_CLOSE.test(keyOf(name))
      ? name === name.toUpperCase() &&
        naming.isListed(name) &&
        !['OPEN', 'HIGH', 'LOW'].every((bar) => header.includes(bar))
      : naming.isListed(name) || BLOOMBERG_NAME.test(name) || /^[A-Z0-9.^=/_-]+$/.test(name);
  const other = columns.find((column) => !isSymbol(header[column]));
  if (other !== undefined)
    throw new BadValue(
      `the header has no column for the close, and ${quoted(header[other])} is no symbol; head one Close`,
    );
  // FRED heads its one column with a code of its own.
  if (columns.length === 1 && naming.cusip && !naming.isListed(header[columns[0]]))
    return [fixed(columns[0], naming.cusip)];
  return columns.map((column) => fixed(column, naming.cusipOf(header[column], header[column])));
}

export function seriesOf(head: TableHead, dateColumn: number, naming: Naming): Series[] {
  const { header } = head;
  const keys = header.map((name, column) => (column === dateColumn ? '' : keyOf(name)));
  const close = closeColumnOf(keys);
  const [ofCusips, ofSymbols] = [find(keys, headersOf('cusip')), find(keys, SYMBOL_HEADERS)];
  if (close < 0 && Math.max(ofCusips, ofSymbols) < 0) return seriesBySymbol(head, dateColumn, naming);
  if (close < 0) throw new BadValue('the header has no column for the close; head one Close');

  const closes = keys.flatMap((key, column) => (key === keys[close] ? column : []));
  const symbols = symbolRowOf(head)?.cells;
  if (symbols) return closes.map((column) => fixed(column, naming.cusipOf(textOf(symbols[column]), header[column])));
  if (closes.length > 1) throw new BadValue(`the column ${quoted(header[closes[1]])} repeats ${quoted(header[close])}`);
  if (ofCusips >= 0) return [{ column: close, namedIn: ofCusips, cusipOf: (cell) => cell ?? naming.cusip }];
  if (ofSymbols >= 0) {
    const cusipOf = (cell: Cell): Cell =>
      cell === undefined ? naming.cusip : naming.cusipOf(textOf(cell), header[ofSymbols]);
    return [{ column: close, namedIn: ofSymbols, cusipOf }];
  }
  const named = nameAbove(head);
  const cusip = named === undefined ? naming.cusip : naming.cusipOf(named, 'security');
  if (cusip) return [fixed(close, cusip)];
  throw new BadValue('this price history does not name its security; pass --cusip');
}
