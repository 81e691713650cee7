// Plain CSV bytes straight into columns. It accepts only what the general reader would read the same way, and gives up
// on anything else, errors included, so that one reader alone explains them.
import { BATCH_ROWS } from '../../../events/batching.ts';
import { MAX_CELL_BYTES } from '../../../events/codec/cell-table.ts';
import { encodeEvent, MAX_BODY_BYTES } from '../../../events/codec/event.ts';
import { idColumn } from '../../../events/codec/ids.ts';
import { NO_MONEY, TradeColumns } from '../../../events/trade-columns.ts';
import * as v from '../../../events/values.ts';
import { Dictionary } from './dictionary.ts';

/** A column's role. The first five are dictionary columns. */
export const ROLES = [
  'tradedate',
  'cusip',
  'buyer',
  'seller',
  'settlementdate',
  'tradeid',
  'quantity',
  'price',
  'money',
];
const [SETTLEMENT_DATE, TRADE_ID, QUANTITY, MONEY] = [4, 5, 6, 8];
export const IGNORED = -1;

export interface PlainLayout {
  readonly delimiter: number;
  /** For each column, its index in `ROLES`, or `IGNORED`. */
  readonly roles: readonly number[];
}

export interface EncodedBatch {
  readonly rows: number;
  readonly body: Uint8Array;
}

const [LINE_FEED, RETURN, SPACE, QUOTE, POINT, ZERO, TILDE] = [10, 13, 32, 34, 46, 48, 126];
/** By role from `QUANTITY` on: its decimals, and the most digits that keep it exact. */
const DECIMALS = [0, 6, 2];
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: 7 }, (_, power) => 10 ** power);

const readers = [v.date, v.cusip, v.member, v.member, v.date].map((schema, role) => (cell: string) => {
  if (cell === '' && role === SETTLEMENT_DATE) return '';
  return schema.safeParse(cell).data;
});

export class PlainParser {
  private readonly dictionaries = readers.map((read) => new Dictionary(read));
  private readonly spellings = new Int32Array(readers.length * BATCH_ROWS);
  private view: DataView = new DataView(new ArrayBuffer(0));
  private readonly codes = readers.map(() => new Uint16Array(BATCH_ROWS));
  private readonly numbers = DECIMALS.map(() => new Float64Array(BATCH_ROWS));
  private readonly idBytes = new Uint8Array(BATCH_ROWS * v.MAX_ID_LENGTH + 1);
  private readonly idOffsets = new Uint32Array(BATCH_ROWS + 1);
  private readonly roles: Int32Array;
  private readonly delimiter: number;

  constructor({ roles, delimiter }: PlainLayout) {
    this.roles = Int32Array.from(roles);
    this.delimiter = delimiter;
  }

  /** So many lines, each ended by a line feed and the last followed by 16 spare bytes, as the very batches that the general reader would make. */
  batches(bytes: Buffer, rows: number): EncodedBatch[] | undefined {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const made: EncodedBatch[] = [];
    const take = (start: number, count: number): number => {
      const end = this.parse(bytes, start, count);
      if (end < 0) return end;
      const body = encodeEvent({ type: 'TradeBatch', rows: this.columns(count) });
      if (body.length <= MAX_BODY_BYTES) return made.push({ rows: count, body }) && end;
      return take(take(start, count >>> 1), count - (count >>> 1));
    };
    return take(0, rows) < 0 ? undefined : made;
  }

