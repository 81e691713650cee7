import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, describe } from '@jest/globals';
import { unless } from './skips.ts';

export const BIN = resolve('dist/src/cli/main.js');
export const SHARED_DATA = resolve('../shared/data');

/** Tests on third-party data, which is not in the repository, are reported as skipped when it is absent. */
export const describeWithData = unless(!existsSync(SHARED_DATA) && 'there is no data at ../shared/data', describe);

/** A folder that is removed after the file's tests. `path()` gives a new name each time. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'novate-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let count = 0;
  const path = (name = 'log.db') => join(folder, `${++count}-${name}`);
  function file(name, content) {
    const made = path(name);
    writeFileSync(made, content);
    return made;
  }
  return { folder, path, file };
}

/** Runs the built command. */
export function novate(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}

/** Starts the built command. `ended` resolves with its exit and all that it printed. */
export function start(args, options = {}) {
  const child = spawn(process.execPath, [BIN, ...args], options);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = new Promise((done) => child.on('close', (status, signal) => done({ status, signal, ...output })));
  return { child, output, ended };
}

export async function until(condition) {
  for (let waits = 0; !(await condition()); waits++) {
    if (waits === 12_000) throw new Error(`gave up waiting for ${condition}`);
    await new Promise((done) => setTimeout(done, 5));
  }
}
