// Closes as they are downloaded: one security's bars, a long table of many, or one column for each symbol.

import { Decimal } from '../../../events/amounts.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { columnarOf, withGuards } from '../columns/plan.ts';
import { FIELDS, type Field, fieldNamed, fieldsOf, headersOf } from '../fields.ts';
import { readCell, readSubmission, readValue } from '../read-submission.ts';
import { Symbols } from '../symbols.ts';
import { DATE_HEADERS, isLettered, isUnnamed, keyOf, looksLikeDate } from '../tables/header.ts';
import type { Table, TableHead, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { type Cell, marksMissing, textOf, valueOfCell } from '../values/cell.ts';
import { withoutTime } from '../values/read-date.ts';
import { seemingType } from './columns.ts';
import type { LayoutContext, LayoutOptions, Meaning } from './layout.ts';
import { isCrsp, Naming } from './naming.ts';
import { closeColumnOf, columnAmong, type Series, SYMBOL_HEADERS, seriesOf, symbolRowOf } from './price-series.ts';
import { spareGuards } from './spare-columns.ts';
import { typeColumnOf } from './submissions.ts';
import { volumesOf } from './volumes.ts';

const TYPE = 'ClosingPrice';
const headersOfAll = (fields: readonly Field[]): string[] => fields.flatMap(({ name }) => headersOf(name));

/** A price list often describes its securities. A field of any other type means that it is no price list. */
const OF_LISTS = [...headersOfAll(fieldsOf(TYPE)), ...['symbol', 'description', 'tradeDate'].flatMap(headersOf)];
const OF_MASTERS = headersOfAll(fieldsOf('Security')).filter((key) => !OF_LISTS.includes(key));
const OF_OTHERS = new Set(headersOfAll([...FIELDS.values()].flat()));
for (const key of [...OF_LISTS, ...OF_MASTERS]) OF_OTHERS.delete(key);

/** Beside one of these, a bare `Price` is that of a trade. */
const OF_BLOTTERS = ['tradedate', 'side', 'buysell', 'shares', 'size', 'account', 'broker', 'counterparty'];

function dateColumnOf(head: TableHead, keys: readonly string[]): number {
  const named = (isLettered(keys) ? ['t'] : DATE_HEADERS).map((key) => keys.indexOf(key)).find((column) => column >= 0);
  const isIndexed = isUnnamed(head.header[0]) && looksLikeDate(textOf(head.below.at(0)?.cells[0]));
  const ofParquet = head.header.indexOf('__index_level_0__');
  return named ?? (isIndexed || symbolRowOf(head) ? 0 : ofParquet);
}

function isPriceList(head: TableHead, keys: readonly string[], dateColumn: number): boolean {
  if (typeColumnOf(head) >= 0) return false;
  const isWide =
    keys.length > 4 && dateColumn === 0 && head.header.slice(1).every((name) => /^[A-Z0-9./-]*$/.test(name));
  const namesSecurities = headersOf('cusip').some((key) => keys.includes(key));
  if (isWide && !namesSecurities && keys.filter((key) => OF_OTHERS.has(key)).length < keys.length / 4) return true;
  if (keys.some((key) => OF_OTHERS.has(key))) return false;
  const close = closeColumnOf(keys);
  if (close < 0) return dateColumn >= 0 && keys.length > 1 && !namesSecurities && !seemingType(keys);
  if (keys[close] === 'price' && OF_BLOTTERS.some((key) => keys.includes(key))) return false;
  const isMaster = OF_MASTERS.some((key) => keys.includes(key));
  if (!isMaster || !namesSecurities) return true;
  if (dateColumn < 0) return false;
  throw new BadValue('the header is that of a price list and of a master; pass --as ClosingPrice or --as Security');
}

/** Bars of a minute or an hour would each be taken for the day's close. */
function checkDaily({ header, below }: TableHead, dateColumn: number, { namedIn }: Series): void {
  const times = new Map<string, string>();
  for (const { cells } of below) {
    const time = textOf(cells[dateColumn]).slice(0, 100);
    const day = `${textOf(cells[namedIn])} ${withoutTime(time)}`;
    if ((times.get(day) ?? time) !== time)
      throw new BadValue('it has prices at several times of one day; give one close a day', header[dateColumn]);
    times.set(day, time);
  }
}

const isMissing = (cell: Cell): boolean =>
  cell === undefined || (typeof cell === 'string' && (marksMissing(cell) || /^(\.|--?|#N\/?A)$/i.test(cell)));

export function hasDatedCloses(head: TableHead): boolean {
  const keys = head.header.map(keyOf);
  return closeColumnOf(keys) >= 0 && dateColumnOf(head, keys) >= 0;
}

/** Undefined unless the table is one of closes. */
export async function priceLayout(
  head: Table,
  options: LayoutOptions,
  context: LayoutContext,
): Promise<Meaning<TableRow> | undefined> {
  const { header } = head;
  const keys = header.map(keyOf);
  const dateColumn = dateColumnOf(head, keys);
  if (options.as ? options.as !== TYPE : !isPriceList(head, keys, dateColumn)) return undefined;
  if (dateColumn < 0) {
    const remedy = options.as || !keys.includes('cusip') ? '' : '. If it lists securities, pass --as Security';
    throw new BadValue(`the header has no such column, which a ${TYPE} needs${remedy}`, 'date');
  }
  const isByCusip =
    columnAmong(keys, headersOf('cusip')) >= 0 && !(options.prefersSymbols && columnAmong(keys, SYMBOL_HEADERS) >= 0);
  const isOfCrsp = isCrsp(keys);
  const symbols = (!isByCusip || isOfCrsp) && (await options.symbols?.());
  const naming = new Naming(symbols || new Symbols(), options.cusip, context.leftOut, options.skipsShared);
  const series = seriesOf(head, dateColumn, naming, {
    ...options,
    fileName:
      options.namedByFile || naming.isListed(head.name.split(':').slice(1).at(-1) ?? '') ? head.name : undefined,
  });
  if (series.length === 0) throw new BadValue('the header has no column for the close; head one Close');
  const [first] = series;
  checkDaily(head, dateColumn, first);

  const symbolRow = symbolRowOf(head);
  const idColumn = series.length === 1 && first.column !== keys.indexOf('id') ? keys.indexOf('id') : -1;
  const columnOf = (field: string, { namedIn, column }: Series): number =>
    ({ id: idColumn, cusip: namedIn, date: dateColumn, price: column })[field] ?? -1;
  let hasMiddles = false;
  function given(field: Field, cell: Cell): Cell {
    const value = valueOfCell(field, cell);
    // Where nothing traded, CRSP gives the middle of the bid and the ask, with a minus sign.
    if (!(isOfCrsp && field.name === 'price' && textOf(value).startsWith('-'))) return value;
    hasMiddles = true;
    return textOf(value).slice(1);
  }

  const volumes = new Map(series.map((each) => [each, volumesOf(head, each.column, options, context)]));
  let hasRounded = false;
  function readClose(row: TableRow, each: Series, date: string): Submission[] {
    const { line, cells } = row;
    const cellOf = (name: string): Cell => given(fieldNamed(TYPE, name), cells[columnOf(name, each)]);
    const cusip = each.cusipOf(cellOf('cusip'), date);
    if (cusip === null) return [];
    const at = { line, ...context };
    const close = new Decimal(
      String(readValue(fieldNamed(TYPE, 'price'), cellOf('price'), { field: header[each.column], ...at })),
    );
    hasRounded ||= close.decimalPlaces() > 6;
    const submission = readSubmission(TYPE, { id: cellOf('id'), cusip }, at, {
      date,
      price: close.toDecimalPlaces(6).toFixed(),
    });
    if (submission.type === TYPE) volumes.get(each)?.ofRow(row, submission.cusip, date);
    return [submission];
  }

  function read(row: TableRow): Submission[] {
    const { line, cells } = row;
    if (symbolRow && (line === symbolRow.line || DATE_HEADERS.includes(keyOf(textOf(cells[0]))))) return [];
    const date = String(readCell(fieldNamed(TYPE, 'date'), cells[dateColumn], { line, ...context }));
    return series.flatMap((each) => {
      const close = cells[each.column];
      if (isMissing(close) || (isOfCrsp && Number(close) === 0)) {
        context.leftOut.add('noClose');
        return [];
      }
      try {
        return readClose(row, each, date);
      } catch (error) {
        if (!(error instanceof BadValue) || (error.field ?? 'price') !== 'price') throw error;
        throw new BadValue(error.message, header[each.column]);
      }
    });
  }

  const sources = {
    guards: spareGuards(header),
    rounds: true,
    columnOf: (field: string) => columnOf(field, first),
    given: (field: Field, cell: Cell) =>
      field.name === 'cusip' ? first.cusipOf(given(field, cell)) : given(field, cell),
  };
  const [plain, volume] = [series.length === 1 ? columnarOf(TYPE, context, sources) : undefined, volumes.get(first)];
  const columnar = plain && volume ? { ...withGuards(plain, [volume.reader]), converted: volume.ofRows } : plain;
  const used = [
    dateColumn,
    idColumn,
    first.namedIn,
    ...series.flatMap((each) => [each.column, volumes.get(each)?.column ?? -1]),
  ];

  return {
    type: TYPE,
    naming: [dateColumn, first.namedIn],
    symbols: isByCusip ? undefined : first.namedIn,
    exact: used,
    used: () => used,
    columnar: () => columnar,
    read,
    end: () => [
      ...(series.length > 1
        ? [`took each of ${series.length} columns as the close of the security that heads it`]
        : []),
      ...(series.length === 1 && (keys[first.column] !== 'price' || !isByCusip)
        ? [`took the column ${quoted(header[first.column])} as the close`]
        : []),
      ...(hasMiddles
        ? ["took CRSP's negative prices, which are the middle of the bid and the ask, without their sign"]
        : []),
      ...(hasRounded ? ['rounded closes to six decimals'] : []),
    ],
  };
}
