import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { House } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { tamper } from '../support/tamper.ts';
import { StandIn } from './stand-in.ts';

const { path, folder } = scratch();
process.env.NOVATE_CACHE_DIR = folder;
const cluster = await StandIn.start();
const source = await Novate.open(path());
await source.simulate({ from: '2014-02-03', days: 2, trades: 20 });
afterAll(async () => {
  await source.close();
  cluster.stop();
});

async function using(location, work) {
  const novate = await Novate.open(location);
  return work(novate).finally(() => novate.close());
}

test('a copy that stopped inside a commit goes on from there', async () => {
  const url = cluster.url('&stream=resumed');
  const { through, hash } = await source.copyTo(url);
  cluster.streams.get('resumed').pop();
  expect(await using(url, (novate) => novate.position())).toBeLessThan(through - 1);
  expect(await source.copyTo(url)).toMatchObject({ copied: 1, through, hash });
  expect(await source.copyTo(url)).toMatchObject({ copied: 0, through, hash });
});

test('a different log, a longer one and an export are left untouched', async () => {
  const [different, longer, exported] = [path(), path(), path()];
  await (await House.open(different)).novate.close();
  await source.copyTo(longer);
  await using(longer, (novate) => novate.submit([{ type: 'Member', member: '9999', name: 'Late' }]));
  await source.exportDay('2014-02-03', exported);
  for (const [target, message] of [
    [different, 'holds a different log'],
    [longer, 'is ahead of this log'],
    [exported, "is a day's export"],
  ]) {
    const before = readFileSync(target);
    await expect(source.copyTo(target)).rejects.toThrow(message);
    expect(readFileSync(target).equals(before)).toBe(true);
  }
});

test.each(['2014-02-03', '2014-02-04'])('the export of %s is no source', async (date) => {
  const exported = path();
  await source.exportDay(date, exported);
  await expect(using(exported, (novate) => novate.copyTo(path()))).rejects.toThrow('not a whole log');
});

test('damage is not copied', async () => {
  const damaged = path();
  await source.copyTo(damaged);
  tamper(damaged, (db) => db.exec("UPDATE events SET body = x'00' WHERE position = 3"));
  await expect(using(damaged, (novate) => novate.copyTo(path()))).rejects.toThrow('damaged at position 3');
});

test('a branch is never copied without its marking', async () => {
  const branch = new Novate(source.log.branch(await source.position(), { kind: 'hypothetical', note: 'a test' }));
  await expect(branch.copyTo(path())).rejects.toThrow('would not be marked');
});

test('a signal stops it', async () => {
  await expect(source.copyTo(cluster.url('&stream=stopped'), { signal: AbortSignal.abort() })).rejects.toThrow('abort');
  expect(cluster.streams.has('stopped')).toBe(false);
});
