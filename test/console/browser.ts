import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe } from '@jest/globals';

export const browserPath =
  process.env.NOVATE_TEST_BROWSER ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);

export const BROWSER_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function describeInBrowser(name, tests) {
  if (browserPath) return describe(name, tests);
  if (process.env.NOVATE_REQUIRE_BROWSER) throw new Error('these tests need Chromium, and none is on the PATH');
  process.stderr.write(`Skipped "${name}": no Chromium is on the PATH. NOVATE_TEST_BROWSER can name one.\n`);
  return describe.skip(name, tests);
}
