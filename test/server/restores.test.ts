// What a service and its subscribers make of a log whose history has changed.
import { copyFileSync, renameSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { createParser } from 'eventsource-parser';
import { firstValueFrom } from 'rxjs';
import { follow } from '../../src/client/index.ts';
import { HistoryChangedError, Novate, subscribe } from '../../src/index.ts';
import { caseLog, command } from '../support/command.ts';
import { scratch } from '../support/places.ts';
import { servers } from '../support/server.ts';

const { path } = scratch();
const serve = servers();
const deposit = (id) => ({ type: 'FundDeposit', id, member: '0101', amount: '1' });
const eventsOf = async (log, ...flags) =>
  (await command(['events', ...flags, '--log', log])).stdout.trim().split('\n').map(JSON.parse);

/** `kept` is in both histories. `lost` is only in the first, and the second has grown past its position. */
let [restored, kept, lost, server] = [];
beforeAll(async () => {
  const first = await caseLog(path());
  restored = path();
  await command(['copy', restored, '--through', '2013-10-07', '--log', first]);
  const input = JSON.stringify(Array.from({ length: 40 }, (_, id) => deposit(`d${id}`)));
  await command(['submit', '-', '--log', restored], { input });
  [kept, lost] = (await eventsOf(first, '--type', 'DaySealed')).slice(-2);
  server = await serve(restored);
});

test('the command prints nothing after a checkpoint that the log does not have', async () => {
  const after = ({ position, check }) =>
    command(['events', '--after', `${position}`, '--check', check, '--log', restored]);
  expect(await after(lost)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('history has changed'),
  });
  expect(await after({ ...lost, position: 9999 })).toMatchObject({ status: 1, stdout: '' });
  expect(JSON.parse((await after(kept)).stdout.split('\n')[0]).position).toBe(kept.position + 1);
});

test("an event's check is the start of its hash, in rows too, and the library holds a subscriber to it", async () => {
  const novate = await Novate.open(restored);
  for (const { position, check } of await eventsOf(restored, '--rows'))
    expect(check).toBe((await novate.log.tipAt(position)).hash.slice(0, 16));
  const next = ({ position: after, check }) => firstValueFrom(subscribe(novate, { after, check }));
  await expect(next(lost)).rejects.toThrow(HistoryChangedError);
  expect((await next(kept)).position).toBe(kept.position + 1);
  await novate.close();
});

test('a page gives the check of where it ends, and refuses one that is lost', async () => {
  const { json } = await server.call(`/v1/events?after=${kept.position - 1}&limit=1`);
  expect(json).toMatchObject({ next: kept.position, check: kept.check });
  expect((await server.call(`/v1/events?after=${lost.position}&check=${lost.check}`)).status).toBe(409);
  await expect(follow(server.url, { after: lost.position, check: lost.check }).next()).rejects.toMatchObject({
    status: 409,
  });
});

test("a stream's messages keep their plain ids, and its last id has the check", async () => {
  const stream = (id) => fetch(`${server.url}/v1/events/stream`, { headers: { 'last-event-id': id } });
  expect((await stream(`${lost.position}@${lost.check}`)).status).toBe(409);
  for (const id of [`${kept.position}`, `${kept.position}@${kept.check}`]) {
    let text = '';
    for await (const chunk of (await stream(id)).body) {
      text += Buffer.from(chunk);
      if (/@\w{16}\n/.test(text)) break;
    }
    const messages = [];
    createParser({ onEvent: (message) => messages.push(message) }).feed(text);
    expect(messages[0].id).toBe(`${kept.position + 1}`);
    expect(text).toContain(`\n\nid: ${kept.position + 1}@${JSON.parse(messages[0].data).check}\n\n`);
  }
});

test.each([renameSync, copyFileSync])(
  'a service whose log is replaced says so, and acknowledges nothing more: %p',
  async (replace) => {
    const [log, backup] = [await caseLog(path()), path()];
    await command(['copy', backup, '--through', '2013-10-04', '--log', log]);
    const { call, child, ended } = await serve(log);
    expect((await call('/ready')).status).toBe(200);
    if (replace === renameSync) expect((await call('/v1/submissions', { body: deposit('before') })).status).toBe(200);
    const expected = await eventsOf(backup);
    replace(backup, log);
    for (const answer of [await call('/v1/submissions', { body: deposit('after') }), await call('/ready')])
      expect(answer).toMatchObject({ status: 503, text: expect.stringContaining('was replaced') });
    child.kill();
    await ended;
    expect(await eventsOf(log)).toEqual(expected);
  },
);

test('an Idempotency-Key is the same in quotation marks, and may not be empty', async () => {
  const send = (key) =>
    server.call('/v1/submissions', { body: { ...deposit(), amount: '7' }, headers: { 'idempotency-key': key } });
  expect((await send('"k"')).json).toEqual((await send('k')).json);
  expect([(await send('')).status, (await send('""')).status]).toEqual([400, 400]);
});

test('OpenAPI names the media types of every answer', async () => {
  const { paths } = (await server.call('/openapi.json')).json;
  const typesOf = (operation) => Object.keys(operation.responses[200].content ?? {});
  expect(
    Object.values(paths)
      .flatMap(Object.values)
      .filter((each) => typesOf(each).length === 0),
  ).toEqual([]);
  expect(['/v1/events/stream', '/v1/reports/{name}', '/metrics'].map((route) => typesOf(paths[route].get))).toEqual([
    ['text/event-stream'],
    ['application/json', 'text/csv', 'application/vnd.apache.parquet', 'text/plain'],
    ['text/plain'],
  ]);
});
