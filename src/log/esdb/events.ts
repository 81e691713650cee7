// How a record is laid out as an EventStoreDB event.
import { randomUUID } from 'node:crypto';
import type { BinaryEventData, RecordedEvent } from '@eventstore/db-client';
import { z } from 'zod';
import { checkFormat } from '../sqlite-file.ts';
import { FORMAT_VERSION, type LogRecord } from '../store.ts';

/** All that later formats promise to keep. */
const formatSchema = z.object({ novateFormat: z.int().min(1) });
const metadataSchema = z.object({ hash: z.string(), origin: z.string(), endsCommit: z.boolean() });

/**
 * Made once for all tries of an append, so that the server knows a resend by its ids. They are random, so that another
 * writer's identical submission is not taken for one. The client's `binaryEvent` would copy the body.
 */
export const eventOf = ({ type, origin, endsCommit, hash, body }: LogRecord): BinaryEventData => ({
  id: randomUUID(),
  contentType: 'application/octet-stream',
  type,
  data: new Uint8Array(body.buffer, body.byteOffset, body.length),
  metadata: { novateFormat: FORMAT_VERSION, hash, origin, endsCommit },
});

export const positionOf = ({ revision }: RecordedEvent): number => Number(revision) + 1;

/** Undefined if Novate did not write the event. */
export function recordOf(event: RecordedEvent, logName: string): LogRecord | undefined {
  const format = formatSchema.safeParse(event.metadata).data?.novateFormat;
  if (format === undefined) return undefined;
  checkFormat(logName, format);
  const metadata = metadataSchema.safeParse(event.metadata).data;
  if (!metadata || event.isJson) return undefined;
  return { position: positionOf(event), type: event.type, ...metadata, body: event.data };
}
