import { basename, dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { InputError } from '../../src/errors.ts';
import { parseAddress, warningsAbout } from '../../src/log/stores/esdb/address.ts';
import { cachePath } from '../../src/log/stores/esdb/cache-path.ts';
import { scratch } from '../support/places.ts';

const { path, file } = scratch();

test('an address is taken apart, and named without its credentials', () => {
  expect(parseAddress('esdb+discover://ann:p%2Fw@d@DB.test/?stream=a%20b&TLS=false&defaultDeadline=50')).toMatchObject({
    name: 'esdb+discover://db.test:2113?stream=a%20b',
    hosts: ['db.test:2113'],
    discovers: true,
    stream: 'a b',
    credentials: { username: 'ann', password: 'p/w@d' },
    tls: false,
    defaultDeadline: 50,
  });
  expect(parseAddress('kurrentdb://[::1]')).toMatchObject({
    stream: 'novate',
    tls: true,
    discovers: false,
    hosts: ['[::1]:2113'],
  });
});

test.each([
  ['kurrentdb+discover://a?nodePreference=readOnlyReplica', { discovers: true, nodePreference: 'readonlyreplica' }],
  [
    'esdb://a?NodePreference=read_only_replica&dnsDiscover=true',
    { discovers: true, nodePreference: 'readonlyreplica' },
  ],
  ['esdb://a?gossipTimeout=3&keepAliveInterval=-1', { gossipTimeout: 3000, keepAliveInterval: -1 }],
  ['esdb://a?gossipTimeout=3000&tlsCaFile=%2Fca.pem', { gossipTimeout: 3000, tlsCAFile: '/ca.pem' }],
])("%s is read as the official clients' strings are", (url, expected) => {
  expect(parseAddress(url)).toMatchObject(expected);
});

test.each([
  ['esdb://ann:secret@a?tls=false', 'no use is made of the password'],
  ['esdb://a?tls=false&tlsCAFile=c&userCertFile=c&userKeyFile=k', 'userCertFile or tlsCAFile'],
  ['esdb://a?tlsVerifyCert=false', 'can pose as the server'],
  ['esdb://a?throwOnAppendFailure=false', 'has no effect'],
])('%s is warned of', (url, warning) => {
  expect([...warningsAbout(parseAddress(url))]).toEqual([expect.stringContaining(warning)]);
});

test.each([
  'other://ann:secret@a',
  'esdb://secret@a',
  'esdb://ann:secret',
  'esdb://ann:1?secret@a',
  'esdb://ann:secret%@a',
  'esdb://ann:secret@a:70000',
  'esdb://ann:secret@a?steam=x',
  'esdb://ann:secret@a?stream=',
  'esdb://ann:secret@a?stream=$all',
  'esdb://ann:secret@a?stream=x&stream=y',
  'esdb://ann:secret@a?defaultDeadline=0',
  'esdb://ann:secret@a?tls=no',
  'esdb://ann:secret@a?userCertFile=c',
])('%s is refused without being quoted', (url) => {
  expect(() => parseAddress(url)).toThrow(InputError);
  expect(() => parseAddress(url)).not.toThrow(/secret/);
});

test('the cache is named by hosts and stream alone', () => {
  const env = { NOVATE_CACHE_DIR: path('cache') };
  const name = (url) => basename(cachePath(parseAddress(url), env));
  expect(name('esdb://ann:secret@b,a:2113?tls=false')).toBe(name('esdb://a,b?stream=novate'));
  expect(new Set(['esdb://a', 'esdb://b', 'esdb://a?stream=x'].map(name)).size).toBe(3);
});

test('the cache lies in the first folder named, or nowhere', () => {
  const address = parseAddress('esdb://a');
  const [own, xdg] = [path('own'), path('xdg')];
  expect(dirname(cachePath(address, { NOVATE_CACHE_DIR: own, XDG_CACHE_HOME: xdg }))).toBe(own);
  expect(dirname(cachePath(address, { XDG_CACHE_HOME: xdg }))).toBe(join(xdg, 'novate'));
  expect(cachePath(address, { NOVATE_CACHE_DIR: join(file('plain', ''), 'below') })).toBeUndefined();
});
