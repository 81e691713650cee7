import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';

/** A line is an owner and its names. */
const namesIn = (text) =>
  text
    .trim()
    .split('\n')
    .flatMap((line) => {
      const [owner, ...names] = line.split(' ');
      return [owner, ...names.map((name) => `${owner} ${name}`)];
    });

const released = namesIn(readFileSync('test/release/interface.txt', 'utf8'));
const current = namesIn(execFileSync(process.execPath, ['scripts/interface.mjs'], { encoding: 'utf8' }));
const missing = (names, from) => names.filter((name) => !from.includes(name));

test('the public interface has lost nothing', () => expect(missing(released, current)).toEqual([]));

test('what it has gained is on the list: node scripts/interface.mjs prints it', () =>
  expect(missing(current, released)).toEqual([]));
