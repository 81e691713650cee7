import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { PublishedEvent } from '../../../events/published.ts';
import * as v from '../../../events/values.ts';
import { NotFoundError } from '../../errors.ts';
import { checkTypes, type FeedOptions } from '../../feed/feed.ts';
import { cusipAt } from '../../reports/symbols.ts';
import { memberFor } from '../access.ts';
import { type App, answers, type Context } from '../context.ts';
import { PAGE_ROWS } from '../limits.ts';
import { Problem } from '../problems.ts';
import { sendJson } from './send.ts';
import { eventsPage, security, switchedOn, whole } from './shapes.ts';

const HEARTBEAT_MILLISECONDS = 15_000;
const TOKEN_CHECK_MILLISECONDS = 250;
const PAGE_CHARACTERS = 8 * 2 ** 20;

const selection = z.strictObject({
  after: whole.default(0),
  type: z.string().optional().describe('Event types, parted by commas.'),
  member: v.member.optional(),
  ...security,
  rows: switchedOn.describe('Unfold batches into one event a row.'),
});

/** A symbol is resolved here, so that a wrong one is told before a stream has begun. */
async function feedOptions(
  { log }: Context['novate'],
  request: FastifyRequest,
  { after, type, member, rows, ...name }: z.infer<typeof selection>,
): Promise<FeedOptions> {
  const types = type?.split(',');
  checkTypes(types);
  if (member !== undefined) memberFor(request, member);
  const cusip = await cusipAt(log, name);
  return { after, types, member, cusip, rows, viewer: request.holder?.member };
}

/** An unfolded row's id is `position:row`, so that a stream can resume in the middle of a batch. */
const idOf = ({ position, row }: PublishedEvent): string =>
  row === undefined ? String(position) : `${position}:${row}`;

function resumption(lastEventId: unknown): { position: number; row?: number } | undefined {
  if (lastEventId === undefined || lastEventId === '') return undefined;
  const id = /^(\d{1,15})(?::(\d{1,5}))?$/.exec(String(lastEventId));
  if (!id) throw new Problem(400, 'Last-Event-ID is not an id that this stream gave');
  return { position: Number(id[1]), row: id[2] === undefined ? undefined : Number(id[2]) };
}

/** The next event is read only when the socket has taken the last, so a stalled subscriber holds one page and no more. */
async function pump(
  events: AsyncIterable<PublishedEvent>,
  response: ServerResponse,
  keep: (event: PublishedEvent) => boolean,
  signal: AbortSignal,
) {
  for await (const event of events) {
    if (!keep(event)) continue;
    if (!response.write(`id: ${idOf(event)}\ndata: ${JSON.stringify(event)}\n\n`))
      await once(response, 'drain', { signal });
  }
}

export function addEventRoutes(app: App, { novate, gate, limits, metrics, stopping }: Context): void {
  const config = { access: 'read' } as const;
  const streams = new Set<AbortController>();
  stopping.addEventListener('abort', () => {
    for (const stream of streams) stream.abort();
  });

  app.get(
    '/v1/events',
    {
      config,
      schema: {
        summary: 'A page of events. It ends between positions, so unfolded rows can take it past the limit.',
        querystring: selection.extend({ limit: whole.min(1).max(PAGE_ROWS.most).default(PAGE_ROWS.usual) }),
        response: answers(eventsPage),
      },
    },
    async (request, reply) => {
      const end = await novate.position();
      const lines: string[] = [];
      let characters = 0;
      let last = request.query.after;
      let isFull = false;
      for await (const event of novate.events(await feedOptions(novate, request, request.query))) {
        isFull = event.position > last && (lines.length >= request.query.limit || characters >= PAGE_CHARACTERS);
        if (isFull) break;
        characters += lines[lines.push(JSON.stringify(event)) - 1].length;
        last = event.position;
      }
      await sendJson(reply, `{"events":[${lines}],"next":${isFull ? last : Math.max(last, end)}}`);
    },
  );

  app.get(
    '/v1/events/stream',
    {
      config,
      schema: {
        summary: 'Server-Sent Events from `after`, or from the header Last-Event-ID, and then live.',
        querystring: selection,
      },
    },
    async (request, reply) => {
      const resumed = resumption(request.headers['last-event-id']);
      const after = resumed ? Math.max(0, resumed.position - (resumed.row === undefined ? 0 : 1)) : request.query.after;
      const options = await feedOptions(novate, request, { ...request.query, after });
      const end = await novate.position();
      if (after > end) throw new NotFoundError(`position ${after} lies past the end of the log, ${end}`);
      if (streams.size >= limits.streams || stopping.aborted)
        throw new Problem(429, `${streams.size} streams are open, and no more can be`);

      const response = reply.hijack().raw;
      const stream = new AbortController();
      metrics.streams.set(streams.add(stream).size);
      response.on('close', () => stream.abort());
      response.writeHead(200, {
        'content-type': 'text/event-stream',
        'cache-control': 'no-store',
        'x-accel-buffering': 'no',
      });
      response.write('retry: 1000\n\n');
      if (request.raw.socket.destroyed) stream.abort();

      let checkedAt = Date.now();
      function isStillAllowed(): boolean {
        if (Date.now() - checkedAt < TOKEN_CHECK_MILLISECONDS) return true;
        checkedAt = Date.now();
        if (gate.holderOf(request)?.name !== request.holder?.name) stream.abort();
        return !stream.signal.aborted;
      }
      const isNew = ({ position, row = 0 }: PublishedEvent) =>
        position !== resumed?.position || row > (resumed.row ?? 0);
      const heartbeat = setInterval(
        () => response.writableNeedDrain || response.write(':\n\n'),
        HEARTBEAT_MILLISECONDS,
      );
      try {
        const events = novate.events({ ...options, follow: true, signal: stream.signal });
        await pump(
          events,
          response,
          (event) => isStillAllowed() && !stream.signal.aborted && isNew(event),
          stream.signal,
        );
      } catch (error) {
        if (!stream.signal.aborted) request.log.error(error);
      } finally {
        clearInterval(heartbeat);
        streams.delete(stream);
        metrics.streams.set(streams.size);
        if (response.writableNeedDrain) response.destroy();
        else response.end();
      }
    },
  );
}
