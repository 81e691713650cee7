import { afterAll } from '@jest/globals';
import { start, until } from './places.ts';

/** Starts servers through the built command, on free loopback ports, and ends them after the file's tests. */
export function servers() {
  const started = [];
  afterAll(() => Promise.all(started.map(({ child, ended }) => child.kill('SIGKILL') && ended)));
  return async (log, ...flags) => {
    const server = start(['serve', '--log', log, '--port', '0', ...flags]);
    started.push(server);
    await until(() => server.output.stdout.includes('\n') || server.child.exitCode !== null);
    const url = /http:\S+/.exec(server.output.stdout)?.[0];
    if (!url) throw new Error(server.output.stderr);

    async function call(path, { token, body, headers, method = body === undefined ? 'GET' : 'POST' } = {}) {
      const response = await fetch(url + path, {
        method,
        body: body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
        headers: {
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...(token && { authorization: `Bearer ${token}` }),
          ...headers,
        },
      });
      const bytes = Buffer.from(await response.arrayBuffer());
      const type = response.headers.get('content-type');
      return {
        status: response.status,
        type,
        bytes,
        text: String(bytes),
        json: type?.includes('json') ? JSON.parse(String(bytes)) : undefined,
      };
    }
    return { ...server, url, call };
  };
}
