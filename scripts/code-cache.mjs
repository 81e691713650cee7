// Runs a command, and keeps the code that V8 compiled for it. Without that cache the command only starts later.
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import v8 from 'node:v8';
import { Novate } from '../dist/src/index.js';

const CACHE = 'dist/command/novate.js.cache';
const folder = mkdtempSync(join(tmpdir(), 'novate-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const novate = await Novate.open(join(folder, 'log.db'));
await novate.simulate({ days: 1, trades: 10 });
await novate.close();

// A cache is good only under the flags that it was made with, and the command loads it before it sets its own.
v8.setFlagsFromString = () => {};
process.argv.splice(2, Infinity, 'report', 'days', '--log', join(folder, 'log.db'));
const { script } = await import('../dist/src/cli/main.js');
process.on('exit', () => {
  writeFileSync(`${CACHE}.partial`, script.createCachedData());
  renameSync(`${CACHE}.partial`, CACHE);
});
