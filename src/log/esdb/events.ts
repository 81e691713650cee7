// How a record is laid out as an EventStoreDB event.
import type { BinaryEventData, RecordedEvent } from '@eventstore/db-client';
import { z } from 'zod';
import { checkFormat } from '../sqlite-file.ts';
import { FORMAT_VERSION, type LogRecord } from '../store.ts';

/** All that later formats promise to keep. */
const formatSchema = z.object({ novateFormat: z.int().min(1) });
const metadataSchema = z.object({ hash: z.string(), origin: z.string(), endsCommit: z.boolean() });

/** A version 8 UUID cut from the chain hash, so that the server knows a record that is sent again. */
function idOf(hash: string): string {
  const variant = (8 | (Number.parseInt(hash[16], 16) & 3)).toString(16);
  return `${hash.slice(0, 8)}-${hash.slice(8, 12)}-8${hash.slice(13, 16)}-${variant}${hash.slice(17, 20)}-${hash.slice(20, 32)}`;
}

/** Not by the client's `binaryEvent`, which copies the body. */
export const eventOf = ({ type, origin, endsCommit, hash, body }: LogRecord): BinaryEventData => ({
  id: idOf(hash),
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
