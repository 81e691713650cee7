import { spawnSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { BIN, scratch } from '../support/places.ts';
import { unless } from '../support/skips.ts';

const { path, file } = scratch();
const onLinux = unless(process.platform !== 'linux' && 'it needs the limits of Linux', test);

function submitWithin8Gb(name, content, env = {}) {
  const args = [
    '-c',
    'ulimit -v 8000000; exec "$@"',
    'sh',
    process.execPath,
    BIN,
    'submit',
    file(name, content),
    '--log',
    path(),
  ];
  return spawnSync('sh', args, { encoding: 'utf8', env: { ...process.env, ...env } });
}

onLinux('with little address space a few submissions need no WebAssembly, and a table is told what will do', () => {
  const accepted = { status: 0, stdout: expect.stringContaining('1 accepted') };
  expect(submitWithin8Gb('one.jsonl', '{"type":"Member","member":"0001","name":"M"}')).toMatchObject(accepted);
  const table = ['one.csv', 'member,name\n0001,M\n'];
  const first = submitWithin8Gb(...table);
  // Later versions of Node reserve less by themselves.
  if (first.status === 0) return expect(first).toMatchObject(accepted);
  const { status, stderr } = first;
  expect(status).toBe(1);
  const [, NODE_OPTIONS] = /address space.*NODE_OPTIONS=(\S+)\.$/m.exec(stderr);
  expect(submitWithin8Gb(...table, { NODE_OPTIONS })).toMatchObject(accepted);
});
