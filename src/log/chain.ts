import { hash } from 'node:crypto';
import { MalformedBytes } from '../../events/codec/bytes.ts';
import { decodeEvent } from '../../events/codec/event.ts';
import { hot } from '../../events/hot-schemas.ts';
import { originSchema, type RecordedEvent } from '../../events/published.ts';
import { DamagedLogError } from '../errors.ts';
import { chainHash, chainHashAside, foundToFollow } from './link.ts';
import type { LogRecord, Tip } from './store.ts';

export { chainHash, chainHashAside };

/** What position 1 is chained to. */
export const GENESIS = '0'.repeat(64);

export const digestOf = (snapshot: Uint8Array): string => hash('sha256', snapshot);

/** Commits to every event up to the close, and to the books that they give. */
export const sealOf = (chain: string, date: string, digest: string): string =>
  hash('sha256', `${chain}\n${date}\n${digest}`);

function checkLink(last: Tip, record: LogRecord, expected = chainHash(last.hash, record)): void {
  const position = last.position + 1;
  if (record.position !== position) {
    throw new DamagedLogError(position, `the event is missing, and the next is at position ${record.position}`);
  }
  if (expected !== record.hash) {
    throw new DamagedLogError(position, `the ${record.type} there does not match its hash: it was changed or moved`);
  }
}

/** So many records are hashed while the reader works on earlier ones. */
const AHEAD = 4;

type Hashing = { readonly record: LogRecord; readonly expected: string | Promise<string> | undefined };

async function* hashedAhead(records: AsyncIterable<LogRecord>, from: Tip): AsyncGenerator<Hashing[]> {
  const waiting: Hashing[] = [];
  let last = from;
  try {
    for await (const record of records) {
      const isChecked = foundToFollow.get(record) === last.hash;
      waiting.push({ record, expected: isChecked ? record.hash : chainHashAside(last.hash, record) });
      last = record;
      if (waiting.length === 2 * AHEAD) yield waiting.splice(0, AHEAD);
    }
  } catch (error) {
    yield waiting; // what came before a failure is still good
    throw error;
  }
  yield waiting;
}

/** Passes records on, and stops at the first that is missing or does not follow from the one before. */
export async function* checked(
  records: AsyncIterable<LogRecord>,
  from: Tip,
  through: number,
): AsyncGenerator<LogRecord> {
  let last = from;
  for await (const hashing of hashedAhead(records, from)) {
    for (const { record, expected } of hashing) {
      checkLink(last, record, typeof expected === 'object' ? await expected : expected);
      last = record;
      yield record;
    }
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
