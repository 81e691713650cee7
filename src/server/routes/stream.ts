import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { PublishedEvent } from '../../../events/published.ts';
import { messageOf, NotFoundError } from '../../errors.ts';
import { holdToCheck } from '../../feed/check.ts';
import type { App, Context } from '../context.ts';
import { answersWith } from '../context.ts';
import { Problem, statusOf } from '../problems.ts';
import { Permit } from '../revocation.ts';
import { feedOptions, selection } from './events.ts';
import { markingHeader } from './send.ts';

const HEARTBEAT_MILLISECONDS = 15_000;

/** An unfolded row's id is `position:row`, so that a stream can resume in the middle of a batch. */
const idOf = ({ position, row }: PublishedEvent): string =>
  row === undefined ? String(position) : `${position}:${row}`;

function resumption(lastEventId: unknown): { position: number; row?: number; check?: string } | undefined {
  if (lastEventId === undefined || lastEventId === '') return undefined;
  const id = /^(\d{1,15})(?::(\d{1,5}))?(?:@([0-9a-f]{16}))?$/.exec(String(lastEventId));
  if (!id) throw new Problem(400, 'Last-Event-ID is not an id that this stream gave');
  return { position: Number(id[1]), row: id[2] === undefined ? undefined : Number(id[2]), check: id[3] };
}

/**
 * A message's id is its position, which programs may read. The id with the check follows by itself: that is no message,
 * but it is what an EventSource sends back when it reconnects.
 */
const messageFor = (event: PublishedEvent): string =>
  `id: ${idOf(event)}\ndata: ${JSON.stringify(event)}\n\nid: ${idOf(event)}@${event.check}\n\n`;

/** The next event is read only when the socket has taken the last, so a stalled subscriber holds one page and no more. */
async function pump(
  events: AsyncIterable<PublishedEvent>,
  response: ServerResponse,
  permit: Permit,
  resumed: ReturnType<typeof resumption>,
): Promise<void> {
  let checked = 0;
  for await (const event of events) {
    const { position, row = 0 } = event;
    if (position !== checked && !permit.isValid()) return;
    checked = position;
    if (position === resumed?.position && row <= (resumed.row ?? 0)) continue;
    if (!response.write(messageFor(event))) await once(response, 'drain', { signal: permit.signal });
  }
}

export function addStreamRoute(app: App, context: Context): void {
  const { novate, gate, limits, metrics, stopping } = context;
  const holders = new Map<Permit, string | undefined>();

  function checkRoom(holder: string | undefined): void {
    if (holders.size >= limits.streams || stopping.aborted)
      throw new Problem(429, `${holders.size} streams are open, and no more can be`);
    if (gate.needsToken && [...holders.values()].filter((each) => each === holder).length >= limits.streamsAToken)
      throw new Problem(429, `this token has ${limits.streamsAToken} streams open, which is the limit`);
  }

  app.get(
    '/v1/events/stream',
    {
      config: { access: 'read' },
      schema: {
        summary:
          'Server-Sent Events from `after`, or from the header Last-Event-ID, and then live. A failure ends it with a message named `problem`.',
        querystring: selection,
        response: answersWith('text/event-stream'),
      },
    },
    async (request, reply) => {
      const resumed = resumption(request.headers['last-event-id']);
      const after = resumed ? Math.max(0, resumed.position - (resumed.row === undefined ? 0 : 1)) : request.query.after;
      if (resumed) await holdToCheck(novate.log, resumed.position, resumed.check);
      const options = await feedOptions(novate, request, {
        ...request.query,
        after,
        ...(resumed && { check: undefined }),
      });
      const end = await novate.position();
      if (after > end) throw new NotFoundError(`position ${after} lies past the end of the log, ${end}`);
      const marks = markingHeader(await novate.markings());
      checkRoom(request.holder?.name);

      const response = reply.hijack().raw;
      const permit = new Permit(request, context);
      metrics.streams.set(holders.set(permit, request.holder?.name).size);
      response.on('close', () => permit.end());
      response.writeHead(200, {
        'content-type': 'text/event-stream',
        'cache-control': 'no-store',
        'x-accel-buffering': 'no',
        ...marks,
      });
      response.write('retry: 1000\n\n');
      if (request.raw.socket.destroyed) permit.end();

      const heartbeat = setInterval(
        () => response.writableNeedDrain || response.write(':\n\n'),
        HEARTBEAT_MILLISECONDS,
      );
      try {
        const events = novate.events({
          ...options,
          follow: true,
          signal: permit.signal,
          // As a comment, which no reader takes for an event.
          onMarking: (marking) => response.write(`: marking ${JSON.stringify(marking)}\n\n`),
        });
        await pump(events, response, permit, resumed);
      } catch (error) {
        if (permit.signal.aborted) return;
        request.log.error(error);
        const status = statusOf(error);
        const detail = status ? messageOf(error) : "something went wrong in Novate; the server's log has the details";
        response.write(`event: problem\ndata: ${JSON.stringify({ status: status ?? 500, detail })}\n\n`);
      } finally {
        clearInterval(heartbeat);
        permit.end();
        holders.delete(permit);
        metrics.streams.set(holders.size);
        if (response.writableNeedDrain) response.destroy();
        else response.end();
      }
    },
  );
}
