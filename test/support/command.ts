// Loaded outside the sandbox, as the product is, so that `process` is the one that the product sees.
import { Readable, Writable } from 'node:stream';
import { run } from '../../src/cli/run.ts';

let isRunning = false;

function collector() {
  const chunks = [];
  const write = (chunk, _encoding, done) => chunks.push(chunk) && done();
  return Object.assign(new Writable({ write }), { text: () => String(Buffer.concat(chunks)) });
}

/** Gives `process` other properties, and returns the way back. */
function lend(properties) {
  const own = Object.getOwnPropertyDescriptors(process);
  for (const [name, value] of Object.entries(properties))
    Object.defineProperty(process, name, { value, configurable: true });
  return () => {
    for (const name of Object.keys(properties)) Object.defineProperty(process, name, own[name]);
  };
}

/**
 * Runs a command line in this process, which takes a fraction of the time that starting one does. Signals, pipes
 * and servers need the built command: `novate` and `start` in places.ts.
 */
export async function command(args, { input = '', env = {}, cwd = '.' } = {}) {
  if (isRunning) throw new Error('commands share this process, so await each before the next');
  const [stdout, stderr, home] = [collector(), collector(), process.cwd()];
  const stdin = Readable.from([Buffer.from(input)], { objectMode: false });
  process.chdir(cwd);
  const giveBack = lend({ stdin, stdout, stderr, env: { ...process.env, ...env } });
  isRunning = true;
  try {
    await run([...args]);
    const status = process.exitCode ?? 0;
    return { status, stdout: stdout.text(), stderr: stderr.text(), json: () => JSON.parse(stdout.text()) };
  } finally {
    isRunning = false;
    process.exitCode = undefined;
    giveBack();
    process.chdir(home);
  }
}

/** Puts the three days of stock-borrow.jsonl in a new log file. */
export async function caseLog(log) {
  const { status, stderr } = await command(['submit', 'test/cases/stock-borrow.jsonl', '--log', log]);
  if (status !== 0) throw new Error(stderr);
  return log;
}
