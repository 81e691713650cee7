import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import * as v from '../../../events/values.ts';
import { checkAt, holdToCheck } from '../../feed/check.ts';
import { checkTypes, type FeedOptions } from '../../feed/feed.ts';
import { cusipAt } from '../../reports/symbols.ts';
import { memberFor } from '../access.ts';
import { type App, answers, type Context } from '../context.ts';
import { PAGE_ROWS } from '../limits.ts';
import { sendJson } from './send.ts';
import { eventsPage, security, switchedOn, whole } from './shapes.ts';

const PAGE_CHARACTERS = 8 * 2 ** 20;

export const selection = z.strictObject({
  after: whole.default(0),
  check: z
    .string()
    .optional()
    .describe('The `check` of the event at `after`. If the log has another there, the answer is 409.'),
  type: z.string().optional().describe('Event types, parted by commas.'),
  member: v.member.optional(),
  ...security,
  rows: switchedOn.describe('Unfold batches into one event a row.'),
});

/** The symbol and the check are looked at here, so that a wrong one is told before a stream has begun. */
export async function feedOptions(
  { log }: Context['novate'],
  request: FastifyRequest,
  { after, check, type, member, rows, ...name }: z.infer<typeof selection>,
): Promise<FeedOptions> {
  const types = type?.split(',');
  checkTypes(types);
  if (member !== undefined) memberFor(request, member);
  await holdToCheck(log, after, check);
  const cusip = await cusipAt(log, name);
  return { after, types, member, cusip, rows, viewer: request.holder?.member };
}

export function addEventRoutes(app: App, { novate }: Context): void {
  app.get(
    '/v1/events',
    {
      config: { access: 'read' },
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
      const [next, markings] = [isFull ? last : Math.max(last, end), await novate.markings()];
      const check = await checkAt(novate.log, next);
      await sendJson(
        reply,
        `{"events":[${lines}],"next":${next},"check":"${check}","markings":${JSON.stringify(markings)}}`,
      );
    },
  );
}
