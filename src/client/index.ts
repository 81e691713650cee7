// A subscriber's client. It needs only fetch, so it runs in Node and in a browser.
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import type { PublishedEvent } from '../../events/published.ts';
import type { EventType, StreamEvent, Typed } from '../../events/stream-types.ts';
import type { Marking } from '../../projections/settlement-day.ts';

export interface FollowOptions {
  readonly token?: string;
  /** Start after this position. */
  readonly after?: number;
  /** The `check` of the event at `after`. If the history has changed since, the server refuses with 409. */
  readonly check?: string;
  readonly types?: readonly string[];
  readonly member?: string;
  readonly cusip?: string;
  readonly symbol?: string;
  /** Unfold batches into one plain event a row. */
  readonly rows?: boolean;
  /** Ends the stream quietly. */
  readonly signal?: AbortSignal;
  readonly onConnection?: (connected: boolean) => void;
  /** Told on each connection if the data is simulated or hypothetical, and when it is marked so. */
  readonly onMarking?: (marking: Marking) => void;
}

/** The server refused, or its log is damaged, or it is no Novate server: all in a way that trying again would not mend. */
export class RefusedRequestError extends Error {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

const RETRY_MILLISECONDS = { first: 20, most: 5000 };
/** The server sends a heartbeat every 15 seconds. */
const SILENCE_MILLISECONDS = 45_000;

function streamUrl(server: string, { after, check, types, member, cusip, symbol, rows }: FollowOptions): URL {
  const url = new URL('v1/events/stream', server.replace(/\/?$/, '/'));
  for (const [name, value] of Object.entries({ after, check, type: types?.join(), member, cusip, symbol, rows })) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }
  return url;
}

/** A busy server, a store that is down, and a proxy without its server. */
const PASSING_STATUSES = [408, 429, 502, 503, 504];

function refusal(problem: unknown, status = 500, otherwise = ''): Error {
  const field = (name: string): unknown =>
    typeof problem === 'object' && problem ? Reflect.get(problem, name) : undefined;
  const [code, detail] = [Number(field('status') ?? status), String(field('detail') ?? otherwise)];
  return PASSING_STATUSES.includes(code) ? new Error(detail) : new RefusedRequestError(code, detail);
}

function jsonIn<T>(text: string, url: URL): T {
  try {
    return JSON.parse(text);
  } catch {
    throw new RefusedRequestError(200, `${url.origin} sends a stream, but not of Novate's events`);
  }
}

/** The whole messages of one connection. One that is cut off is dropped, and comes again on the next. */
async function* messages(
  url: URL,
  lastId: string | undefined,
  options: FollowOptions,
): AsyncGenerator<EventSourceMessage> {
  const connection = new AbortController();
  const hangUp = (): void => connection.abort();
  async function unlessSilent<T>(answer: Promise<T>): Promise<T> {
    const timer = setTimeout(hangUp, SILENCE_MILLISECONDS);
    return answer.finally(() => clearTimeout(timer));
  }
  options.signal?.addEventListener('abort', hangUp);
  try {
    const headers = {
      ...(options.token && { authorization: `Bearer ${options.token}` }),
      ...(lastId && { 'last-event-id': lastId }),
    };
    const response = await unlessSilent(fetch(url, { headers, signal: connection.signal }));
    const { ok, status, statusText, body } = response;
    if (!ok) throw refusal(await unlessSilent(response.json()).catch(() => undefined), status, statusText);
    const type = response.headers.get('content-type');
    if (!body || !type?.startsWith('text/event-stream'))
      throw new RefusedRequestError(
        status,
        `${url.origin} answers with ${type ?? 'no type'}, and not with an event stream`,
      );
    options.onConnection?.(true);
    const parsed: EventSourceMessage[] = [];
    const parser = createParser({
      onEvent: (message) => parsed.push(message),
      onComment(comment) {
        const marking = /^ ?marking (.*)/s.exec(comment)?.[1];
        if (marking) options.onMarking?.(jsonIn(marking, url));
      },
    });
    const [reader, decoder] = [body.getReader(), new TextDecoder()];
    for (let read = await unlessSilent(reader.read()); !read.done; read = await unlessSilent(reader.read())) {
      parser.feed(decoder.decode(read.value, { stream: true }));
      yield* parsed.splice(0);
    }
  } finally {
    options.signal?.removeEventListener('abort', hangUp);
    hangUp();
  }
}

function wait(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', done);
      resolve();
    };
    const timer = setTimeout(done, milliseconds);
    signal?.addEventListener('abort', done);
  });
}

/**
 * Every event of a server's log, once and in order. It reconnects and resumes by itself, and reads only as fast as
 * asked.
 *
 * @throws `RefusedRequestError` if trying again would not help, as when the token is refused or the history has
 * changed.
 * @example
 * for await (const event of follow('http://127.0.0.1:4100', { after, check })) await handle(event);
 */
export function follow<Type extends EventType = EventType, Unfolded extends boolean = false>(
  server: string,
  options?: Typed<FollowOptions, Type, Unfolded>,
): AsyncGenerator<StreamEvent<Type, Unfolded>>;
export function follow(server: string, options: FollowOptions): AsyncGenerator<PublishedEvent>;
export async function* follow(server: string, options: FollowOptions = {}): AsyncGenerator<PublishedEvent> {
  const { signal } = options;
  const url = streamUrl(server, options);
  let lastId: string | undefined;
  for (let delay = RETRY_MILLISECONDS.first; !signal?.aborted; delay = Math.min(2 * delay, RETRY_MILLISECONDS.most)) {
    try {
      for await (const { id, event: name, data } of messages(url, lastId, options)) {
        if (name === 'problem') throw refusal(jsonIn(data, url));
        const event = jsonIn<PublishedEvent>(data, url);
        [lastId, delay] = [event.check ? `${id}@${event.check}` : id, RETRY_MILLISECONDS.first];
        if (!signal?.aborted) yield event;
      }
    } catch (error) {
      if (error instanceof RefusedRequestError) throw error;
    }
    if (signal?.aborted) return;
    options.onConnection?.(false);
    await wait(delay * (0.5 + Math.random()), signal);
  }
}
