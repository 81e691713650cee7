// Single calls to one node, through the official client. A position is the server's revision plus one.

import type { Readable } from 'node:stream';
import { type EventData, type RecordedEvent, type ResolvedEvent, StreamNotFoundError } from '@eventstore/db-client';
import { isTransient, NoAnswer } from './failures.ts';
import type { Node } from './node.ts';

/** A page ends at this size, whatever its count. */
export const PAGE_BYTES = 4 * 1024 * 1024;

export type StoredEvent = Pick<RecordedEvent, 'id' | 'type' | 'isJson' | 'created'> & {
  readonly position: number;
  /** Each is parsed if it is JSON. */
  readonly data: unknown;
  readonly metadata: unknown;
};

export interface PageRequest {
  /** The first position wanted. */
  readonly from: number | 'end';
  readonly backwards?: boolean;
  readonly maxCount: number;
}

export const bytesOf = ({ data }: StoredEvent): number => (data instanceof Uint8Array ? data.length : 0) + 1024;

/** Resolves at the end of a call's events. It rejects if the node is closed, of which the client says nothing. */
function listen(node: Node, call: Readable, onEvent: (event: StoredEvent) => void): Promise<void> {
  return node.unlessClosed(
    new Promise((resolve, reject) => {
      call.on('error', reject).on('end', resolve);
      call.on(
        'data',
        ({ event }: ResolvedEvent) => event && onEvent({ ...event, position: Number(event.revision) + 1 }),
      );
    }),
  );
}

/**
 * Undefined if there is no such stream. A page is taken whole, so that no call stays open behind a reader that is slow
 * or has left. One that is dropped midway gives the events that came, and the caller goes on from the last of them.
 */
export async function readPage(node: Node, stream: string, request: PageRequest): Promise<StoredEvent[] | undefined> {
  const { defaultDeadline } = node.address;
  const call = node.readStream(stream, {
    fromRevision: request.from === 'end' ? 'end' : BigInt(request.from - 1),
    direction: request.backwards ? 'backwards' : 'forwards',
    maxCount: request.maxCount,
    requiresLeader: node.mustLead,
  });
  const events: StoredEvent[] = [];
  let bytes = 0;
  // The client ignores a read's deadline. Ours is on silence, since a page may take long over a slow link.
  const timer = setTimeout(
    () => call.emit('error', new NoAnswer(`no answer in ${defaultDeadline} ms`)),
    defaultDeadline,
  );
  try {
    await listen(node, call, (event) => {
      if (bytes >= PAGE_BYTES) return;
      timer.refresh();
      events.push(event);
      bytes += bytesOf(event);
      if (bytes >= PAGE_BYTES) call.emit('end');
    });
  } catch (error) {
    if (error instanceof StreamNotFoundError) return undefined;
    if (events.length === 0 || !isTransient(error)) throw error;
  } finally {
    clearTimeout(timer);
    call.removeAllListeners('data');
    call.cancel().catch(() => {});
  }
  return events;
}

/** Gives each event after a position. It resolves when the signal is aborted, and rejects when it is dropped. */
export async function subscribe(
  node: Node,
  stream: string,
  after: number,
  onEvent: (event: StoredEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  const fromRevision = after === 0 ? 'start' : BigInt(after - 1);
  const call = node.subscribeToStream(stream, { fromRevision, requiresLeader: node.mustLead });
  const listening = listen(node, call, onEvent);
  const leave = () => call.emit('end');
  signal.addEventListener('abort', leave);
  if (signal.aborted) leave();
  try {
    await listening;
    if (!signal.aborted) throw new NoAnswer('the subscription ended');
  } finally {
    signal.removeEventListener('abort', leave);
    call.removeAllListeners('data');
    call.unsubscribe().catch(() => {});
  }
}

/**
 * Whether the stream ended at `after`, so that the events were written, and the position at which it ends now. Every
 * try of an append must have the same ids, by which the server knows a resend.
 */
export async function appendEvents(
  node: Node,
  stream: string,
  after: number | 'any',
  events: EventData[],
): Promise<{ isWritten: boolean; end: number }> {
  const expectedRevision = after === 'any' ? after : after === 0 ? 'no_stream' : BigInt(after - 1);
  const appending = node.appendToStream(stream, events, { expectedRevision, requiresLeader: node.mustLead });
  const { success, nextExpectedRevision } = await node.unlessClosed(appending);
  return { isWritten: success, end: Number(nextExpectedRevision) + 1 };
}
