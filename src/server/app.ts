import rateLimit from '@fastify/rate-limit';
import Fastify, { type FastifyServerOptions, LogController } from 'fastify';
import { validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import { parseJson } from '../files/json-file.ts';
import type { App, Context } from './context.ts';
import { describeApi } from './openapi.ts';
import { Problem, sendProblem } from './problems.ts';
import { addAnalysisRoutes } from './routes/analyses.ts';
import { addAttestationRoute } from './routes/attestations.ts';
import { addConsoleRoutes } from './routes/console.ts';
import { addEventRoutes } from './routes/events.ts';
import { addFirmRoutes } from './routes/firm.ts';
import { addOperationRoutes } from './routes/operations.ts';
import { addReadingRoutes } from './routes/reading.ts';
import { markingHeader } from './routes/send.ts';
import { addStreamRoute } from './routes/stream.ts';
import { addSubmissionRoutes } from './routes/submissions.ts';

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

async function guard(app: App, { gate, limits }: Context): Promise<void> {
  app.decorateRequest('holder', undefined);
  await app.register(rateLimit, { global: false });
  const countRequest = app.createRateLimit({
    max: limits.requestsAMinute,
    timeWindow: 60_000,
    keyGenerator: ({ holder, ip }) => holder?.name ?? ` ${ip}`,
  });
  app.addHook('onRequest', async (request, reply) => {
    if (request.method === 'GET') reply.headers(HEADERS); // only these can be cached or embedded
    gate.checkSource(request);
    request.holder = gate.holderOf(request);
    const rate = await countRequest(request);
    if (!rate.isAllowed && rate.isExceeded) {
      reply.header('retry-after', rate.ttlInSeconds);
      throw new Problem(429, `the limit is ${limits.requestsAMinute} requests a minute`);
    }
    gate.checkRole(request);
  });
}

/** Whatever is read of the log says so if it is not real. */
export function labelAnswers(app: App, { novate }: Context): void {
  app.addHook('onRoute', (route) => {
    // An answer about the caller's own files owes nothing to the log.
    if (
      !route.url.startsWith('/v1/') ||
      route.config?.takesForm ||
      !['read', 'audit', 'analyse'].includes(route.config?.access ?? '')
    )
      return;
    route.preHandler = [
      ...[route.preHandler ?? []].flat(),
      async (_request, reply) => void reply.headers(markingHeader(await novate.markings())),
    ];
  });
}

export async function buildApp(context: Context, logger: FastifyServerOptions['logger']): Promise<App> {
  const app = Fastify({
    logger,
    bodyLimit: context.limits.bodyBytes,
    logController: new LogController({ disableRequestLogging: true }),
    exposeHeadRoutes: false,
    return503OnClosing: false,
    childLoggerFactory: (parent) => parent, // one line a request needs no logger of its own
    frameworkErrors: sendProblem,
  }).withTypeProvider<ZodTypeProvider>();

  app.setValidatorCompiler(validatorCompiler);
  app.setSerializerCompiler(() => (answer) => JSON.stringify(answer));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, async (_request: unknown, text: string) =>
    parseJson('the body', [text]),
  );
  app.setErrorHandler((error, request, reply) => {
    const wasStopped = context.stopping.aborted && error === context.stopping.reason;
    return sendProblem(
      wasStopped ? new Problem(503, 'the server is stopping; send the request again to go on') : error,
      request,
      reply,
    );
  });
  app.setNotFoundHandler((request, reply) =>
    sendProblem(new Problem(404, 'there is no such route; see /openapi.json'), request, reply),
  );
  app.addHook('onResponse', ({ log, method, routeOptions, url, holder }, { statusCode: status, elapsedTime }, done) => {
    context.metrics.requestSeconds.observe({ route: routeOptions.url ?? 'none', status }, elapsedTime / 1000);
    log.info({ method, url, status, by: holder?.name, milliseconds: Math.round(elapsedTime) }, 'request');
    done();
  });

  await guard(app, context);
  labelAnswers(app, context);
  await describeApi(app);
  for (const add of [
    addSubmissionRoutes,
    addReadingRoutes,
    addAnalysisRoutes,
    addFirmRoutes,
    addAttestationRoute,
    addEventRoutes,
    addStreamRoute,
    addOperationRoutes,
    addConsoleRoutes,
  ])
    add(app, context);
  return app;
}
