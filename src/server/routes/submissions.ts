import { hash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import * as v from '../../../events/values.ts';
import { submissionSchema } from '../../../events/vocabulary.ts';
import { checkedSubmissions } from '../../arguments.ts';
import { guardFor } from '../access.ts';
import { type App, answers, type Context, readByNovate } from '../context.ts';
import { Problem } from '../problems.ts';
import { submitResult, switchedOn } from './shapes.ts';

/** A key gives an id to each submission that has none. Keys are per token, so callers cannot collide. */
function idsFrom({ headers, holder }: FastifyRequest): ((index: number) => string) | undefined {
  const key = headers['idempotency-key'];
  const stem = key && hash('sha256', `${holder?.name}\n${key}`).slice(0, 32);
  return stem ? (index) => `${stem}-${index}` : undefined;
}

async function* upTo(limit: number, { raw, headers }: FastifyRequest): AsyncGenerator<Uint8Array> {
  const tooLarge = new Problem(413, `an upload may be at most ${limit} bytes`);
  if (Number(headers['content-length']) > limit) throw tooLarge;
  let bytes = 0;
  for await (const chunk of raw.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > limit) throw tooLarge;
    yield chunk;
  }
}

export function addSubmissionRoutes(app: App, { novate, metrics, limits, stopping }: Context): void {
  app.post(
    '/v1/submissions',
    {
      config: { access: 'submit' },
      validatorCompiler: readByNovate,
      schema: {
        summary:
          'Record one submission, or an array of them. The answer comes once they are durable, and lists refusals.',
        headers: z.object({
          'idempotency-key': z.string().optional().describe('Makes sending the same request again harmless.'),
        }),
        body: z.union([submissionSchema, z.array(submissionSchema)]),
        response: answers(submitResult),
      },
    },
    async (request) => {
      const submissions = checkedSubmissions([request.body].flat());
      const [guard, idAt] = [guardFor(request), idsFrom(request)];
      for (const [index, submission] of submissions.entries()) {
        guard?.(submission);
        if (idAt) submission.id ??= idAt(index);
      }
      return metrics.counted(await novate.record(submissions, { by: request.holder?.name }));
    },
  );

  app.register(async (scope: App) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, done) => done(null));
    scope.post(
      '/v1/files',
      {
        config: { access: 'submit' },
        schema: {
          summary:
            'Record the file in the body, in any form that `novate submit` reads. Sending it again resumes it, and doubles nothing.',
          querystring: z.strictObject({
            name: z.string().max(200).default('upload'),
            as: z.string().optional(),
            cusip: v.cusip.optional(),
            dateOrder: z.enum(['mdy', 'dmy']).optional(),
            decimalMark: z.enum(['point', 'comma']).optional(),
            again: switchedOn,
            dryRun: switchedOn,
          }),
          response: answers(submitResult),
        },
      },
      async (request) => {
        const { name, dryRun, ...options } = request.query;
        const target = dryRun ? await novate.dryRun() : novate;
        const file = { name, content: upTo(limits.uploadBytes, request) };
        const result = await target.submitFile(file, {
          ...options,
          guard: guardFor(request),
          by: request.holder?.name,
          signal: stopping,
        });
        return dryRun ? result : metrics.counted(result);
      },
    );
  });

  app.post(
    '/v1/upgrades',
    {
      config: { access: 'operate' },
      schema: { summary: "Adopt this release's revision of the rules, from the next day to open." },
    },
    ({ holder }) => novate.upgrade({ by: holder?.name }),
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
    async ({ body, holder }) =>
      metrics.counted(
        await novate.settle(body.date, { seed: body.seed, force: body.force, by: holder?.name, signal: stopping }),
      ),
  );
}
