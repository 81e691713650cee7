// A record's hash. Apart from the rest of the chain, so that a thread can work it out without loading the vocabulary.
import { hash, subtle } from 'node:crypto';
import { type LogRecord, MAX_APPEND_BYTES } from './store.ts';

/** Any record that fits an append is put together here, which spares making a buffer for each. */
const SCRATCH = Buffer.allocUnsafeSlow(MAX_APPEND_BYTES);

/** What a record's hash is of. Good until the next call. */
function linkBytes(previous: string, { position, type, origin, endsCommit, body }: Omit<LogRecord, 'hash'>): Buffer {
  const header = `${previous}\n${position}\n${type}\n${origin}\n${endsCommit ? 1 : 0}\n`;
  if (3 * header.length + body.length > SCRATCH.length) return Buffer.concat([Buffer.from(header), body]);
  const length = SCRATCH.write(header);
  SCRATCH.set(body, length);
  return SCRATCH.subarray(0, length + body.length);
}

export const chainHash = (previous: string, record: Omit<LogRecord, 'hash'>): string =>
  hash('sha256', linkBytes(previous, record));

/** The same on another core, while this one does other work. Undefined for a record too small to be worth it. */
export function chainHashAside(previous: string, record: Omit<LogRecord, 'hash'>): Promise<string> | undefined {
  if (record.body.length < 1 << 15) return undefined;
  // `digest` takes its own copy before it returns.
  return subtle.digest('SHA-256', linkBytes(previous, record)).then((digest) => Buffer.from(digest).toString('hex'));
}

/** Records that another thread has found to match their hashes, each with the hash that it follows from. */
export const foundToFollow = new WeakMap<LogRecord, string>();
