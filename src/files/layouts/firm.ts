// One firm's own blotter or list of positions. It shows only the firm's side, so STREET takes the other.

import { hash } from 'node:crypto';
import { formatMicros } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { squeezed, typeNamed } from '../fields.ts';
import type { FirmHolding } from '../implied.ts';
import { Symbols } from '../symbols.ts';
import { partitionOf } from '../tables/partitions.ts';
import type { Table, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { textOf } from '../values/cell.ts';
import { fillColumns } from './fill-columns.ts';
import { firmColumns, isSide } from './firm-columns.ts';
import { FirmRows, submissionOfHolding, unlessRegular } from './firm-rows.ts';
import type { LayoutContext, LayoutOptions, Meaning } from './layout.ts';
import { factsOf } from './layout.ts';

const TWO_SIDED = ['buyer', 'seller', 'deliverer', 'receiver', 'qualified'];

/** Undefined unless the table is one-sided, and is said to be a firm's. */
export async function firmLayout(
  table: Table,
  options: LayoutOptions,
  context: LayoutContext,
): Promise<Meaning<TableRow> | undefined> {
  const keys = table.header.map(squeezed);
  const columns = firmColumns(keys);
  const { as, isOneSided } = options;
  const isOfTypes = table.below.some(({ cells }) => typeNamed(textOf(cells[keys.indexOf('type')])));
  if (options.member === undefined && !isOneSided) return undefined;
  if ((as && as !== 'Trade' && as !== 'OpeningPosition') || isOfTypes || keys.some((key) => TWO_SIDED.includes(key)))
    return undefined;
  const lacks = columns.quantity < 0 ? 'quantity' : Math.max(columns.cusip, columns.symbol) < 0 && 'symbol or CUSIP';
  if (lacks && (isOneSided || columns.side >= 0) && !options.isOfCns)
    throw new BadValue(`it is read as a blotter or a list of positions, but has no column for the ${lacks}`);
  if (lacks) return undefined;
  // In a list of holdings, Type is seldom the side.
  if (keys[columns.side] === 'type' && !table.below.some(({ cells }) => isSide(cells[columns.side])))
    [columns.class, columns.side] = [columns.class < 0 ? columns.side : columns.class, -1];

  const { books } = await factsOf(options);
  const rows = new FirmRows(table, columns, (await options.symbols?.()) ?? new Symbols(), context, options.member);
  const isOpen = keys[columns.price] === 'mark' || Math.max(columns.age, columns.subAccount) >= 0;
  const isOfPositions =
    isOpen || /position/.test(keys[columns.quantity]) || /^(longshort|ls)$/.test(keys[columns.side] ?? '');
  const isBlotter = as
    ? as === 'Trade'
    : !isOfPositions && columns.price >= 0 && (columns.tradeDate >= 0 || columns.side >= 0);
  // Every fill counts, even one that equals another. The same file gives the same ids.
  const prefix = `${hash('sha256', (await context.hash()) + table.name.slice(table.name.indexOf(':') + 1 || Infinity) + [...partitionOf(table.name)]).slice(0, 10)}-`;

  function read(row: TableRow): Submission[] {
    const quantity = rows.quantity(row);
    if (quantity === 0) return [];
    const dated = rows.optional('tradeDate', row) ?? rows.optional('asOf', row, 'tradeDate');
    const date = dated ?? (isOneSided ? undefined : options.date);
    const age = isOpen ? Number(rows.optional('age', row) ?? 1) : undefined;
    const holding: FirmHolding = {
      ...{
        cusip: rows.cusip(row, date),
        quantity,
        date,
        age,
        isCost: !isBlotter && /^av/.test(keys[columns.price] ?? ''),
        price: rows.optional('price', row),
      },
      ...{ settlementDate: rows.optional('settlementDate', row), subAccount: rows.optional('subAccount', row) },
    };
    if (isBlotter && columns.tradeDate >= 0 && (dated === undefined || holding.price === undefined))
      throw new BadValue('a value is required', table.header[dated === undefined ? columns.tradeDate : columns.price]);
    if (isOneSided && !(isBlotter && date && holding.price)) {
      context.implied.holdings.push(holding);
      return [];
    }
    if (date === undefined) throw new BadValue('the table does not date its rows; pass --date');
    const marked = books.reference.cusips.has(holding.cusip)
      ? books.prices.closeBefore(holding.cusip, dayNumber(date))
      : undefined;
    const price = holding.price ?? (marked && !isBlotter ? formatMicros(marked.priceMicros) : undefined);
    if (price === undefined)
      throw new BadValue('the row has no price, and the log has no earlier close of its security', 'price');
    const terms = {
      member: rows.member,
      date,
      price,
      tradeId: rows.optional('tradeId', row) ?? prefix + row.line,
      isDue: !isBlotter,
    };
    if (!isBlotter) return [submissionOfHolding(holding, terms)];
    const trade = submissionOfHolding({ ...holding, settlementDate: undefined }, terms);
    const settlementDate = unlessRegular(books, date, holding.settlementDate);
    return [trade.type === 'Trade' ? { ...trade, settlementDate, money: rows.optional('money', row) } : trade];
  }

  const used = Object.values(columns).filter((column) => column >= 0);
  const columnar = isBlotter && columns.tradeDate >= 0 ? fillColumns(rows, books, prefix, context) : undefined;
  const sides =
    columns.side < 0 ? 'a negative quantity as a sale' : `${quoted(table.header[columns.side])} as the side`;
  return {
    type: isBlotter ? 'Trade' : 'OpeningPosition',
    title: isBlotter ? `a blotter of ${rows.member}, with ${sides}` : `the positions of ${rows.member}`,
    naming: [columns.cusip, columns.symbol, columns.side, columns.tradeDate].filter((column) => column >= 0),
    symbols: columns.symbol,
    exact: used.filter((column) => column !== columns.description),
    used: () => used,
    columnar: () => columnar,
    read,
    end: () => [],
  };
}
