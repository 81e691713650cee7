import { hash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { canonicalJson } from '../../../events/codec/json.ts';
import * as v from '../../../events/values.ts';
import { submissionSchema } from '../../../events/vocabulary.ts';
import type { SubmitResult } from '../../engine/operations/summary.ts';
import { discreet } from '../../feed/member-view.ts';
import { checkedSubmissions } from '../../library/arguments.ts';
import type { Attribution, Novate } from '../../library/novate.ts';
import { guardFor } from '../access.ts';
import { type App, answers, type Context, readByNovate } from '../context.ts';
import { Problem } from '../problems.ts';
import { Permit } from '../revocation.ts';
import { fileResult, submitResult, switchedOn } from './shapes.ts';
import { upTo, withRawBodies } from './upload.ts';

/** The IETF's draft puts the key in quotation marks, and most clients do not. */
const unquoted = (key: string): string => key.replace(/^"(.*)"$/, '$1');

const keyHeader = z.object({
  'idempotency-key': z
    .string()

    .optional()
    .describe('A resend under the same key gets the first answer, and records nothing twice. Another body gets 422.'),
});

const digest = (text: string): string => hash('sha256', text).slice(0, 32);

/** Keys are per token, so callers cannot collide. `content` gives what a resend must repeat. */
function attribution({ holder, headers }: FastifyRequest, content?: () => object): Attribution {
  const sent = headers['idempotency-key'];
  const key = sent === undefined ? undefined : unquoted(String(sent));
  if (key === '') throw new Problem(400, 'the Idempotency-Key is empty; give a key, or leave the header out');
  const requests =
    key && content
      ? [
          {
            key: digest(`${holder?.name}\n${holder?.member ?? ''}\n${key}`),
            body: digest(canonicalJson(content())),
          },
        ]
      : undefined;
  return { by: holder?.name, sender: holder?.member, received: new Date().toISOString(), requests };
}

async function asToldTo<Result extends SubmitResult>(
  { holder }: FastifyRequest,
  { log }: Novate,
  result: Result,
): Promise<Result> {
  if (holder?.member === undefined) return result;
  const refusals = [];
  for (const refusal of result.refusals) refusals.push(await discreet(log, refusal.position, refusal));
  return { ...result, refusals };
}

export function addSubmissionRoutes(app: App, context: Context): void {
  const { novate, metrics, limits, stopping } = context;
  app.post(
    '/v1/submissions',
    {
      config: { access: 'submit' },
      validatorCompiler: readByNovate,
      schema: {
        summary:
          'Record one submission, or an array of them. The answer comes once they are durable, and lists refusals.',
        headers: keyHeader,
        body: z.union([submissionSchema, z.array(submissionSchema)]),
        response: answers(submitResult),
      },
    },
    async (request) => {
      const submissions = checkedSubmissions([request.body].flat());
      const guard = guardFor(request);
      // The body may have been long in coming.
      if (!context.gate.holderOf(request)) throw new Problem(401, 'the token has been revoked');
      if (guard) submissions.forEach(guard);
      const record = (signal?: AbortSignal) =>
        novate.record(
          submissions,
          attribution(request, () => submissions),
          signal,
        );
      // A single submission is over too soon to watch its token.
      const result = await (submissions.length > 1
        ? Permit.during(request, context, ({ signal }) => record(signal))
        : record());
      return asToldTo(request, novate, metrics.counted(result));
    },
  );

  withRawBodies(app, (scope) => {
    scope.post(
      '/v1/files',
      {
        config: { access: 'submit', takesFile: true },
        schema: {
          headers: keyHeader,
          summary:
            'Record the file in the body, in any form that `novate submit` reads. Sending it again resumes it, and doubles nothing.',
          querystring: z.strictObject({
            name: z.string().max(200).default('upload'),
            as: z.string().optional(),
            member: v.member.optional(),
            cusip: v.cusip.optional(),
            date: v.date.optional(),
            dateOrder: z.enum(['mdy', 'dmy']).optional(),
            decimalMark: z.enum(['point', 'comma']).optional(),
            again: switchedOn,
            strict: switchedOn,
            dryRun: switchedOn,
          }),
          response: answers(fileResult),
        },
      },
      async (request) => {
        const { name, dryRun, ...options } = request.query;
        const target = dryRun ? await novate.dryRun() : novate;
        const result = await Permit.during(request, context, (permit) =>
          target.submitFile(
            { name, content: upTo(limits.uploadBytes, request, permit) },
            { ...options, ...attribution(request, () => options), guard: guardFor(request), signal: permit.signal },
          ),
        );
        return asToldTo(request, target, dryRun ? result : metrics.counted(result));
      },
    );
  });

  app.post(
    '/v1/upgrades',
    {
      config: { access: 'operate' },
      schema: { summary: "Adopt this release's revision of the rules, from the next day to open." },
    },
    (request) => novate.upgrade(attribution(request)),
  );

  app.post(
    '/v1/settlements',
    {
      config: { access: 'operate' },
      schema: {
        summary: 'Open, run and close every settlement day not yet closed, up to the date.',
        body: z.strictObject({ date: v.date, seed: v.text.optional(), force: v.flag.optional() }),
        response: answers(submitResult),
      },
    },
    async (request) => {
      const { date, ...options } = request.body;
      return metrics.counted(await novate.settle(date, { ...options, ...attribution(request), signal: stopping }));
    },
  );
}
