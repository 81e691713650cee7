import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, test } from '@jest/globals';
import { Validator } from '@seriousme/openapi-schema-validator';
import { follow } from '../../src/client/index.ts';
import { serve } from '../../src/server/index.ts';
import { StandIn } from '../esdb/stand-in.ts';
import { collect, House } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';

const { path, folder } = scratch();
process.env.NOVATE_CACHE_DIR = folder;

async function served(location, work, before) {
  await (await House.open(location)).novate.close();
  before?.();
  const server = await serve(location, { port: 0, logLevel: 'silent' });
  await work(server.url).finally(() => server.stop());
}

test('/openapi.json is valid, refers to nothing that it lacks, and gives a file its body', () =>
  served(path(), async (url) => {
    const document = JSON.parse(await (await fetch(`${url}/openapi.json`)).text());
    expect(Object.keys(document.paths['/v1/files'].post.requestBody.content)).toEqual(['application/octet-stream']);
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    const references = Array.from(JSON.stringify(document).matchAll(/"\$ref":"#\/(.*?)"/g), ([, to]) => to);
    expect(references.filter((to) => !to.split('/').reduce((part, name) => part?.[name], document))).toEqual([]);
  }));

test('follow() gives what comes before the damage in a log, and then throws', () => {
  const [log, seen] = [path(), []];
  const damage = () => tamper(log, (db) => db.exec("UPDATE events SET body = x'00' WHERE position = 5"));
  async function followed(url) {
    for await (const { position } of follow(url)) seen.push(position);
  }
  return served(
    log,
    async (url) => {
      await expect(followed(url)).rejects.toThrow('damaged at position 5');
      expect(seen).toEqual([1, 2, 3, 4]);
    },
    damage,
  );
});

test.each([
  ['text/html', '<p>Sign in</p>', 'answers with text/html, and not with an event stream'],
  ['text/event-stream', 'data: hello\n\n', "not of Novate's events"],
])('follow() throws on %s from something else', async (type, body, message) => {
  const other = createServer((_, response) => response.writeHead(200, { 'content-type': type }).end(body));
  await once(other.listen(0, '127.0.0.1'), 'listening');
  await expect(collect(follow(`http://127.0.0.1:${other.address().port}`))).rejects.toThrow(message);
  other.close().closeAllConnections();
});

test('while the store is down /metrics answers, and a submission gets 503 with Retry-After', async () => {
  const cluster = await StandIn.start();
  await served(cluster.url('&maxDiscoverAttempts=2'), async (url) => {
    const metrics = async () => (await fetch(`${url}/metrics`)).text();
    expect(await metrics()).toContain('novate_log_up 1');
    cluster.stop();
    expect(await metrics()).toContain('novate_log_up 0');
    const body = JSON.stringify({ type: 'FundDeposit', member: '0101', amount: '1' });
    const { status, headers } = await fetch(`${url}/v1/submissions`, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json' },
    });
    expect([status, headers.get('retry-after')]).toEqual([503, '5']);
  });
});
