import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';

function run(...script) {
  const { status } = spawnSync(process.execPath, script, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

run('node_modules/typescript/bin/tsc');
chmodSync('dist/src/cli/main.js', 0o755);
