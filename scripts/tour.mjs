// `npm start`: simulates a small market, replays one day, and says what to try next.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const LOG = 'novate.db';
const DATE = '2014-02-05';
const run = (args, stdio) =>
  spawnSync(process.execPath, ['dist/src/cli/main.js', ...args, '--log', LOG], { stdio, encoding: 'utf8' });

function show(...args) {
  console.log(`\n$ novate ${args.join(' ')}`);
  const { status } = run(args, 'inherit');
  if (status !== 0) process.exit(status ?? 1);
}

// A log is never overwritten: one that is already here is either this market, or somebody's work.
if (!existsSync(LOG)) {
  show('simulate');
} else if (!run(['report', 'days', '--date', DATE], 'pipe').stdout.startsWith('SIMULATED')) {
  console.error(`${LOG} is not the simulated market, so it was left alone. Move it away, and run npm start again.`);
  process.exit(1);
}
show('report', 'money', '--date', DATE);
show('replay', DATE);

console.log(`
The market is in ${LOG}. Try next:

  npx novate serve                    the console, at http://127.0.0.1:4100
  npx novate explain allocation --date ${DATE} --cusip 990001109 --member 0104
  npx novate explain margin --date ${DATE} --member 0101
  npx novate what-if examples/default.json
  npx novate --help

New to clearing? Start with docs/tutorial.md.`);
