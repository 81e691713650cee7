import * as z from 'zod';
import { formatCents, formatMicros, toCents, toMicros } from './amounts.ts';
import { rowColumns } from './codec/event.ts';
import type { Row, StoredCell } from './codec/rows.ts';
import { TradeColumns } from './trade-columns.ts';
import { type Event, eventSchema } from './vocabulary.ts';

/** Where a submission came from. */
export const originSchema = z.strictObject({
  /** The SHA-256 of the file, its name, and this event's rows within its `total`, counted from 0. */
  file: z
    .strictObject({
      hash: z.string(),
      name: z.string(),
      /** The security that a price download was submitted for. */
      cusip: z.string().optional(),
      /** The columns that the names of its folders gave, such as `trade_date=2024-06-03`. */
      partition: z.string().optional(),
      /** For one of NSCC's trade files: the members whose sides it reports, or `*` for a market's. */
      members: z.array(z.string()).optional(),
      from: z.int(),
      to: z.int(),
      total: z.int(),
    })
    .optional(),
  /** The name on the token with which it was submitted. */
  by: z.string().optional(),
  /** The member whose token that was. Its ids and files are its own, apart from other members' and the operator's. */
  sender: z.string().optional(),
  /** When the service received it, by its own clock. Nothing is decided by it. */
  received: z.string().optional(),
  /** Digests of the Idempotency-Key and the body of its request. Requests that share a batch each name their row. */
  requests: z.array(z.strictObject({ key: z.string(), body: z.string(), row: z.int().optional() })).optional(),
});
export type Origin = z.infer<typeof originSchema>;

/** An event at its place in the log. */
export interface RecordedEvent {
  readonly position: number;
  /** See `PublishedEvent`. */
  readonly check?: string;
  readonly event: Event;
  readonly origin?: Origin;
}

/** An event as plain JSON, with amounts as decimal strings. */
export interface PublishedEvent {
  readonly position: number;
  /** The first 16 digits of the event's hash. Keep it with the position, to be told if the history has changed since. */
  readonly check?: string;
  /** Set where a batch was unfolded: the row's place in it, from 0. */
  readonly row?: number;
  readonly type: string;
  readonly data: Readonly<Record<string, unknown>>;
  readonly origin?: Origin;
}

export const publishedName = (column: string): string => column.replace(/(Cents|Micros)$/, '');

export function publishRow(row: Row): Row {
  const published: Record<string, StoredCell> = {};
  for (const column in row) {
    const cell = row[column];
    if (cell === undefined || column === 'type') continue;
    if (typeof cell === 'number' && column.endsWith('Cents')) published[column.slice(0, -5)] = formatCents(cell);
    else if (typeof cell === 'number' && column.endsWith('Micros')) published[column.slice(0, -6)] = formatMicros(cell);
    else published[column] = cell;
  }
  return published;
}

/** An event as subscribers get it, with its amounts as decimal strings. */
export function publish({ position, check, event, origin }: RecordedEvent): PublishedEvent {
  const { type, ...fields } = event;
  const data = 'rows' in event ? { ...fields, rows: Array.from<Row, Row>(event.rows, publishRow) } : fields;
  return { position, type, data, ...(origin && { origin }), ...(check && { check }) };
}

const tradeRows = z.array(
  z.object({
    id: z.string().optional(),
    tradeId: z.string(),
    tradeDate: z.string(),
    cusip: z.string(),
    buyer: z.string(),
    seller: z.string(),
    quantity: z.int(),
    priceMicros: z.int(),
    settlementDate: z.string().optional(),
    moneyCents: z.int().optional(),
    special: z.boolean(),
  }),
);

function restoreRows(columns: readonly string[], published: unknown): object[] {
  const restore = (column: string, cell: unknown): unknown => {
    if (typeof cell !== 'string') return cell;
    return column.endsWith('Cents') ? toCents(cell) : column.endsWith('Micros') ? toMicros(cell) : cell;
  };
  return z
    .array(z.record(z.string(), z.unknown()))
    .parse(published)
    .map((row) => Object.fromEntries(columns.map((column) => [column, restore(column, row[publishedName(column)])])));
}

/** The inverse of `publish`, so that a subscriber can fold what it receives. */
export function unpublish({ position, type, data, origin }: PublishedEvent): RecordedEvent {
  const fields: Record<string, unknown> = { ...data, type };
  if (type === 'TradeBatch') {
    fields.rows = TradeColumns.of(tradeRows.parse(restoreRows(Object.keys(tradeRows.element.shape), data.rows)));
  } else if ('rows' in data) {
    fields.rows = restoreRows(rowColumns.get(type) ?? [], data.rows);
  }
  return { position, event: eventSchema.parse(fields), origin };
}
