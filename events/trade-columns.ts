import type { ByteReader, ByteWriter } from './codec/bytes.ts';
import {
  type NameColumn,
  nameAt,
  nameColumn,
  readNames,
  readRowCount,
  readTexts,
  rowsWithCodes,
  type TextColumn,
  textAt,
  textColumn,
  writeNames,
  writeTexts,
} from './codec/columns.ts';
import { type IdColumn, idAt, idColumn, readIds, writeIds } from './codec/ids.ts';
import { readIntegers, writeIntegers } from './codec/integers.ts';

export type TradeRow = {
  id?: string;
  tradeId: string;
  tradeDate: string;
  cusip: string;
  buyer: string;
  seller: string;
  quantity: number;
  priceMicros: number;
  settlementDate?: string;
  moneyCents?: number;
  special: boolean;
};

/** Marks a trade that gives no money of its own. */
export const NO_MONEY = -1;

export interface TradeColumnSet {
  readonly tradeId: IdColumn;
  readonly tradeDate: NameColumn;
  readonly cusip: NameColumn;
  readonly buyer: NameColumn;
  readonly seller: NameColumn;
  readonly quantity: Float64Array;
  readonly priceMicros: Float64Array;
  /** Empty text for a regular-way trade. */
  readonly settlementDate: NameColumn;
  /** These three are left out when no trade of the batch has them. */
  readonly id?: TextColumn;
  readonly moneyCents?: Float64Array;
  readonly special?: Float64Array;
}

/** A batch of trades, column by column, in memory as in the log. */
export class TradeColumns {
  readonly length: number;

  constructor(readonly columns: TradeColumnSet) {
    this.length = columns.quantity.length;
  }

  static of(rows: readonly TradeRow[]): TradeColumns {
    const names = (pick: (row: TradeRow) => string) => nameColumn(rows.map(pick));
    const numbers = (pick: (row: TradeRow) => number) => new Float64Array(rows.map(pick));
    return new TradeColumns({
      tradeId: idColumn(textColumn(rows.map((row) => row.tradeId))),
      tradeDate: names((row) => row.tradeDate),
      cusip: names((row) => row.cusip),
      buyer: names((row) => row.buyer),
      seller: names((row) => row.seller),
      quantity: numbers((row) => row.quantity),
      priceMicros: numbers((row) => row.priceMicros),
      settlementDate: names((row) => row.settlementDate ?? ''),
      id: rows.some((row) => row.id !== undefined) ? textColumn(rows.map((row) => row.id ?? '')) : undefined,
      moneyCents: rows.some((row) => row.moneyCents !== undefined)
        ? numbers((row) => row.moneyCents ?? NO_MONEY)
        : undefined,
      special: rows.some((row) => row.special) ? numbers((row) => Number(row.special)) : undefined,
    });
  }

  row(index: number): TradeRow {
    const { columns } = this;
    const moneyCents = columns.moneyCents?.[index];
    return {
      id: (columns.id && textAt(columns.id, index)) || undefined,
      tradeId: idAt(columns.tradeId, index),
      tradeDate: nameAt(columns.tradeDate, index),
      cusip: nameAt(columns.cusip, index),
      buyer: nameAt(columns.buyer, index),
      seller: nameAt(columns.seller, index),
      quantity: columns.quantity[index],
      priceMicros: columns.priceMicros[index],
      settlementDate: nameAt(columns.settlementDate, index) || undefined,
      moneyCents: moneyCents === NO_MONEY ? undefined : moneyCents,
      special: columns.special?.[index] === 1,
    };
  }

  /** The rows that have any of the names in a column, rising. */
  rowsNaming(column: 'cusip' | 'buyer' | 'seller', wanted: readonly string[]): number[] {
    const { names } = this.columns[column];
    return rowsWithCodes(
      this.columns[column],
      wanted.map((name) => names.indexOf(name)).filter((code) => code >= 0),
    );
  }

  *[Symbol.iterator](): Generator<TradeRow> {
    for (let index = 0; index < this.length; index++) yield this.row(index);
  }

  write(out: ByteWriter): void {
    const { columns } = this;
    out.unsigned(this.length);
    out.unsigned((columns.id ? 1 : 0) | (columns.moneyCents ? 2 : 0) | (columns.special ? 4 : 0));
    writeIds(out, columns.tradeId);
    writeNames(out, columns.tradeDate);
    writeNames(out, columns.cusip);
    writeNames(out, columns.buyer);
    writeNames(out, columns.seller);
    writeIntegers(out, columns.quantity);
    writeIntegers(out, columns.priceMicros);
    writeNames(out, columns.settlementDate);
    if (columns.id) writeTexts(out, columns.id);
    if (columns.moneyCents) writeIntegers(out, columns.moneyCents);
    if (columns.special) writeIntegers(out, columns.special);
  }

  static read(input: ByteReader): TradeColumns {
    const length = readRowCount(input);
    const present = input.unsigned();
    return new TradeColumns({
      tradeId: readIds(input, length),
      tradeDate: readNames(input, length),
      cusip: readNames(input, length, 'cusips'),
      buyer: readNames(input, length),
      seller: readNames(input, length),
      quantity: readIntegers(input, length),
      priceMicros: readIntegers(input, length),
      settlementDate: readNames(input, length),
      id: present & 1 ? readTexts(input, length) : undefined,
      moneyCents: present & 2 ? readIntegers(input, length) : undefined,
      special: present & 4 ? readIntegers(input, length) : undefined,
    });
  }
}

/** Works something out once for each pair of trade date and named settlement date, and gives it by row. */
export function perDates<T>(
  { columns }: TradeColumns,
  work: (tradeDate: string, named: string) => T,
): (row: number) => T {
  const { tradeDate, settlementDate } = columns;
  const known = new Map<number, { dates: number; value: T }>();
  let last: { dates: number; value: T } | undefined;
  return (row) => {
    const dates = tradeDate.codes[row] * settlementDate.names.length + settlementDate.codes[row];
    if (last?.dates === dates) return last.value;
    last = known.get(dates) ?? { dates, value: work(nameAt(tradeDate, row), nameAt(settlementDate, row)) };
    known.set(dates, last);
    return last.value;
  };
}
