import * as z from 'zod';
import { hotByType } from '../hot-schemas.ts';
import { TradeColumns } from '../trade-columns.ts';
import { type Event, eventSchema, eventSchemas } from '../vocabulary.ts';
import { ByteReader, ByteWriter, MalformedBytes } from './bytes.ts';
import { canonicalJson } from './json.ts';
import { type Row, readRows, writeRows } from './rows.ts';

/** Leaves room, within an append of 1 MiB, for the record around the body. */
export const MAX_BODY_BYTES = 1_000_000;

function columnsOf(schema: z.ZodObject): string[] {
  const rows: unknown = schema.shape.rows;
  return rows instanceof z.ZodArray && rows.element instanceof z.ZodObject ? Object.keys(rows.element.shape) : [];
}

/** The columns of each type of event, in the schema's order. */
export const rowColumns: ReadonlyMap<string, string[]> = new Map(
  eventSchemas.map((schema) => [schema.shape.type.value, columnsOf(schema)]),
);

const schemaOf = hotByType(eventSchema, eventSchemas);

const scratch = new ByteWriter();

/** An event's body: its fields as JSON with sorted keys, then its rows as columns. Equal events give equal bytes. */
export function encodeEvent(event: Event): Uint8Array {
  const out = scratch;
  out.clear();
  out.text(canonicalJson({ ...event, type: undefined, rows: undefined }));
  if (event.type === 'TradeBatch') event.rows.write(out);
  else if ('rows' in event) writeRows(out, rowColumns.get(event.type) ?? [], event.rows);
  return out.finish();
}

/** The same for a batch, which has no fields but its rows. */
export function encodeRows(type: string, rows: readonly Row[]): Uint8Array {
  scratch.clear();
  scratch.text(canonicalJson({}));
  writeRows(scratch, rowColumns.get(type) ?? [], rows);
  return scratch.finish();
}

function parseFields(text: string): object {
  try {
    const fields: unknown = JSON.parse(text);
    if (typeof fields === 'object' && fields !== null && !Array.isArray(fields)) return fields;
  } catch {
    // Not JSON at all is the same fault.
  }
  throw new MalformedBytes('its fields are not a JSON object');
}

export function decodeEvent(type: string, body: Uint8Array): Event {
  const input = new ByteReader(body);
  const fields = { ...parseFields(input.text()), type };
  const trades = type === 'TradeBatch' ? TradeColumns.read(input) : undefined;
  const table = input.remaining > 0 && !trades ? readRows(input) : undefined;
  if (input.remaining > 0) throw new MalformedBytes('bytes follow its rows');
  const parsed = schemaOf(type).safeParse(trades || table ? { ...fields, rows: trades ?? table?.samples } : fields);
  if (!parsed.success) throw new MalformedBytes(z.prettifyError(parsed.error));
  return table ? Object.assign(parsed.data, { rows: table.rows }) : parsed.data;
}
