import { setTimeout } from 'node:timers/promises';
import type { FastifyBaseLogger } from 'fastify';
import type { AttestOptions } from '../audit/attest.ts';
import { messageOf } from '../errors.ts';
import type { Novate } from '../library/novate.ts';
import type { WorkerPool } from './jobs/worker-pool.ts';

const RETRY_MILLISECONDS = 10_000;

/** Signs the closes that lack a signature, and then each new one, whoever writes it, until the server stops. */
export async function signEachClose(
  { novate, pool, log }: { novate: Novate; pool: WorkerPool; log: FastifyBaseLogger },
  files: Omit<AttestOptions, 'signal'>,
  signal: AbortSignal,
): Promise<void> {
  // Signing reads the whole day, which is no work for the thread that takes submissions.
  const sign = () => pool.run({ kind: 'attest', options: files });
  while (!signal.aborted) {
    try {
      const after = await novate.position();
      await sign();
      for await (const { data } of novate.events({ after, types: ['DaySealed'], follow: true, signal })) {
        await sign();
        log.info({ date: data.date, seal: data.seal }, 'signed');
      }
    } catch (error) {
      if (!signal.aborted) log.error(`cannot sign the seals: ${messageOf(error)}`);
    }
    await setTimeout(RETRY_MILLISECONDS, undefined, { signal }).catch(() => undefined);
  }
}
