// The files in format-*-revision-*/ were written by releases 0.2.0 and 0.3.0, and are never made again. Each release's logs
// hold every type of event that it had, packed UUIDs, and upgrades. Each log has its signed seals and its last day's export.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';
import { caseLines } from '../support/cases.ts';
import { SECOND_EDITION_FIRST } from '../support/editions.ts';
import { collect } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { releasedCases } from '../support/released.ts';

const { file } = scratch();
const [cases, latest] = [2, 3].map((revision) =>
  releasedCases(`format-${revision}-revision-${revision}`).map((kept) => ({ ...kept, revision })),
);

test.each([...cases, ...latest])(
  '$name of revision $revision opens whole, and replays to the seals that were signed',
  async (kept) => {
    const [date, seal] = Object.entries(kept.seals).at(-1);
    const evidence = { seal, attestations: file('seals.txt', kept.attestations), publicKey: kept.publicKey };
    const [log, day] = [await Novate.open(file('log.db', kept.log)), await Novate.open(file('day.novate', kept.day))];
    expect(await collect(log.events())).toMatchObject(kept.events);
    expect(await log.replay(date, { ...evidence, fromStart: true })).toMatchObject({
      verified: true,
      from: 1,
      revision: kept.revision,
    });
    expect(await day.replay(date, evidence)).toMatchObject({ verified: true });
    await Promise.all([log.close(), day.close()]);
  },
);

test('a log of format 1 is stamped by the first write, and not by reading', async () => {
  const location = file('log.db', gunzipSync(readFileSync('test/release/format-1/log.db.gz')));
  async function formatAfter(work) {
    const novate = await Novate.open(location);
    await work(novate);
    await novate.close();
    const db = openDatabase(location);
    const format = db.pragma('user_version', { simple: true });
    db.close();
    return format;
  }
  expect(await formatAfter((novate) => novate.replay('2014-01-14'))).toBe(1);
  expect(await formatAfter((novate) => novate.submit([{ type: 'Member', member: '9', name: 'N' }]))).toBe(3);
});

test.each(cases)('$name upgrades, goes on, and replays across the change', async (kept) => {
  const novate = await Novate.open(file('log.db', kept.log));
  const { open } = (await novate.books()).day;
  if (open) await novate.settle(open.date);
  const { firstDate } = await novate.upgrade();
  await novate.settle(firstDate);
  expect(await novate.replay(firstDate, { fromStart: true })).toMatchObject({ verified: true, revision: 3 });
  await novate.close();
});

// Release 0.2.0 gave these hashes for the histories that it decides wrongly, and a log that stays on its rules must too.
test.each(Object.entries(JSON.parse(String(readFileSync('test/release/format-2-revision-2/hashes.json')))))(
  '%s is still decided as it was',
  async (name, hash) => {
    const novate = await Novate.open(':memory:');
    await novate.submit([SECOND_EDITION_FIRST, ...caseLines(`meeting/${name}`)]);
    expect((await novate.log.tipAt(await novate.position())).hash).toBe(hash);
  },
);
