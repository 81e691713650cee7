// Single calls to one node. A position is the server's revision plus one.
import shared from '@eventstore/db-client/generated/shared_pb.js';
import streams, { type ReadReq, type ReadResp } from '@eventstore/db-client/generated/streams_pb.js';
import { isTransient, NoAnswer } from './failures.ts';
import type { Node } from './node.ts';

const { AppendReq } = streams;
const { Options } = streams.ReadReq;

/** A page ends at this size, whatever its count. */
export const PAGE_BYTES = 4 * 1024 * 1024;

export interface NewEvent {
  /** A UUID, made once for all tries of an append, so that the server knows a resend. */
  readonly id: string;
  readonly type: string;
  readonly isJson: boolean;
  readonly data: Uint8Array;
  readonly metadata: Uint8Array;
}

export interface StoredEvent extends NewEvent {
  readonly position: number;
  /** By the server's clock. */
  readonly createdMilliseconds: number;
}

export interface PageRequest {
  /** The first position wanted. */
  readonly from: number | 'end';
  readonly backwards?: boolean;
  readonly maxCount: number;
}

export const bytesOf = ({ data }: NewEvent): number => data.length + 1024;

const identifierOf = (stream: string) => new shared.StreamIdentifier().setStreamName(Buffer.from(stream));

function optionsFor(stream: string, from: number | 'start' | 'end'): ReadReq.Options {
  const place = new Options.StreamOptions().setStreamIdentifier(identifierOf(stream));
  if (from === 'end') place.setEnd(new shared.Empty());
  else if (from === 'start') place.setStart(new shared.Empty());
  else place.setRevision(String(from - 1));
  return new Options()
    .setStream(place)
    .setNoFilter(new shared.Empty())
    .setUuidOption(new Options.UUIDOption().setString(new shared.Empty()));
}

function eventIn(response: ReadResp): StoredEvent | undefined {
  const event = response.getEvent()?.getEvent();
  const system = event?.getMetadataMap();
  return (
    event && {
      position: Number(event.getStreamRevision()) + 1,
      id: event.getId()?.getString() ?? '',
      type: system?.get('type') ?? '',
      isJson: system?.get('content-type') === 'application/json',
      createdMilliseconds: Number(system?.get('created')) / 10_000,
      data: event.getData_asU8(),
      metadata: event.getCustomMetadata_asU8(),
    }
  );
}

const startRead = (node: Node, options: ReadReq.Options) =>
  node.track(node.streams.read(new streams.ReadReq().setOptions(options), node.headers));

/**
 * Undefined if there is no such stream. A page is taken whole, so that no call stays open behind a reader that is slow
 * or has left. One that is dropped midway gives the events that came, and the caller goes on from the last of them.
 */
export function readPage(node: Node, stream: string, request: PageRequest): Promise<StoredEvent[] | undefined> {
  const { defaultDeadline } = node.address;
  const options = optionsFor(stream, request.from)
    .setCount(String(request.maxCount))
    .setReadDirection(request.backwards ? Options.ReadDirection.BACKWARDS : Options.ReadDirection.FORWARDS);
  return new Promise((resolve, reject) => {
    const call = startRead(node, options);
    const events: StoredEvent[] = [];
    let [bytes, isFound, isOver] = [0, true, false];

    function leave(error?: Error): void {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      if (!call.readableEnded) call.cancel();
      if (!error || (events.length > 0 && isTransient(error))) resolve(isFound ? events : undefined);
      else reject(error);
    }

    // The limit is on silence, since a page may take long over a slow link.
    const timer = setTimeout(() => leave(new NoAnswer(`no answer in ${defaultDeadline} ms`)), defaultDeadline);
    call.on('error', leave).on('end', leave);
    call.on('data', (response: ReadResp) => {
      if (response.hasStreamNotFound()) isFound = false;
      const event = eventIn(response);
      if (isOver || !event) return;
      timer.refresh();
      events.push(event);
      bytes += bytesOf(event);
      if (bytes >= PAGE_BYTES) leave();
    });
  });
}

/** Gives each event after a position. It resolves when the signal is aborted, and rejects when it is dropped. */
export function subscribe(
  node: Node,
  stream: string,
  after: number,
  onEvent: (event: StoredEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  const call = startRead(node, optionsFor(stream, after || 'start').setSubscription(new Options.SubscriptionOptions()));
  const cancel = (): void => call.cancel();
  signal.addEventListener('abort', cancel);
  return new Promise<void>((resolve, reject) => {
    const leave = (error: unknown = new NoAnswer('the subscription ended')) =>
      signal.aborted ? resolve() : reject(error);
    call.on('error', leave).on('end', leave);
    call.on('data', (response: ReadResp) => {
      const event = eventIn(response);
      if (event) onEvent(event);
    });
    if (signal.aborted) cancel();
  }).finally(() => signal.removeEventListener('abort', cancel));
}

/** Whether the stream ended at `after`, so that the events were written, and the position at which it ends now. */
export function appendEvents(
  node: Node,
  stream: string,
  after: number | 'any',
  events: readonly NewEvent[],
): Promise<{ isWritten: boolean; end: number }> {
  const options = new AppendReq.Options().setStreamIdentifier(identifierOf(stream));
  if (after === 'any') options.setAny(new shared.Empty());
  else if (after === 0) options.setNoStream(new shared.Empty());
  else options.setRevision(String(after - 1));
  return new Promise((resolve, reject) => {
    const deadline = Date.now() + node.address.defaultDeadline;
    const call = node.streams.append(node.headers, { deadline }, (error, response) => {
      if (error) return reject(error);
      const answer = response.getSuccess() ?? response.getWrongExpectedVersion();
      const end = answer?.hasCurrentRevision() ? Number(answer.getCurrentRevision()) + 1 : 0;
      resolve({ isWritten: response.hasSuccess(), end });
    });
    node.track(call).on('error', reject).write(new AppendReq().setOptions(options));
    for (const { id, type, isJson, data, metadata } of events) {
      const message = new AppendReq.ProposedMessage().setId(new shared.UUID().setString(id));
      message.getMetadataMap().set('type', type);
      message.getMetadataMap().set('content-type', isJson ? 'application/json' : 'application/octet-stream');
      call.write(new AppendReq().setProposedMessage(message.setData(data).setCustomMetadata(metadata)));
    }
    call.end();
  });
}
