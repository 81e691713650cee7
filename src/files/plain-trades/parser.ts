// Plain CSV bytes straight into columns. It accepts only what the general reader would read the same way, and gives up
// on anything else, errors included, so that one reader alone explains them.
import { BATCH_ROWS } from '../../../events/batching.ts';
import { soleCode } from '../../../events/codec/codes.ts';
import { encodeEvent, MAX_BODY_BYTES } from '../../../events/codec/event.ts';
import { idColumn } from '../../../events/codec/ids.ts';
import { NO_MONEY, TradeColumns } from '../../../events/trade-columns.ts';
import * as v from '../../../events/values.ts';
import { readNumber, readTradeId, skipCell } from './cells.ts';
import { Dictionary } from './dictionary.ts';
import { SCRATCH } from './scratch.ts';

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

const [LINE_FEED, RETURN] = [10, 13];
const { input, numbers, idBytes, idOffsets } = SCRATCH;

const readers = [v.date, v.cusip, v.member, v.member, v.date].map((schema, role) => (cell: string) => {
  if (cell === '' && role === SETTLEMENT_DATE) return '';
  return schema.safeParse(cell).data;
});

export class PlainParser {
  private readonly dictionaries = readers.map((read, role) => new Dictionary(role * BATCH_ROWS, read));

  constructor(private readonly layout: PlainLayout) {}

  /** So many lines of the input, each ended by a line feed, as the very batches that the general reader would make. */
  batches(rows: number): EncodedBatch[] | undefined {
    const made: EncodedBatch[] = [];
    const take = (start: number, count: number): number => {
      let end = start;
      for (let row = 0; row < count && end >= 0; row++) end = this.line(end, row);
      if (end < 0) return end;
      const body = encodeEvent({ type: 'TradeBatch', rows: this.columns(count) });
      if (body.length <= MAX_BODY_BYTES) return made.push({ rows: count, body }) && end;
      return take(take(start, count >>> 1), count - (count >>> 1));
    };
    return take(0, rows) < 0 ? undefined : made;
  }

  /** Where the next line starts, or -1 at anything unusual. */
  private line(start: number, row: number): number {
    const { roles, delimiter } = this.layout;
    let at = start;
    for (let column = 0; column < roles.length; column++) {
      if (column > 0 && input[at++] !== delimiter) return -1;
      const role = roles[column];
      if (role >= QUANTITY) at = readNumber(at, row, role - QUANTITY);
      else if (role === TRADE_ID) at = readTradeId(at, row, delimiter);
      else if (role < 0) at = skipCell(at, delimiter);
      else at = this.dictionaries[role].read(at, row, delimiter);
      if (at < 0) return -1;
    }
    if (input[at] === RETURN) at++;
    return input[at] === LINE_FEED ? at + 1 : -1;
  }

  /** Partly views of the scratch arrays, good until the next line is read. */
  private columns(rows: number): TradeColumns {
    const { roles } = this.layout;
    const [tradeDate, cusip, buyer, seller, settlementDate] = this.dictionaries.map((dictionary, role) =>
      roles.includes(role) ? dictionary.column(rows) : { names: [''], codes: soleCode(rows) },
    );
    const [quantity, priceMicros, moneyCents] = [0, 1, 2].map((column) =>
      numbers.subarray(column * BATCH_ROWS, column * BATCH_ROWS + rows),
    );
    return new TradeColumns({
      tradeId: idColumn({ bytes: idBytes, offsets: idOffsets.subarray(0, rows + 1) }),
      ...{ tradeDate, cusip, buyer, seller, quantity, priceMicros, settlementDate },
      moneyCents: roles.includes(MONEY) && moneyCents.some((cents) => cents !== NO_MONEY) ? moneyCents : undefined,
    });
  }
}
