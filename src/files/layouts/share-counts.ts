// Shares outstanding, by CUSIP or by symbol. Nasdaq's screener gives them only as market capitalisation over the last sale.

import { Decimal } from '../../../events/amounts.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { fieldNamed, headersOf, squeezed } from '../fields.ts';
import { readCell, readSubmission } from '../read-submission.ts';
import { Symbols } from '../symbols.ts';
import type { Table, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { marksMissing, textOf } from '../values/cell.ts';
import type { LayoutContext, LayoutOptions, Meaning } from './layout.ts';
import { LeftOut } from './layout.ts';
import { crspCusip, isCrsp, Naming } from './naming.ts';
import { columnAmong, SYMBOL_HEADERS } from './price-series.ts';
import { hasDatedCloses } from './prices.ts';

const TYPE = 'SharesOutstanding';
const COUNT =
  /^(?:(?:common|total)?(?:shares|shs)out(?:standing)?|outstandingshares|cshoc|(?<crsp>shrout))(?:in)?(?<unit>.*)$/;
const UNITS: readonly [RegExp, number][] = [
  [/^$/, 1],
  [/^(000s?|k|thousands?)$/, 1e3],
  [/^(m|mm|mn|mil|millions?)$/, 1e6],
  [/^(b|bn|billions?)$/, 1e9],
];
/** A list of holdings has these too, so they count only where the type is named. */
const OTHER_COUNTS = [...headersOf('quantity'), 'shares'];
const DATES = ['date', 'asof', 'asofdate', 'snapshotdate', 'reportdate', 'dlycaldt', 'datadate'];

/** How many shares one unit of a column stands for, if it is one of share counts. */
function unitOf(key: string): number | undefined {
  const { crsp, unit } = COUNT.exec(key)?.groups ?? {};
  return crsp ? 1e3 : UNITS.find(([pattern]) => unit !== undefined && pattern.test(unit))?.[1];
}

/** Undefined unless the table has share counts. Beside daily closes, a count is taken only when it changes. */
export async function shareCountLayout(
  table: Table,
  options: LayoutOptions,
  context: LayoutContext,
): Promise<Meaning<TableRow> | undefined> {
  const { header, name } = table;
  const keys = header.map(squeezed);
  const [cusipColumn, symbolColumn, dateColumn] = [headersOf('cusip'), SYMBOL_HEADERS, DATES].map((each) =>
    columnAmong(keys, each),
  );
  const [capColumn, saleColumn] = ['marketcap', 'lastsale'].map((key) => keys.indexOf(key));
  const headed = keys.findIndex(unitOf);
  const countColumn = headed < 0 && options.as ? columnAmong(keys, OTHER_COUNTS) : headed;
  const hasCounts = countColumn >= 0 || (capColumn >= 0 && saleColumn >= 0);
  const isDated = dateColumn >= 0 || options.date !== undefined;
  // A master of securities may carry a count beside its details, but does not date it.
  const isMaster =
    !isDated && cusipColumn >= 0 && columnAmong(keys, [...headersOf('symbol'), ...headersOf('description')]) >= 0;
  if (options.as ? options.as !== TYPE : !hasCounts || isMaster || keys.includes('type')) return undefined;
  if (!hasCounts) throw new BadValue('the header has no column for the shares outstanding');
  if (cusipColumn < 0 && symbolColumn < 0 && options.cusip === undefined && !options.namedByFile)
    throw new BadValue(
      'the header has no column for the CUSIP or the symbol; for the counts of one company, pass --cusip',
    );
  if (!isDated) throw new BadValue('the table does not date its counts; pass --date');

  const latest = !options.as && hasDatedCloses(table) ? new Map<string, number>() : undefined;
  // The rows of securities that are not listed have been counted with the closes.
  const leftOut = latest ? new LeftOut() : context.leftOut;
  const naming = new Naming((await options.symbols?.()) ?? new Symbols(), options.cusip, leftOut, true);
  const unit = unitOf(keys[countColumn] ?? '') ?? 1;

  function cusipOf({ line, cells }: TableRow, date: string): string | undefined {
    const cell = cells[cusipColumn < 0 ? symbolColumn : cusipColumn];
    if (cusipColumn < 0 && symbolColumn < 0)
      return options.cusip ?? naming.cusipOn(naming.symbolInName(name), date, 'security');
    if (cusipColumn < 0) return naming.cusipOn(textOf(cell), date, header[symbolColumn]);
    if (isCrsp(keys)) return crspCusip(naming, cell, true) ?? undefined;
    const isNamed = cell !== undefined && !marksMissing(textOf(cell));
    const cusip = isNamed ? String(readCell(fieldNamed(TYPE, 'cusip'), cell, { line, ...context })) : undefined;
    if (cusip !== undefined && naming.symbols.lists(cusip)) return cusip;
    leftOut.add('unlisted', cusip);
    return undefined;
  }

  function quantityOf({ line, cells }: TableRow): unknown {
    const read = (column: number, type: string, field: string): unknown =>
      cells[column] === undefined || marksMissing(textOf(cells[column]))
        ? 0
        : readCell(fieldNamed(type, field), cells[column], { line, ...context }, header[column]);
    if (countColumn >= 0 && unit === 1) return read(countColumn, TYPE, 'quantity');
    const amount = (column: number) => new Decimal(String(read(column, 'ClosingPrice', 'price')));
    if (countColumn >= 0) return amount(countColumn).times(unit).round().toNumber();
    return amount(saleColumn).isZero() ? 0 : amount(capColumn).dividedBy(amount(saleColumn)).round().toNumber();
  }

  function read(row: TableRow): Submission[] {
    const at = { line: row.line, ...context };
    const date = String(readCell(fieldNamed(TYPE, 'date'), dateColumn < 0 ? options.date : row.cells[dateColumn], at));
    const [quantity, cusip] = [quantityOf(row), cusipOf(row, date)];
    if (cusip !== undefined && !quantity) leftOut.add('noCount');
    if (cusip === undefined || !quantity || latest?.get(cusip) === quantity) return [];
    latest?.set(cusip, Number(quantity));
    return [readSubmission(TYPE, { cusip }, at, { date, quantity })];
  }

  const named = cusipColumn < 0 ? symbolColumn : cusipColumn;
  const figures = countColumn < 0 ? [capColumn, saleColumn] : [countColumn];
  return {
    type: TYPE,
    naming: [cusipColumn, symbolColumn].filter((column) => column >= 0),
    symbols: symbolColumn,
    exact: [cusipColumn, dateColumn, ...figures].filter((column) => column >= 0),
    used: () => [named, dateColumn, ...figures],
    columnar: () => undefined,
    read,
    end: () => [
      ...(countColumn < 0 ? ['took shares outstanding as market capitalisation over the last sale'] : []),
      ...(unit > 1
        ? [`took each unit of ${quoted(header[countColumn])} as ${unit.toLocaleString('en-US')} shares`]
        : []),
      ...(latest ? ['took a count of shares only where it changes'] : []),
    ],
  };
}
