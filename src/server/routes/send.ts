import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FastifyReply } from 'fastify';
import type { Marking } from '../../../projections/settlement-day.ts';
import { kindsOf } from '../../audit/attestations.ts';

type Reply = Pick<FastifyReply, 'type' | 'header' | 'getHeader'> & { send(payload: unknown): unknown };

const MARKING = 'novate-marking';

/** Says that the data is simulated or hypothetical, also where the body has no place for that. */
export const markingHeader = (markings: readonly Marking[]): Record<string, string> =>
  markings.length === 0 ? {} : { [MARKING]: kindsOf(markings).join(', ') };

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
  await inTemporaryFolder(async (folder) => {
    await write(join(folder, name));
    const file = await open(join(folder, name));
    // Once it is saved, the name is all that can say that it is not real.
    const marked = [...(String(reply.getHeader(MARKING) ?? '').match(/\w+/g) ?? []), name].join('-');
    reply.type(type).header('content-disposition', `attachment; filename="${marked}"`);
    await reply.send(file.createReadStream());
  });
}

export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'novate-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
