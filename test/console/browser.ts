import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe } from '@jest/globals';
import { unless } from '../support/skips.ts';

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

export const describeInBrowser = unless(
  !browserPath && 'no Chromium is on the PATH; NOVATE_TEST_BROWSER can name one',
  describe,
);
