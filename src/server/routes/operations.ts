import { setTimeout } from 'node:timers/promises';
import type { Marking } from '../../../projections/settlement-day.ts';
import type { App, Context } from '../context.ts';
import { Problem } from '../problems.ts';
import type { Holder } from '../tokens.ts';

const PROBE_MILLISECONDS = 1000;

export interface Session extends Holder {
  readonly readOnly: boolean;
  readonly position: number;
  readonly markings: readonly Marking[];
}

export function addOperationRoutes(app: App, { novate, metrics, jobs, readOnly, stopping }: Context): void {
  const open = { access: 'public' } as const;

  let probe: Promise<number | undefined> | undefined;
  /** Undefined if the store does not answer soon. Callers share one read, which may go on trying for long. */
  function positionSoon(): Promise<number | undefined> {
    probe ??= novate
      .position()
      .catch(() => undefined)
      .finally(() => {
        probe = undefined;
      });
    return Promise.race([probe, setTimeout(PROBE_MILLISECONDS, undefined, { ref: false })]);
  }

  app.get('/health', { config: open, schema: { summary: 'The process is alive.' } }, async () => ({ status: 'ok' }));

  app.get(
    '/ready',
    { config: open, schema: { summary: 'The log can be read, and the server is not stopping.' } },
    async () => {
      const isReadable = (await positionSoon()) !== undefined;
      if (!isReadable || stopping.aborted)
        throw new Problem(503, isReadable ? 'the server is stopping' : 'the log cannot be read');
      return { status: 'ready' };
    },
  );

  app.get('/openapi.json', { config: open, schema: { summary: 'This document.' } }, async () => app.swagger());

  app.get(
    '/metrics',
    { config: { access: 'audit' }, schema: { summary: 'Prometheus metrics.' } },
    async (_request, reply) => {
      const position = await positionSoon();
      if (position !== undefined) metrics.position.set(position);
      metrics.logUp.set(position === undefined ? 0 : 1);
      metrics.jobs.set(jobs.load);
      return reply.type(metrics.registry.contentType).send(await metrics.registry.metrics());
    },
  );

  app.get(
    '/v1/session',
    { config: { access: 'read' }, schema: { summary: "The caller's role, and where the log stands." } },
    async ({ holder }) => ({
      ...holder,
      readOnly,
      position: await novate.position(),
      markings: await novate.markings(),
    }),
  );
}
