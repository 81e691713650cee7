import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import * as z from 'zod';
import type { AttestOptions } from '../audit/attest.ts';
import type { Novate } from '../library/novate.ts';
import type { Gate } from './access.ts';
import type { WorkerPool } from './jobs/worker-pool.ts';
import type { ServerLimits } from './limits.ts';
import type { Metrics } from './metrics.ts';
import { problemSchema } from './problems.ts';

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What the routes work with. */
export interface Context {
  readonly novate: Novate;
  readonly gate: Gate;
  readonly limits: ServerLimits;
  readonly metrics: Metrics;
  readonly readOnly: boolean;
  /** Reports and explanations have their own threads, so that they never wait behind a replay. */
  readonly queries: WorkerPool;
  readonly jobs: WorkerPool;
  readonly stopping: AbortSignal;
  /** Set if the server signs each close. */
  readonly signing?: AttestOptions;
}

const problem = { description: 'A problem.', content: { 'application/problem+json': { schema: problemSchema } } };

export const answers = <Schema extends z.ZodType>(schema: Schema) => ({ 200: schema, default: problem });

/** For an answer that is not JSON, or is JSON only if a schema is given. */
export function answersWith(types: string | readonly string[], json?: z.ZodType) {
  const content = Object.fromEntries([types].flat().map((type) => [type, { schema: z.string() }]));
  return {
    200: { description: 'The answer.', content: { ...(json && { 'application/json': { schema: json } }), ...content } },
    default: problem,
  };
}

/** For a body that Novate's own reader checks, with better messages than the schema alone gives. */
export const readByNovate = () => (value: unknown) => ({ value });