  /** Where the lines end, or -1 at anything unusual. */
  private parse(bytes: Buffer, start: number, rows: number): number {
    const { roles, delimiter } = this;
    let at = start;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < roles.length; column++) {
        const role = roles[column];
        if (role >= QUANTITY) at = this.number(bytes, at, role, row);
        else if (role === TRADE_ID) at = this.tradeId(bytes, at, row);
        else if (role === IGNORED) at = this.skip(bytes, at);
        else at = this.name(bytes, at, role, row);
        if (at < 0) return -1;
        const isLast = column === roles.length - 1;
        if (isLast && bytes[at] === RETURN) at++;
        if (bytes[at++] !== (isLast ? LINE_FEED : delimiter)) return -1;
      }
    }
    return at;
  }

  /** A known spelling holds no delimiter, so finding one at the usual length spares scanning for the cell's end. */
  private name(bytes: Buffer, start: number, role: number, row: number): number {
    const { delimiter, view } = this;
    const dictionary = this.dictionaries[role];
    let length = dictionary.usualLength;
    const after = bytes[start + length];
    let spelling = after === delimiter || after <= RETURN ? dictionary.spellings.find(view, start, length, false) : 0;
    if (spelling === 0) {
      for (length = 0; bytes[start + length] !== delimiter && bytes[start + length] > RETURN; ) length++;
      if (length > MAX_CELL_BYTES) return -1;
      spelling = dictionary.spellings.find(view, start, length, false) || dictionary.learn(view, bytes, start, length);
      dictionary.usualLength = length;
    }
    this.spellings[role * BATCH_ROWS + row] = spelling;
    return spelling === 0 ? -1 : start + length;
  }

  private tradeId(bytes: Buffer, start: number, row: number): number {
    const { delimiter, idBytes } = this;
    let to = this.idOffsets[row];
    let at = start;
    for (let byte = bytes[at]; byte !== delimiter && byte > SPACE; byte = bytes[++at]) {
      if (byte > TILDE || byte === QUOTE || at - start === v.MAX_ID_LENGTH) return -1;
      idBytes[to++] = byte;
    }
    this.idOffsets[row + 1] = to;
    return at === start ? -1 : at;
  }

  private number(bytes: Buffer, start: number, role: number, row: number): number {
    const decimals = DECIMALS[role - QUANTITY];
    let value = 0;
    let at = start;
    for (let digit = bytes[at] - ZERO; digit >>> 0 < 10; digit = bytes[++at] - ZERO) value = value * 10 + digit;
    const wholeDigits = at - start;
    let places = 0;
    if (bytes[at] === POINT && decimals > 0) {
      for (let digit = bytes[++at] - ZERO; digit >>> 0 < 10; digit = bytes[++at] - ZERO, places++)
        value = value * 10 + digit;
    }
    const isEmptyMoney = role === MONEY && at === start;
    const isPlain =
      wholeDigits > 0 && places <= decimals && wholeDigits + decimals <= MOST_DIGITS && (value > 0 || role === MONEY);
    if (!isPlain && !isEmptyMoney) return -1;
    this.numbers[role - QUANTITY][row] = isEmptyMoney ? NO_MONEY : value * POWERS[decimals - places];
    return at;
  }

  private skip(bytes: Buffer, start: number): number {
    let at = start;
    for (let byte = bytes[at]; byte !== this.delimiter && byte >= SPACE; byte = bytes[++at]) {
      if (byte > TILDE || byte === QUOTE || at - start > 1000) return -1;
    }
    return at;
  }

  /** Views of the parser's own arrays, good until the next parse. */
  private columns(rows: number): TradeColumns {
    const [tradeDate, cusip, buyer, seller, settlementDate] = this.dictionaries.map((dictionary, role) => {
      const codes = this.codes[role].subarray(0, rows);
      return this.roles.includes(role)
        ? dictionary.column(this.spellings.subarray(role * BATCH_ROWS), codes)
        : { names: [''], codes };
    });
    const [quantity, priceMicros, moneyCents] = this.numbers.map((values) => values.subarray(0, rows));
    return new TradeColumns({
      tradeId: idColumn({ bytes: this.idBytes, offsets: this.idOffsets.subarray(0, rows + 1) }),
      ...{ tradeDate, cusip, buyer, seller, quantity, priceMicros, settlementDate },
      moneyCents: this.roles.includes(MONEY) && moneyCents.some((cents) => cents !== NO_MONEY) ? moneyCents : undefined,
    });
  }
}
