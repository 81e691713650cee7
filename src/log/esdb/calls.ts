// Single calls to the server, each under a timer of our own.
import {
  type BinaryEventData,
  type EventStoreDBClient,
  type RecordedEvent,
  type ResolvedEvent,
  StreamNotFoundError,
  WrongExpectedVersionError,
} from '@eventstore/db-client';
import type { Address } from './address.ts';
import { isTransient, NoAnswer } from './failures.ts';

/** A page ends at this size, whatever its count. */
export const PAGE_BYTES = 4 * 1024 * 1024;

export const bytesOf = (event: RecordedEvent): number => (event.isJson ? 0 : event.data.length) + 1024;

export interface PageRequest {
  /** The first position wanted. */
  readonly from: number | 'end';
  readonly direction: 'forwards' | 'backwards';
  readonly maxCount: number;
}

const silence = ({ deadline }: Address): NoAnswer => new NoAnswer(`no answer in ${deadline} ms`);

/**
 * Undefined if there is no such stream. A page is taken whole, so that no call stays open behind a reader that is slow
 * or has left. One that is dropped midway gives the events that came, and the caller goes on from the last of them.
 */
export function readPage(
  client: EventStoreDBClient,
  address: Address,
  { from, direction, maxCount }: PageRequest,
): Promise<RecordedEvent[] | undefined> {
  const { stream, credentials, deadline } = address;
  const fromRevision = from === 'end' ? from : BigInt(from - 1);
  return new Promise((resolve, reject) => {
    const call = client.readStream(stream, { fromRevision, direction, maxCount, credentials, requiresLeader: true });
    const events: RecordedEvent[] = [];
    let bytes = 0;
    let over = false;

    function leave(error?: Error): void {
      if (over) return;
      over = true;
      clearTimeout(timer);
      // This rejects only if the call never began.
      if (!call.readableEnded) call.cancel().catch(() => undefined);
      if (error instanceof StreamNotFoundError) resolve(undefined);
      else if (!error || (events.length > 0 && isTransient(error))) resolve(events);
      else reject(error);
    }

    // The client ignores the deadline of a read.
    const timer = setTimeout(() => leave(silence(address)), deadline);
    call.on('error', leave).on('end', leave);
    call.on('data', ({ event }: ResolvedEvent) => {
      if (over || !event) return;
      timer.refresh();
      events.push(event);
      bytes += bytesOf(event);
      if (bytes >= PAGE_BYTES) leave();
    });
  });
}

/** The position that the server gave the last event, or undefined if the stream did not end at `after`. */
export async function appendEvents(
  client: EventStoreDBClient,
  address: Address,
  after: number,
  events: BinaryEventData[],
): Promise<number | undefined> {
  const { stream, credentials, deadline } = address;
  let timer: NodeJS.Timeout | undefined;
  try {
    const { nextExpectedRevision } = await Promise.race([
      client.appendToStream(stream, events, {
        expectedRevision: after === 0 ? 'no_stream' : BigInt(after - 1),
        // Credentials select the classic append, whose deadline works. Without TLS they are never sent.
        credentials: credentials ?? { username: '', password: '' },
        requiresLeader: true,
        deadline,
      }),
      // The deadline does not cover the search for a node.
      new Promise<never>((_, reject) => {
        timer = setTimeout(() => reject(silence(address)), 2 * deadline);
      }),
    ]);
    return Number(nextExpectedRevision) + 1;
  } catch (error) {
    if (error instanceof WrongExpectedVersionError) return undefined;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
