import { binaryEvent, type EventData } from '@eventstore/db-client';
import * as z from 'zod';
import { checkFormat, FORMAT_VERSION, type LogRecord } from '../store.ts';
import type { StoredEvent } from './calls.ts';

/** All that later formats promise to keep. */
const formatSchema = z.object({ novateFormat: z.int().min(1) });
const metadataSchema = formatSchema.extend({ hash: z.string(), origin: z.string(), endsCommit: z.boolean() });

/** Its id is random, so that another writer's identical submission is not taken for a resend. */
export const eventOf = ({ type, origin, endsCommit, hash, body }: LogRecord): EventData =>
  binaryEvent({ type, data: body, metadata: { novateFormat: FORMAT_VERSION, hash, origin, endsCommit } });

/** Undefined if the event does not say. */
export const endsCommit = ({ metadata }: StoredEvent): boolean | undefined =>
  metadataSchema.safeParse(metadata).data?.endsCommit;

/** Undefined if Novate did not write the event. */
export function recordOf({ position, type, data, metadata }: StoredEvent, logName: string): LogRecord | undefined {
  const fields = metadataSchema.safeParse(metadata).data;
  checkFormat(logName, (fields ?? formatSchema.safeParse(metadata).data)?.novateFormat ?? FORMAT_VERSION);
  if (!fields || !(data instanceof Uint8Array)) return undefined;
  return { position, type, hash: fields.hash, origin: fields.origin, endsCommit: fields.endsCommit, body: data };
}
