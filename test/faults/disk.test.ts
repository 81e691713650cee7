// A real small disk. Mounting one takes root, and without that these tests are skipped.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { Novate, NovateError } from '../../src/index.ts';
import { closing } from '../../src/log/saving.ts';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';
import { scratch } from '../support/places.ts';
import { unless } from '../support/skips.ts';

const STEP_BYTES = 1024 * Number(process.env.NOVATE_DISK_STEP ?? 92);
const DATE = '2014-02-04';

let disk;
afterAll(() => spawnSync('umount', ['--lazy', disk]));
const { path, file } = scratch();
disk = path('disk');
mkdirSync(disk);
const mount = (options) => spawnSync('mount', ['-t', 'tmpfs', '-o', options, 'tmpfs', disk]).status === 0;
const isMounted = mount('size=4m');

const [source, out] = [path(), join(disk, 'out.db')];
const using = async (location, work) => {
  const novate = await Novate.open(location);
  return closing(novate, () => work(novate));
};
const empty = () => {
  for (const name of readdirSync(disk)) rmSync(join(disk, name), { recursive: true });
};

/** The last hash of the file alone, taken away from whatever lies beside it, once all of it has been checked. */
async function check(location) {
  const alone = path();
  copyFileSync(location, alone);
  const db = openDatabase(alone);
  const integrity = db.pragma('integrity_check', { simple: true });
  db.close();
  const { verified, hash } = await using(alone, (novate) => novate.verify());
  return { integrity, verified, hash };
}

/** Most tries end in the very same bytes, which need checking only once. */
const checked = {};
function wholeness(location) {
  const bytes = createHash('sha256').update(readFileSync(location)).digest('hex');
  checked[bytes] ??= check(location);
  return checked[bytes];
}

unless(!isMounted && 'no tmpfs can be mounted', describe)('on a small disk', () => {
  beforeAll(() => using(source, (novate) => novate.simulate({ days: 2, trades: 500, members: 4 })));
  afterEach(() => mount('remount,rw') && empty());

  const members = Array.from({ length: 400 }, (_, index) => `${1000 + index},${'Firm '.repeat(20)}`);
  const table = file('members.csv', ['member,name', ...members].join('\n'));
  const writers = {
    submit: (to) => using(to, (novate) => novate.submitFile(table, { as: 'Member' })),
    export: (to) => using(source, (novate) => novate.exportDay(DATE, to)),
    copy: (to) => using(source, (novate) => novate.copyTo(to)),
    'what-if': (to) => using(source, (novate) => novate.whatIf({ from: DATE, changes: [] }, { out: to })),
  };

  test.each(Object.keys(writers))(
    '%s either leaves a whole file or fails, however much room there is',
    async (name) => {
      const roomy = path();
      await writers[name](roomy);
      const whole = await wholeness(roomy);
      expect(whole).toMatchObject({ integrity: 'ok', verified: true });

      let failures = 0;
      for (let room = 0, successes = 0; successes < 3; room += STEP_BYTES) {
        empty();
        const { bavail, bsize } = statfsSync(disk);
        writeFileSync(join(disk, 'filler'), Buffer.alloc(bavail * bsize - room));
        const error = await writers[name](out).then(
          () => undefined,
          (thrown) => thrown,
        );
        if (error) {
          failures++;
          expect({ room, error }).toEqual({ room, error: expect.any(NovateError) });
          expect(error.message).toMatch(/disk|space/);
          rmSync(join(disk, 'filler'));
          if (name === 'export' || name === 'what-if') expect(readdirSync(disk)).toEqual([]);
          await writers[name](out);
        } else successes++;
        expect({ room, ...(await wholeness(out)) }).toEqual({ room, ...whole });
      }
      expect(failures).toBeGreaterThan(3);
    },
  );

  test('a log that a follower was the last to close is one plain file', async () => {
    copyFileSync(source, out);
    const follower = await Novate.open(out);
    await using(out, async (writer) => {
      await writer.submitFile(table, { as: 'Member' });
      await follower.position();
    });
    const { hash } = await follower.verify();
    expect(await wholeness(out)).toMatchObject({ verified: true, hash });
    await follower.close();
    const db = openDatabase(out, { readonly: true });
    expect([db.pragma('journal_mode', { simple: true }), existsSync(`${out}-wal`)]).toEqual(['delete', false]);
    db.close();
  });

  test.each(['DELETE', 'WAL'])('a log left in %s mode opens from read-only media', async (mode) => {
    copyFileSync(source, out);
    openDatabase(out).exec(`PRAGMA journal_mode = ${mode}`).close();
    expect(mount('remount,ro')).toBe(true);
    await using(out, async (novate) => {
      expect((await novate.replay(DATE)).verified).toBe(true);
      await expect(novate.submitFile(table, { as: 'Member' })).rejects.toThrow(/read-?only/);
    });
  });
});
