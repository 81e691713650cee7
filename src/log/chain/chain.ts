import { createHash, hash } from 'node:crypto';
import { MalformedBytes } from '../../../events/codec/bytes.ts';
import { decodeEvent } from '../../../events/codec/event.ts';
import { hot } from '../../../events/hot-schemas.ts';
import { originSchema, type RecordedEvent } from '../../../events/published.ts';
import { DamagedLogError } from '../../errors.ts';
import type { LogRecord, Tip } from '../stores/store.ts';

/** What position 1 is chained to. */
export const GENESIS = '0'.repeat(64);

export function chainHash(
  previous: string,
  { position, type, origin, endsCommit, body }: Omit<LogRecord, 'hash'>,
): string {
  const header = `${previous}\n${position}\n${type}\n${origin}\n${endsCommit ? 1 : 0}\n`;
  return createHash('sha256').update(header).update(body).digest('hex');
}

export const digestOf = (snapshot: Uint8Array): string => hash('sha256', snapshot);

/** Commits to every event up to the close, and to the books that they give. */
export const sealOf = (chain: string, date: string, digest: string): string =>
  hash('sha256', `${chain}\n${date}\n${digest}`);

function checkLink(last: Tip, record: LogRecord): void {
  const position = last.position + 1;
  if (record.position !== position) {
    throw new DamagedLogError(position, `the event is missing, and the next is at position ${record.position}`);
  }
  if (chainHash(last.hash, record) !== record.hash) {
    throw new DamagedLogError(position, `the ${record.type} there does not match its hash: it was changed or moved`);
  }
}

/** Passes records on, and stops at the first that is missing or does not follow from the one before. */
export async function* checked(
  records: AsyncIterable<LogRecord>,
  from: Tip,
  through: number,
): AsyncGenerator<LogRecord> {
  let last = from;
  for await (const record of records) {
    checkLink(last, record);
    last = record;
    yield record;
  }
  if (last.position < through) throw new DamagedLogError(last.position + 1, 'the event is missing');
}

const hotOrigin = hot(originSchema);

export function decodeRecord({ position, type, origin, body }: LogRecord): RecordedEvent {
  try {
    return {
      position,
      event: decodeEvent(type, body),
      origin: origin ? hotOrigin().parse(JSON.parse(origin)) : undefined,
    };
  } catch (error) {
    const cause = error instanceof MalformedBytes ? error.message : 'its origin is malformed';
    throw new DamagedLogError(position, `the ${type} there cannot be read: ${cause}`);
  }
}
