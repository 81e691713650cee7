// The files in format-2-revision-2/ were written by release 0.2.0, and are never made again. Between them its logs hold
// every type of event, packed UUIDs, and an upgrade from the first release. Each has its signed seals and its last day's export.
import { readFileSync } from 'node:fs';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { Database } from '../../src/log/stores/sqlite/binding.ts';
import { collect } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { file } = scratch();
const unpacked = (name) => brotliDecompressSync(readFileSync(`test/release/format-2-revision-2/${name}.br`));

const files = unpacked('files');
let end = 0;
const cases = JSON.parse(String(unpacked('cases.json'))).map((kept) => {
  const [log, day] = kept.bytes.map((bytes) => {
    end += bytes;
    return files.subarray(end - bytes, end);
  });
  return { ...kept, log, day };
});

test.each(cases)('$name opens whole, and replays to the seals that were signed', async (kept) => {
  const [date, seal] = Object.entries(kept.seals).at(-1);
  const evidence = { seal, attestations: file('seals.txt', kept.attestations), publicKey: kept.publicKey };
  const [log, day] = [await Novate.open(file('log.db', kept.log)), await Novate.open(file('day.novate', kept.day))];
  expect(await collect(log.events())).toMatchObject(kept.events);
  expect(await log.replay(date, { ...evidence, fromStart: true })).toMatchObject({
    verified: true,
    from: 1,
    revision: 2,
  });
  expect(await day.replay(date, evidence)).toMatchObject({ verified: true });
  await Promise.all([log.close(), day.close()]);
});

test('a log of format 1 is stamped by the first write, and not by reading', async () => {
  const location = file('log.db', gunzipSync(readFileSync('test/release/format-1/log.db.gz')));
  async function formatAfter(work) {
    const novate = await Novate.open(location);
    await work(novate);
    await novate.close();
    const db = new Database(location);
    const format = db.pragma('user_version', { simple: true });
    db.close();
    return format;
  }
  expect(await formatAfter((novate) => novate.replay('2014-01-14'))).toBe(1);
  expect(await formatAfter((novate) => novate.submit([{ type: 'Member', member: '9', name: 'N' }]))).toBe(2);
});
