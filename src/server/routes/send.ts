import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FastifyReply } from 'fastify';
import type { Marking } from '../../../projections/settlement-day.ts';
import { kindsOf } from '../../audit/attestations.ts';

type Reply = Pick<FastifyReply, 'type' | 'header'> & { send(payload: unknown): unknown };

/** Says that the data is simulated or hypothetical, also where the body has no place for that. */
export const markingHeader = (markings: readonly Marking[]): Record<string, string> =>
  markings.length === 0 ? {} : { 'novate-marking': kindsOf(markings).join(', ') };

/** A job's answer is JSON already. */
export async function sendJson(reply: Reply, json: string | Promise<string>): Promise<void> {
  const text = await json;
  reply.type('application/json');
  await reply.send(text);
}

/** Has a job write a temporary file, and sends it as a download. The name is ours, never a user's text. */
export async function sendFile(
  reply: Reply,
  name: string,
  type: string,
  write: (path: string) => Promise<unknown>,
): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'novate-'));
  try {
    await write(join(folder, name));
    const file = await open(join(folder, name));
    reply.type(type).header('content-disposition', `attachment; filename="${name}"`);
    await reply.send(file.createReadStream());
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
