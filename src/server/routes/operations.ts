import { setTimeout } from 'node:timers/promises';
import type { Marking } from '../../../projections/settlement-day.ts';
import { messageOf } from '../../errors.ts';
import { Outage } from '../../log/stores/store.ts';
import type { App, Context } from '../context.ts';
import { answersWith } from '../context.ts';
import { Problem } from '../problems.ts';
import type { Holder } from '../tokens.ts';

const PROBE_MILLISECONDS = 1000;
const UNREADABLE = 'the log cannot be read';

export interface Session extends Holder {
  readonly readOnly: boolean;
  readonly position: number;
  readonly markings: readonly Marking[];
}

export function addOperationRoutes(app: App, { novate, metrics, jobs, readOnly, stopping }: Context): void {
  const open = { access: 'public' } as const;

  let probe: Promise<number | Error> | undefined;
  /** An error if the store does not answer soon. Callers share one read, which may go on trying for long. */
  function positionSoon(): Promise<number | Error> {
    probe ??= novate
      .position()
      .catch((error: unknown) => new Error(error instanceof Outage ? UNREADABLE : `${UNREADABLE}: ${messageOf(error)}`))
      .finally(() => {
        probe = undefined;
      });
    return Promise.race([probe, setTimeout(PROBE_MILLISECONDS, new Error(UNREADABLE), { ref: false })]);
  }

  app.get('/health', { config: open, schema: { summary: 'The process is alive.' } }, async () => ({ status: 'ok' }));

  app.get(
    '/ready',
    {
      config: open,
      schema: {
        summary: 'The log can be read and, unless the server is read-only, written; and the server is not stopping.',
      },
    },
    async () => {
      const position = await positionSoon();
      if (position instanceof Error) throw new Problem(503, position.message);
      if (stopping.aborted) throw new Problem(503, 'the server is stopping');
      if (!readOnly) novate.log.store.checkWritable?.();
      return { status: 'ready' };
    },
  );

  app.get('/openapi.json', { config: open, schema: { summary: 'This document.' } }, async () => app.swagger());

  app.get(
    '/metrics',
    { config: { access: 'audit' }, schema: { summary: 'Prometheus metrics.', response: answersWith('text/plain') } },
    async (_request, reply) => {
      const position = await positionSoon();
      if (!(position instanceof Error)) metrics.position.set(position);
      metrics.logUp.set(position instanceof Error ? 0 : 1);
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
