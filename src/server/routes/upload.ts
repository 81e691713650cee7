import { addAbortSignal, finished, PassThrough } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import type { App } from '../context.ts';
import { Problem } from '../problems.ts';
import type { Permit } from '../revocation.ts';

/** A request's body as it comes, up to a number of bytes. */
export async function* upTo(
  limit: number,
  { raw, headers }: FastifyRequest,
  permit: Permit,
): AsyncGenerator<Uint8Array> {
  const tooLarge = new Problem(413, `an upload may be at most ${limit} bytes`);
  if (Number(headers['content-length']) > limit) throw tooLarge;
  // Ending this ends the wait for a sender that has gone quiet, and leaves the socket for the answer.
  const body = addAbortSignal(permit.signal, raw.pipe(new PassThrough()));
  finished(raw, (error) => error && body.destroy(error));
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > limit) throw tooLarge;
    yield chunk;
  }
  if (!permit.isValid()) permit.signal.throwIfAborted();
}

/** Routes that read their own bodies, of any type. */
export function withRawBodies(app: App, add: (scope: App) => void): void {
  app.register(async (scope: App) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, done) => done(null));
    add(scope);
  });
}
