import type { LogRecord } from '../stores/store.ts';

/** Names are stored as text, so a record whose bytes lack one has nothing to say of it, and need not be decoded. */
export const mentions = ({ body }: LogRecord, name: string): boolean =>
  Buffer.from(body.buffer, body.byteOffset, body.length).includes(name);
