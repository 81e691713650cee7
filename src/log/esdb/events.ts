// How a record is laid out as an EventStoreDB event.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { checkFormat, FORMAT_VERSION, type LogRecord } from '../store.ts';
import type { NewEvent, StoredEvent } from './calls.ts';

/** All that later formats promise to keep. */
const formatSchema = z.object({ novateFormat: z.int().min(1) });
const metadataSchema = formatSchema.extend({ hash: z.string(), origin: z.string(), endsCommit: z.boolean() });

const decoder = new TextDecoder();

/** Undefined if the bytes are not JSON. */
export function jsonIn(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decoder.decode(bytes));
  } catch {
    return undefined;
  }
}

export const jsonEvent = (type: string, json: string, metadata: object = {}): NewEvent => ({
  id: randomUUID(),
  type,
  isJson: true,
  data: Buffer.from(json),
  metadata: Buffer.from(JSON.stringify(metadata)),
});

/** Its id is random, so that another writer's identical submission is not taken for a resend. */
export const eventOf = ({ type, origin, endsCommit, hash, body }: LogRecord): NewEvent => ({
  id: randomUUID(),
  type,
  isJson: false,
  data: body,
  metadata: Buffer.from(JSON.stringify({ novateFormat: FORMAT_VERSION, hash, origin, endsCommit })),
});

/** Undefined if the event does not say. */
export const endsCommit = ({ metadata }: StoredEvent): boolean | undefined =>
  metadataSchema.safeParse(jsonIn(metadata)).data?.endsCommit;

/** Undefined if Novate did not write the event. */
export function recordOf(
  { position, type, isJson, data, metadata }: StoredEvent,
  logName: string,
): LogRecord | undefined {
  const json = jsonIn(metadata);
  const fields = metadataSchema.safeParse(json).data;
  checkFormat(logName, (fields ?? formatSchema.safeParse(json).data)?.novateFormat ?? FORMAT_VERSION);
  if (!fields || isJson) return undefined;
  return { position, type, hash: fields.hash, origin: fields.origin, endsCommit: fields.endsCommit, body: data };
}
