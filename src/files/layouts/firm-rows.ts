import * as z from 'zod';
import { hasValidCheckDigit } from '../../../events/cusip.ts';
import * as v from '../../../events/values.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { submissionSchema } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { STREET } from '../../../projections/memberships.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import { regularWay } from '../../rules/rulebook/in-force.ts';
import type { Field } from '../fields.ts';
import { fieldNamed, fieldsOf, squeezed } from '../fields.ts';
import type { FirmHolding, SecurityDetails } from '../implied.ts';
import { readCell } from '../read-submission.ts';
import type { Symbols } from '../symbols.ts';
import { plainSymbol } from '../symbols.ts';
import type { Table, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import { marksMissing, textOf } from '../values/cell.ts';
import { readChoice } from '../values/read-choice.ts';
import type { FirmColumns } from './firm-columns.ts';
import { isNotCleared, signOf } from './firm-columns.ts';
import type { LayoutContext } from './layout.ts';

/** For a calculation whose files and flags name no member. */
export const DEFAULT_MEMBER = '0001';

/** A position's quantity has a sign. */
const FIELDS_BY_NAME = new Map(
  ['Security', 'Trade', 'OpeningPosition'].flatMap(fieldsOf).map((each) => [each.name, each]),
);
const field = (name: string): Field => FIELDS_BY_NAME.get(name) ?? fieldNamed('Trade', name);

/** Reads the cells that a blotter and a list of positions share. */
export class FirmRows {
  readonly member: string;
  /** Interactive Brokers lists orders and totals among the executions. Only the finest level counts. */
  private readonly level: string | undefined;

  constructor(
    readonly table: Table,
    readonly columns: FirmColumns,
    private readonly symbols: Symbols,
    private readonly context: LayoutContext,
    member: string | undefined,
  ) {
    const [first] = table.below;
    const named = first && columns.member >= 0 ? this.optional('member', first) : undefined;
    this.member = member ?? context.implied.firm ?? (named === undefined ? DEFAULT_MEMBER : v.member.parse(named));
    context.implied.firm = this.member;
    const levels = table.below.map(({ cells }) => squeezed(textOf(cells[columns.detail])));
    this.level = ['execution', 'trade', 'order', 'summary'].find((each) => levels.includes(each));
  }

  isAtLevel(cell: Cell): boolean {
    return this.level === undefined || squeezed(textOf(cell)) === this.level;
  }

  /** As its schema takes it. */
  value(name: string, cell: Cell, line: number, header?: string): unknown {
    const value = readCell(field(name), cell, { line, ...this.context }, header);
    const parsed = z.safeParse(field(name).schema, value);
    if (parsed.success) return parsed.data;
    throw new BadValue(`${parsed.error.issues[0].message}, but found ${quoted(textOf(cell))}`, header);
  }

  optional(column: keyof FirmColumns, { line, cells }: TableRow, name: string = column): string | undefined {
    const cell = cells[this.columns[column]];
    const isBlank = cell === undefined || /^--?$/.test(textOf(cell)) || marksMissing(textOf(cell));
    return isBlank ? undefined : String(this.value(name, cell, line, this.table.header[this.columns[column]]));
  }

  /** Buys are positive. It is 0 for a row that is left out, which is counted. */
  quantity(row: TableRow): number {
    const { columns, table, context } = this;
    const { line, cells } = row;
    if (!this.isAtLevel(cells[columns.detail])) {
      context.leftOut.add('otherLevel', `line ${line}`);
      return 0;
    }
    const side = columns.side < 0 ? undefined : signOf(cells[columns.side], table.header[columns.side]);
    const member = this.optional('member', row) ?? this.member;
    // The other side, in a report of the firm's own log.
    if (member === STREET) return 0;
    if (member !== this.member)
      throw new BadValue(`the row is of member ${member}, and not of ${this.member}`, table.header[columns.member]);
    const isTrade = side !== 0 && !isNotCleared(cells[columns.class], cells[columns.symbol]);
    if (
      isTrade &&
      /\.\d*[1-9]\d*$/.test(textOf(cells[columns.quantity])) &&
      !/\.\d{3}$/.test(textOf(cells[columns.quantity]))
    )
      throw new BadValue(
        `NSCC settles whole shares, so round ${quoted(textOf(cells[columns.quantity]))} or take the row out`,
        table.header[columns.quantity],
      );
    const quantity = isTrade
      ? Number(this.value('quantity', cells[columns.quantity], line, table.header[columns.quantity]))
      : 0;
    if (quantity === 0) context.leftOut.add('noTrade', `line ${line}`);
    if (side === 1 && quantity < 0)
      throw new BadValue('a purchase has a negative quantity', table.header[columns.quantity]);
    return side === undefined ? quantity : side * Math.abs(quantity);
  }

  /** For a symbol that has been read before: its security, unless that depends on the date. */
  cusipOnAnyDate(name: string): string | undefined {
    const { invented, securities } = this.context.implied;
    if (this.symbols.listingsOf(name).length > 0) return this.symbols.onlyHolder(name);
    return invented.get(plainSymbol(name)) ?? securities.get(name)?.cusip;
  }

  /** A bond's price is per 100 of face, which the row's amount gives away. */
  private isPerHundred({ cells }: TableRow): boolean {
    const { amount, quantity, price } = this.columns;
    const [total, count, each] = [amount, quantity, price].map((column) =>
      Number(textOf(cells[column]).replace(/[^\d.]/g, '')),
    );
    return Math.abs((100 * total) / (count * each) - 1) < 0.1;
  }

  private cusipOfSymbol(name: string, date: string, details: Omit<SecurityDetails, 'cusip'>): string {
    const { symbols, context } = this;
    const header = this.table.header[this.columns.symbol];
    if (name === '') throw new BadValue('a value is required', header);
    if (symbols.listingsOf(name).length === 0) {
      if (/^[0-9A-Z]{8}\d$/.test(name) && hasValidCheckDigit(name))
        return context.implied.addSecurity({ ...details, cusip: name });
      return context.implied.invent(
        String(this.value('symbol', plainSymbol(name), 0, header)),
        (cusip) => symbols.lists(cusip),
        details,
      );
    }
    const [cusip, other] = symbols.holdersOn(name, date);
    if (cusip !== undefined && other === undefined) return cusip;
    throw new BadValue(
      `the symbol ${quoted(name)} means ${other ? `both ${cusip} and ${other}` : 'no listed security'} on that date; give the CUSIP`,
      header,
    );
  }

  cusip(row: TableRow, date = '~'): string {
    const { cells } = row;
    const { columns } = this;
    const symbol = textOf(cells[columns.symbol]);
    const kind = v.securityClass.safeParse(
      readChoice(textOf(cells[columns.class]).replace(/^bonds?$/i, 'corporate'), v.securityClass.options),
    ).data;
    const bond = {
      maturity: this.optional('maturity', row),
      rating: v.rating.safeParse(textOf(cells[columns.rating])).data,
    };
    const details = {
      ...bond,
      class: kind ?? (this.isPerHundred(row) ? 'corporate-bond' : undefined),
      description: textOf(cells[columns.description]).slice(0, 500) || undefined,
    };
    const cusip = this.optional('cusip', row);
    if (cusip === undefined) return this.cusipOfSymbol(symbol, date, details);
    return this.context.implied.addSecurity({
      ...details,
      cusip,
      symbol: plainSymbol(symbol).slice(0, 500) || undefined,
    });
  }
}

/** A holding as the submission that books it on a date, at a price. One that is not due yet is a trade. */
export function submissionOfHolding(
  holding: FirmHolding,
  terms: { member: string; date: string; price: string; tradeId: string; isDue: boolean },
): Submission {
  const { cusip, quantity, subAccount, age, settlementDate } = holding;
  const { member, date, price, tradeId } = terms;
  if (settlementDate === undefined ? terms.isDue : settlementDate <= date)
    return submissionSchema.parse({
      type: 'OpeningPosition',
      member,
      cusip,
      quantity,
      date,
      mark: price,
      subAccount,
      age,
    });
  const [buyer, seller] = quantity > 0 ? [member, STREET] : [STREET, member];
  return submissionSchema.parse({
    type: 'Trade',
    tradeId,
    tradeDate: date,
    cusip,
    buyer,
    seller,
    quantity: Math.abs(quantity),
    price,
    settlementDate,
  });
}

/** A date that is regular way is left out, so that a change of the settlement cycle reaches the trade. */
export const unlessRegular = (
  books: Books,
  tradeDate: string,
  settlementDate: string | undefined,
): string | undefined =>
  settlementDate !== undefined && calendarOf(books).covers(tradeDate) && settlementDate === regularWay(books, tradeDate)
    ? undefined
    : settlementDate;
