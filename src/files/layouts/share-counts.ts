// Shares outstanding, by CUSIP or by symbol. Nasdaq's screener gives them only as market capitalisation over the last sale.
import { Decimal } from '../../../events/amounts.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import type { TableContext } from '../columns/plan.ts';
import { fieldsOf, headersOf, squeezed } from '../fields.ts';
import { readSubmission, readValue } from '../read-submission.ts';
import type { TableHead, TableRow } from '../tables/table.ts';
import { BadValue } from '../unreadable.ts';
import { marksMissing, textOf, valueOfCell } from '../values/cell.ts';
import type { LayoutOptions, Meaning } from './layout.ts';

const TYPE = 'SharesOutstanding';
const PLAIN_COUNTS = ['sharesoutstanding', 'outstandingshares'];
/** A list of holdings has these too, so they count only where the type is named. */
const OTHER_COUNTS = [...headersOf('quantity'), 'shares'];
const DATES = ['date', 'asof', 'asofdate', 'snapshotdate'];

/** Undefined unless the table is one of share counts. */
export async function shareCountLayout(
  { header }: TableHead,
  options: LayoutOptions,
  context: TableContext,
): Promise<Meaning<TableRow> | undefined> {
  const keys = header.map(squeezed);
  const columnOf = (names: readonly string[]): number => keys.indexOf(names.find((name) => keys.includes(name)) ?? '?');
  const [cusipColumn, symbolColumn, dateColumn] = [headersOf('cusip'), headersOf('symbol'), DATES].map(columnOf);
  const [capColumn, saleColumn] = [['marketcap'], ['lastsale']].map(columnOf);
  const countColumn = columnOf([...PLAIN_COUNTS, ...(options.as ? OTHER_COUNTS : [])]);
  const hasCounts = countColumn >= 0 || (capColumn >= 0 && saleColumn >= 0);
  // A master of securities may carry a count beside its details.
  const isMaster = cusipColumn >= 0 && columnOf([...headersOf('symbol'), ...headersOf('description')]) >= 0;
  if (options.as ? options.as !== TYPE : !hasCounts || isMaster || keys.includes('type')) return undefined;
  if (!hasCounts) throw new BadValue('the header has no column for the shares outstanding');
  if (cusipColumn < 0 && symbolColumn < 0) throw new BadValue('the header has no column for the CUSIP or the symbol');
  if (dateColumn < 0 && options.date === undefined)
    throw new BadValue('the table does not date its counts; pass --date');

  const listed = (await options.listed?.()) ?? new Map<string, readonly string[]>();
  const listedCusips = new Set([...listed.values()].flat());
  const field = (name: string, type = TYPE) => fieldsOf(type).filter((each) => each.name === name)[0];
  const leftOut = {
    'for securities that the log does not list': 0,
    'whose symbol stands for several securities': 0,
    'that give no count': 0,
  };

  function read({ line, cells }: TableRow): Submission[] {
    const at = { line, ...context };
    const value = (column: number, name: string, type?: string): unknown =>
      marksMissing(textOf(cells[column]))
        ? undefined
        : readValue(field(name, type), valueOfCell(field(name, type), cells[column]), { field: header[column], ...at });
    const symbol = textOf(cells[symbolColumn]).toUpperCase();
    // Share classes are written BRK/A, BRK.A or BRKA.
    const bySymbol = symbol === '' ? [] : (listed.get(symbol) ?? listed.get(symbol.replace(/[./ -]/g, '')) ?? []);
    const cusips =
      cusipColumn < 0 ? bySymbol : [String(value(cusipColumn, 'cusip'))].filter((each) => listedCusips.has(each));
    const [cap, sale] = [capColumn, saleColumn].map(
      (column) => new Decimal(countColumn < 0 ? String(value(column, 'price', 'ClosingPrice') ?? 0) : 0),
    );
    const quantity =
      countColumn >= 0 ? value(countColumn, 'quantity') : sale.isZero() ? 0 : cap.dividedBy(sale).round().toNumber();

    if (cusips.length === 0) leftOut['for securities that the log does not list']++;
    else if (cusips.length > 1) leftOut['whose symbol stands for several securities']++;
    else if (!quantity) leftOut['that give no count']++;
    else
      return [
        readSubmission(
          TYPE,
          { date: dateColumn < 0 ? options.date : valueOfCell(field('date'), cells[dateColumn]) },
          at,
          { cusip: cusips[0], quantity },
        ),
      ];
    return [];
  }

  return {
    type: TYPE,
    naming: [cusipColumn, symbolColumn].filter((column) => column >= 0),
    symbols: symbolColumn,
    exact: [cusipColumn, dateColumn, countColumn, capColumn, saleColumn].filter((column) => column >= 0),
    columnar: () => undefined,
    read,
    end: () => [
      ...(countColumn < 0 ? ['took shares outstanding as market capitalisation over the last sale'] : []),
      ...Object.entries(leftOut).flatMap(([why, rows]) => (rows === 0 ? [] : `left out ${rows} rows ${why}`)),
    ],
  };
}
