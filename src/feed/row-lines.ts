// A batch as one line of JSON a row, spelled straight from its columns.

import { MAX_ROWS, soleCode } from '../../events/codec/codes.ts';
import { type TextColumn, textAt, textColumn } from '../../events/codec/columns.ts';
import { rowColumns } from '../../events/codec/event.ts';
import { spelledOut } from '../../events/codec/ids.ts';
import { cellOf, type Row, type StoredCell } from '../../events/codec/rows.ts';
import { publishedName, type RecordedEvent } from '../../events/published.ts';
import { NO_MONEY, TradeColumns } from '../../events/trade-columns.ts';
import { rowTypeOf } from '../../events/vocabulary.ts';
import { safeJson } from '../reports/cells.ts';
import { chunksOf, constant, decimal, joined, opened, type Speller, texts } from './line-writer.ts';

const [QUOTE, BACKSLASH, DELETE] = [34, 92, 127];

const keyOf = (column: string): string => `,${JSON.stringify(publishedName(column))}:`;

/** For short text a loop of its own is quicker than the built-in copy. */
const short = (text: string): Speller => texts(textColumn([text]), ONLY_CODE);
const ONLY_CODE = soleCode(MAX_ROWS);

function ofCodes(column: string, cells: readonly StoredCell[], codes: Uint16Array): Speller {
  const key = keyOf(column);
  const spelled = (cell: StoredCell): string =>
    typeof cell === 'string' && isPlain(cell) ? `"${cell}"` : safeJson(cell);
  return texts(textColumn(cells.map((cell) => (cell === undefined ? '' : key + spelled(cell)))), codes);
}

const isPlain = (text: string): boolean => /^[ !#-[\]-~]*$/.test(text);

function ofCells(column: string, cells: readonly StoredCell[]): Speller {
  const known = new Map<StoredCell, number>();
  const codes = new Uint16Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    codes[row] = row > 0 && cell === cells[row - 1] ? codes[row - 1] : (known.get(cell) ?? known.size);
    if (codes[row] === known.size) known.set(cell, known.size);
  }
  return ofCodes(column, [...known.keys()], codes);
}

function ofNumbers(column: string, values: ArrayLike<StoredCell>, absent?: number): Speller {
  const decimals = column.endsWith('Cents') ? 2 : column.endsWith('Micros') ? 6 : 0;
  const quote = decimals === 0 ? '' : '"';
  const [before, after] = [short(keyOf(column) + quote), short(quote)];
  return (row, at) => {
    const value = values[row];
    return typeof value !== 'number' || value === absent ? at : after(row, decimal(value, decimals, before(row, at)));
  };
}

function needsNoEscape(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++)
    if (bytes[at] < 32 || bytes[at] >= DELETE || bytes[at] === QUOTE || bytes[at] === BACKSLASH) return false;
  return true;
}

const idsIn = (ids: TextColumn): StoredCell[] =>
  Array.from({ length: ids.offsets.length - 1 }, (_, row) => textAt(ids, row) || undefined);

/** In the order of `TradeColumns.row`. */
function ofTrades({ columns }: TradeColumns): Speller[] {
  const { id, quantity, priceMicros, moneyCents, special } = columns;
  const tradeId = spelledOut(columns.tradeId);
  const names = (column: 'tradeDate' | 'cusip' | 'buyer' | 'seller' | 'settlementDate'): Speller =>
    ofCodes(
      column,
      columns[column].names.map((name) => name || undefined),
      columns[column].codes,
    );
  return [
    id && ofCells('id', idsIn(id)),
    ...(needsNoEscape(tradeId.bytes)
      ? [short(`${keyOf('tradeId')}"`), texts(tradeId), short('"')]
      : [ofCells('tradeId', idsIn(tradeId))]),
    ...(['tradeDate', 'cusip', 'buyer', 'seller'] as const).map(names),
    ofNumbers('quantity', quantity),
    ofNumbers('priceMicros', priceMicros),
    names('settlementDate'),
    moneyCents && ofNumbers('moneyCents', moneyCents, NO_MONEY),
    ofCodes('special', [false, true], special ? Uint16Array.from(special, (each) => Number(each === 1)) : ONLY_CODE),
  ].filter((speller) => speller !== undefined);
}

const ofRows = (rows: readonly Row[], columns: readonly string[]): Speller[] =>
  columns.flatMap((column) => {
    const cells = rows.map((row) => cellOf(row, column));
    const first = cells.find((cell) => cell !== undefined);
    return first === undefined ? [] : typeof first === 'number' ? ofNumbers(column, cells) : ofCells(column, cells);
  });

/** The same text as `safeJson` gives for each unfolded event. */
export function rowLinesOf(
  { position, check, event, origin }: RecordedEvent,
  rows: TradeColumns | readonly Row[],
): Iterable<Uint8Array> {
  const fields = safeJson({ ...event, type: undefined, rows: undefined }).slice(1, -1);
  const cells = rows instanceof TradeColumns ? ofTrades(rows) : ofRows(rows, rowColumns.get(event.type) ?? []);
  const line = joined([
    short(`{"position":${position},"row":`),
    (row, at) => decimal(row, 0, at),
    short(`,"type":"${rowTypeOf(event.type)}","data":`),
    opened(fields === '' ? cells : [constant(`,${fields}`), ...cells]),
    constant(`}${origin ? `,"origin":${safeJson(origin)}` : ''}${check ? `,"check":"${check}"` : ''}}\n`),
  ]);
  return chunksOf(rows.length, line);
}
