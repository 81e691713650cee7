import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { inspect } from 'node:util';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { notesIn, PrivateKey, PublicKey } from '../../src/audit/signed-note.ts';
import { createSigningKey, Novate } from '../../src/index.ts';
import { decodeOpening, encodeOpening } from '../../src/log/day-export.ts';
import { closing } from '../../src/log/saving.ts';
import { command } from '../support/command.ts';
import { deposit, House, wholeDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { recomputeChain, rewriteEvent, tamper } from '../support/tamper.ts';

const { path, file } = scratch();
const DAYS = ['2021-01-25', '2021-01-26', '2021-01-27'];
const [log, key, attestations] = [path(), path('house.key'), path('seals.txt')];
const publicKey = createSigningKey(key, 'clearing.example');
const evidence = { attestations, publicKey };

async function using(location, work) {
  const novate = await Novate.open(location);
  return closing(novate, () => work(novate));
}

/** A log in which the second day's deposit is of this quantity. */
async function history(location, quantity) {
  const house = await House.open(location);
  const resent = deposit('0101', 1, { id: 'd' });
  await house.given(resent, wholeDay(DAYS[0]), resent, deposit('0101', quantity), wholeDay(DAYS[1]), wholeDay(DAYS[2]));
  await house.given({ type: 'Provenance', kind: 'simulated', note: 'a test' });
  await house.novate.close();
  return location;
}

function changedCopy(change) {
  const copy = path();
  copyFileSync(log, copy);
  tamper(copy, change);
  return copy;
}

/** What `verify` and the replay of a day find wrong. */
const problems = (location, date, options = evidence) =>
  using(location, async (novate) =>
    [await novate.verify(options), await novate.replay(date, options)].map(({ failure }) => failure?.problem),
  );
const both = (pattern) => [expect.stringMatching(pattern), expect.stringMatching(pattern)];

beforeAll(async () => using(await history(log, 5), (novate) => novate.attest({ key, attestations })));

test("notes are those of Go's sumdb/note, the format's first implementation", () => {
  const signer = PrivateKey.parse('PRIVATE+KEY+PeterNeumann+c74f20a3+AYEKFALVFGyNhPJEMzD1QIDr+Y7hfZx09iUvxdXHKDFz');
  const verifier = 'PeterNeumann+c74f20a3+ARpc2QcUPDhMQegwxbzhKqiBfsVkmqq/LDE4izWy10TW';
  const text = "If you think cryptography is the answer to your problem,\nthen you don't know what your problem is.\n";
  const signature = 'x08go/ZJkuBS9UG/SffcvIAQxVBtiFupLLr8pAcElZInNIuGUgYN1FFYC2pZSNXgKvqfqdngotpRZb6KE6RyyBwJnAM=';
  expect([String(signer.publicKey), signer.sign(text)]).toEqual([verifier, `${text}\n— PeterNeumann ${signature}\n`]);
  const [{ note }] = notesIn(`${signer.sign(text)}— witness AAAAAAAA\n`.replaceAll('\n', '\r\n'));
  expect(PublicKey.parse(verifier).hasSigned(note)).toBe(true);
});

describe('verify', () => {
  test('gives every close, and which are signed', async () => {
    await using(log, async (novate) => {
      const { rows } = await novate.report('days');
      expect(await novate.verify(evidence)).toMatchObject({
        verified: true,
        through: await novate.position(),
        days: rows.map(({ date, position, seal }) => ({ date, position, seal })),
        attested: { signed: DAYS, unsigned: [] },
        markings: [{ kind: 'simulated' }],
      });
      expect((await novate.attest({ key, attestations })).signed).toEqual([]);
    });
  });

  test('finds a change in an earlier day, which the plain replay of a later one does not read', async () => {
    const changed = changedCopy((db) => rewriteEvent(db, 3, (event) => ({ ...event, name: 'Forged' })));
    copyFileSync(`${log}.cache`, `${changed}.cache`);
    expect(await problems(changed, DAYS[2], {})).toEqual([expect.stringMatching('does not match its hash'), undefined]);
    const [{ seal }] = (await using(log, (novate) => novate.verify())).days.slice(-1);
    expect((await command(['replay', DAYS[2], '--seal', seal, '--log', changed])).stdout).toMatch(
      'Earlier days were not checked',
    );
    tamper(changed, recomputeChain);
    expect((await using(changed, (novate) => novate.verify())).failure.problem).toMatch('does not cover the chain');
  });
});

describe('signed seals expose', () => {
  test('a log that was rewritten, which is then not signed', async () => {
    const rewritten = await history(path(), 6);
    expect(await problems(rewritten, DAYS[1], {})).toEqual([undefined, undefined]);
    for (const date of DAYS)
      expect(await problems(rewritten, date)).toEqual(both(/2021-01-26 was signed .* rewritten/));
    const before = readFileSync(attestations, 'utf8');
    await expect(using(rewritten, (novate) => novate.attest({ key, attestations }))).rejects.toThrow('rewritten');
    expect(readFileSync(attestations, 'utf8')).toBe(before);
  });

  test('a log that was cut', async () => {
    const cut = path();
    await using(log, (novate) => novate.copyTo(cut, { through: DAYS[1] }));
    for (const date of DAYS.slice(1)) expect(await problems(cut, date)).toEqual(both(/cut/));
  });

  test('two seals for one day', async () => {
    const second = path('second.txt');
    await using(await history(path(), 6), (novate) => novate.attest({ key, attestations: second }));
    const joined = file('joined.txt', readFileSync(attestations, 'utf8') + readFileSync(second, 'utf8'));
    expect(await problems(log, DAYS[0], { publicKey, attestations: joined })).toEqual(
      both('two different seals .* 2021-01-26'),
    );
  });

  test('an attestation that was altered, or is by another key', async () => {
    const altered = file('altered.txt', readFileSync(attestations, 'utf8').replace('time 2', 'time 1'));
    const otherKey = createSigningKey(path(), 'clearing.example');
    for (const options of [
      { publicKey, attestations: altered },
      { publicKey: otherKey, attestations },
    ])
      expect(await problems(log, DAYS[1], options)).toEqual(both('line 1 was altered, or not signed'));
  });

  test('a day that was never signed, in its replay', async () => {
    const none = { publicKey, attestations: file('empty.txt', '') };
    expect(await problems(log, DAYS[0], none)).toEqual([undefined, expect.stringMatching('no seal has been signed')]);
  });

  test.each([
    ['nothing wrong with an export', () => ({}), [undefined, undefined]],
    ['an export without its mark', () => ({ markings: [] }), both('has lost that mark')],
    [
      'an export with other earlier ids',
      ({ earlierSubmissions }) => ({
        earlierSubmissions: [{ event: { type: 'CloseDay', id: 'x' } }, ...earlierSubmissions],
      }),
      both('earlier ids'),
    ],
  ])('%s', async (_, change, expected) => {
    const day = path();
    await using(log, (novate) => novate.exportDay(DAYS[1], day));
    tamper(day, (db) => {
      const opening = decodeOpening(db.prepare('SELECT books FROM opening').pluck().get(), 1);
      db.exec('ALTER TABLE opening DROP COLUMN digest');
      db.prepare('UPDATE opening SET books = ?').run(encodeOpening({ ...opening, ...change(opening) }));
    });
    expect(await problems(day, DAYS[1])).toEqual(expected);
  });
});

test('the private key is for its owner alone, is never overwritten, and reaches no output', async () => {
  const text = readFileSync(key, 'utf8').trim();
  const said = [readFileSync(attestations, 'utf8'), inspect(PrivateKey.parse(text), { depth: 9, showHidden: true })];
  await using(log, async (novate) => {
    for (const mistake of [{ publicKey: key }, { publicKey: text }, { attestations: key }, { attestations: text }])
      said.push(await novate.verify({ ...evidence, ...mistake }).catch(String));
    said.push(await novate.attest({ key: text, attestations }).catch(String));
    said.push(await novate.attest({ key, attestations: key }).catch(String));
  });
  expect(said.slice(2)).toEqual(Array(6).fill(expect.stringMatching(/^InputError/)));
  expect(said.join()).not.toContain(text.slice(-20));
  expect(() => createSigningKey(key, 'again')).toThrow('already exists');
  expect([statSync(key).mode & 0o777, readFileSync(key, 'utf8').trim()]).toEqual([0o600, text]);
});
