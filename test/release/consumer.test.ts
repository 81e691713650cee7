import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { scratch } from '../support/places.ts';

const { folder } = scratch();

test('a strict TypeScript project compiles against every entry, with no library left unchecked', () => {
  const entries = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
    (each) => !each.endsWith('.json'),
  );
  mkdirSync(`${folder}/node_modules`);
  symlinkSync(resolve('.'), `${folder}/node_modules/novate`);
  writeFileSync(
    `${folder}/use.mts`,
    entries.map((entry, index) => `export * as entry${index} from 'novate${entry.slice(1)}';`).join('\n'),
  );
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2023', '--lib', 'es2023', 'use.mts'];
  const { status, stdout } = spawnSync(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...flags], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect([status, stdout]).toEqual([0, '']);
});
