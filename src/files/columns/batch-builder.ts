import { sum, toCents, toMicros } from '../../../events/amounts.ts';
import { BATCH_ROWS } from '../../../events/batching.ts';
import type { NameColumn } from '../../../events/codec/columns.ts';
import { textAt } from '../../../events/codec/columns.ts';
import { encodeEvent, encodeRows, MAX_BODY_BYTES, rowColumns } from '../../../events/codec/event.ts';
import { asNumbered, idColumn, unnumberedBytesAtLeast } from '../../../events/codec/ids.ts';
import type { StoredCell } from '../../../events/codec/rows.ts';
import { NO_MONEY, TradeColumns } from '../../../events/trade-columns.ts';
import { type Field, fieldsOf } from '../fields.ts';
import { Names, Numbers, Texts } from './column-builders.ts';
import type { Rows } from './rows.ts';

/** Every trade has a quantity and a price, of a byte or more. */
const LEAST_TRADE_BYTES = 2;

/** A batch's columns by field. Amounts are in cents or micros. */
export interface BatchColumns {
  names(field: string): NameColumn;
  numbers(field: string): Float64Array;
}

/**
 * Gathers submissions of one bulk type into batches, from a file's columns or one by one. Every batch is made here, so
 * the same submissions give the same bytes however they came in.
 */
export class BatchBuilder {
  /** Those of the batch that has not ended yet. */
  rows = 0;
  private readonly lines: Uint32Array;
  private readonly names: Record<string, Names> = {};
  private readonly numbers: Record<string, Numbers> = {};
  private readonly texts: Record<string, Texts> = {};
  private readonly byField: ReadonlyMap<string, Names | Numbers | Texts>;

  /** The lines and the columns are good only during the call. */
  constructor(
    private readonly type: string,
    private readonly keep: (lines: Uint32Array, body: Uint8Array, columns: BatchColumns) => void,
    /** A batch ends at this many rows. */
    private readonly capacity = BATCH_ROWS,
  ) {
    this.lines = new Uint32Array(capacity);
    for (const { name, ...field } of fieldsOf(type)) {
      const units = field.kind === 'decimal' && (field.decimals === 2 ? toCents : toMicros);
      if (units)
        this.numbers[name] = new Numbers(capacity, (value) => (value === undefined ? NO_MONEY : units(String(value))));
      else if (field.kind === 'integer' || field.kind === 'flag') this.numbers[name] = new Numbers(capacity, Number);
      else if (field.kind === 'id') this.texts[name] = new Texts(capacity);
      else this.names[name] = new Names(capacity);
    }
    this.byField = new Map(Object.entries({ ...this.names, ...this.numbers, ...this.texts }));
  }

  add(submission: Readonly<Record<string, unknown>>, line: number): void {
    for (const [field, column] of this.byField) column.put(this.rows, submission[field]);
    this.lines[this.rows++] = line;
    if (this.rows === this.capacity) this.end();
  }

  addRows({ columns, firstLine, lines: theirs, from, to }: Rows): void {
    const { lines } = this;
    for (let start = from; start < to; ) {
      const at = this.rows;
      const end = Math.min(to, start + this.capacity - at);
      for (const column of columns) this.byField.get(column.field)?.copy(at, column, start, end);
      for (let row = start; row < end; row++) lines[at + row - start] = firstLine + theirs[row];
      this.rows += end - start;
      start = end;
      if (this.rows === this.capacity) this.end();
    }
  }

  end(): void {
    if (this.rows > 0) this.pack(0, this.rows);
    this.rows = 0;
  }

  /** Halves the rows until each part fits one append. */
  private pack(from: number, to: number): void {
    const body = this.type === 'Trade' ? this.bodyOfTrades(from, to) : this.bodyOfRows(from, to);
    if (body && body.length <= MAX_BODY_BYTES) {
      this.keep(this.lines.subarray(from, to), body, {
        names: (field) => this.names[field].column(from, to),
        numbers: (field) => this.numbers[field].slice(from, to),
      });
      return;
    }
    const middle = from + ((to - from) >>> 1);
    this.pack(from, middle);
    this.pack(middle, to);
  }

  /** Undefined as soon as it is sure to be too large, as with random ids it is. */
  private bodyOfTrades(from: number, to: number): Uint8Array | undefined {
    const { names, numbers, texts } = this;
    const ids = texts.tradeId.column(from, to);
    const numbered = asNumbered(ids);
    const codeBytes = to - from < this.rows ? 0 : sum(Object.values(names), (each) => each.codeBytes);
    const least = (LEAST_TRADE_BYTES + codeBytes) * (to - from) + (numbered ? 0 : unnumberedBytesAtLeast(ids));
    if (least > MAX_BODY_BYTES) return undefined;
    const id = texts.id.column(from, to);
    const rows = new TradeColumns({
      tradeId: numbered ?? idColumn(ids),
      tradeDate: names.tradeDate.column(from, to),
      cusip: names.cusip.column(from, to),
      buyer: names.buyer.column(from, to),
      seller: names.seller.column(from, to),
      quantity: numbers.quantity.slice(from, to),
      priceMicros: numbers.price.slice(from, to),
      settlementDate: names.settlementDate.column(from, to),
      id: id.bytes.length > 0 ? id : undefined,
      moneyCents: numbers.money.unlessAll(NO_MONEY, from, to),
      special: numbers.special.unlessAll(0, from, to),
    });
    return encodeEvent({ type: 'TradeBatch', rows });
  }

  /** A batch's column has its field's name, and after that the unit of an amount. */
  private bodyOfRows(from: number, to: number): Uint8Array {
    const batch = `${this.type}Batch`;
    const columns = fieldsOf(this.type).map((field) => ({
      name: rowColumns.get(batch)?.find((name) => name.replace(/(Cents|Micros)$/, '') === field.name) ?? field.name,
      cellAt: this.cellsOf(field, from, to),
    }));
    const rows = Array.from({ length: to - from }, (_, row) => {
      const cells: Record<string, StoredCell> = {};
      for (const { name, cellAt } of columns) cells[name] = cellAt(row);
      return cells;
    });
    return encodeRows(batch, rows);
  }

  private cellsOf({ name, kind, required }: Field, from: number, to: number): (row: number) => StoredCell {
    if (kind === 'id') {
      const ids = this.texts[name].column(from, to);
      return (row) => (ids.offsets[row] < ids.offsets[row + 1] ? textAt(ids, row) : undefined);
    }
    if (name in this.names) {
      const { names, codes } = this.names[name].column(from, to);
      return (row) => names[codes[row]] || undefined;
    }
    const numbers = this.numbers[name].slice(from, to);
    if (kind === 'flag') return (row) => numbers[row] === 1;
    const isAbsent = (value: number): boolean => (kind === 'decimal' ? value === NO_MONEY : Number.isNaN(value));
    return (row) => (!required && isAbsent(numbers[row]) ? undefined : numbers[row]);
  }
}
