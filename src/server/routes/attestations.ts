import { statSync } from 'node:fs';
import * as z from 'zod';
import { type AttestOptions, readKey } from '../../audit/attest.ts';
import { Attestations } from '../../audit/attestations.ts';
import { type App, answers, type Context } from '../context.ts';

const signedSeals = z.object({
  publicKey: z.string().nullable().describe('Null if this server signs nothing, and so knows of no signature.'),
  signed: z.array(z.object({ date: z.string(), position: z.int(), seal: z.string(), time: z.string() })),
});
export type SignedSeals = z.output<typeof signedSeals>;

/** Checking every signature takes a while, so the file is read again only when it has changed. */
function readerOf({ key, attestations: path }: AttestOptions): () => SignedSeals {
  const { publicKey } = readKey(key);
  let last: { version: string; file: Attestations } | undefined;
  return () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    const version = `${stats?.size} ${stats?.ctimeMs}`;
    if (last?.version !== version) last = stats && { version, file: new Attestations(path, publicKey) };
    const signed = (last?.file.all ?? []).map(({ date, position, seal, time }) => ({ date, position, seal, time }));
    return { publicKey: String(publicKey), signed };
  };
}

export function addAttestationRoute(app: App, { signing }: Context): void {
  const read = signing && readerOf(signing);
  app.get(
    '/v1/attestations',
    {
      config: { access: 'read' },
      schema: {
        summary: "The seals that this server's key has signed. Hold them to the days report.",
        response: answers(signedSeals),
      },
    },
    async () => read?.() ?? { publicKey: null, signed: [] },
  );
}
