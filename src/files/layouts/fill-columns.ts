// A blotter's ordinary fills, a column at a time. A million of them would take five times as long row by row.

import type { TextColumn } from '../../../events/codec/columns.ts';
import { textColumn } from '../../../events/codec/columns.ts';
import { MAX_ID_LENGTH } from '../../../events/values.ts';
import type { Books } from '../../../projections/books.ts';
import { STREET } from '../../../projections/memberships.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import { regularWay } from '../../rules/rulebook/in-force.ts';
import type { Columnar, ColumnReader } from '../columns/plan.ts';
import { guard } from '../columns/plan.ts';
import type { Rows, ValueColumn } from '../columns/rows.ts';
import type { ColumnPlan, TablePlan } from '../tokenizer/protocol.ts';
import { EMPTY, PARSED } from '../tokenizer/protocol.ts';
import { BadValue } from '../unreadable.ts';
import { textOf } from '../values/cell.ts';
import { isNotCleared, signOf } from './firm-columns.ts';
import type { FirmRows } from './firm-rows.ts';
import type { LayoutContext } from './layout.ts';
import { spareGuards } from './spare-columns.ts';

const codeAt = ({ codes }: ValueColumn, row: number): number => (typeof codes === 'number' ? codes : codes[row]);

const numberAt = (column: ValueColumn, row: number): number =>
  codeAt(column, row) === PARSED ? (column.numbers?.[row] ?? 0) : Number(column.values[codeAt(column, row)]);

const NOT_ORDINARY = new BadValue('not an ordinary row');

export function fillColumns(rows: FirmRows, books: Books, prefix: string, { conventions }: LayoutContext): Columnar {
  const { columns } = rows;
  const described = new Set<string>();
  const reader = (
    field: string,
    column: number,
    holds: ColumnPlan['holds'],
    read: ColumnReader['read'],
  ): ColumnReader => ({
    ...{ field, column, holds, read, signed: field === 'quantity' },
    decimals: field === 'price' ? 6 : field === 'money' ? 2 : 0,
  });
  const optional = (field: 'tradeId' | 'settlementDate' | 'money', holds: ColumnPlan['holds']) =>
    reader(field, columns[field], holds, (cell, line) =>
      columns[field] < 0 || (cell === undefined && field !== 'tradeId') ? undefined : rows.value(field, cell, line),
    );
  function checked<Value>(value: Value): Value {
    if (!value) throw NOT_ORDINARY;
    return value;
  }
  const readers = [
    reader('tradeDate', columns.tradeDate, 'dates', (cell, line) => rows.value('tradeDate', cell, line)),
    columns.cusip >= 0
      ? reader('cusip', columns.cusip, 'names', (cell, line) => rows.value('cusip', cell, line))
      : reader('cusip', columns.symbol, 'names', (cell) => checked(!isNotCleared('', cell)) && textOf(checked(cell))),
    reader('side', columns.side, 'names', (cell) => (columns.side < 0 ? 0 : checked(signOf(cell, '')))),
    reader('quantity', columns.quantity, 'numbers', (cell, line) => checked(rows.value('quantity', cell, line))),
    reader('price', columns.price, 'numbers', (cell, line) => rows.value('price', cell, line)),
    optional('settlementDate', 'dates'),
    optional('tradeId', 'ids'),
    optional('money', 'numbers'),
    guard(columns.detail, (cell) => rows.isAtLevel(cell)),
    guard(columns.class, (cell) => !isNotCleared(cell, '')),
    guard(columns.member, (cell) => cell === undefined || rows.value('member', cell, 0) === rows.member),
    ...spareGuards(rows.table.header),
  ];

  const parties = [undefined, undefined, rows.member, STREET];
  const none = { codes: EMPTY, values: [undefined, undefined], decimals: 0 };
  const cusips = new WeakMap<readonly unknown[], (string | undefined)[]>();
  const regular = new Map<unknown, string | undefined>();
  /** The columns that are made for one block, which all its runs of rows share. */
  let made:
    | {
        lines: Int32Array;
        ids?: TextColumn;
        buyers: Int32Array;
        sellers: Int32Array;
        dues: Int32Array;
        quantities: Float64Array;
      }
    | undefined;

  /** The first fill in each security is read whole, for its details. So is any whose side and sign disagree. */
  function isOrdinary([, names, side, quantity]: readonly ValueColumn[], row: number): boolean {
    const known = cusips.get(names.values) ?? [];
    cusips.set(names.values, known);
    const code = codeAt(names, row);
    if (known[code] === undefined) {
      const name = String(names.values[code]);
      if (!described.has(name)) return !described.add(name);
      known[code] = columns.cusip >= 0 ? name : rows.cusipOnAnyDate(name);
    }
    return known[code] !== undefined && !(numberAt(side, row) === 1 && numberAt(quantity, row) < 0);
  }

  function asTrades(fills: Rows): Rows {
    const { firstLine, lines, from, to } = fills;
    const [tradeDate, names, side, signed, price, due, ownIds, money] = fills.columns;
    if (made?.lines !== lines) {
      const codes = () => new Int32Array(lines.length);
      const ids =
        columns.tradeId < 0 ? textColumn(Array.from(lines, (line) => prefix + (firstLine + line))) : undefined;
      made = {
        lines,
        ids,
        buyers: codes(),
        sellers: codes(),
        dues: codes(),
        quantities: new Float64Array(lines.length),
      };
    }
    const { ids, buyers, sellers, dues, quantities } = made;
    for (let row = from; row < to; row++) {
      const quantity = numberAt(signed, row);
      const isSale = numberAt(side, row) < 0 || quantity < 0;
      buyers[row] = isSale ? 3 : 2;
      sellers[row] = isSale ? 2 : 3;
      quantities[row] = Math.abs(quantity);
      const traded = tradeDate.values[codeAt(tradeDate, row)];
      if (!regular.has(traded))
        regular.set(traded, calendarOf(books).covers(String(traded)) ? regularWay(books, String(traded)) : undefined);
      dues[row] = due.values[codeAt(due, row)] === regular.get(traded) ? EMPTY : codeAt(due, row);
    }
    const trades: ValueColumn[] = [
      ...[tradeDate, price, money, ids ? { ...ownIds, codes: PARSED, ids } : ownIds],
      { ...names, values: cusips.get(names.values) ?? [] },
      { field: 'buyer', codes: buyers, values: parties, decimals: 0 },
      { field: 'seller', codes: sellers, values: parties, decimals: 0 },
      { ...signed, codes: PARSED, numbers: quantities },
      { ...due, codes: dues },
      { ...none, field: 'id' },
      { ...none, field: 'special', values: [undefined, false] },
    ];
    return { ...fills, columns: trades };
  }

  const plan: TablePlan = {
    ...{
      type: 'Trade',
      keys: [],
      longestId: MAX_ID_LENGTH,
      decimalMark: conventions.decimalMark.choice === 'comma' ? ',' : '.',
    },
    columns: readers.map(({ read: _, field: __, ...column }) => column),
  };
  return { plan, readers, isOrdinary, converted: asTrades };
}
