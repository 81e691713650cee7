import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, statSync } from 'node:fs';

function run(...script) {
  const { status } = spawnSync(process.execPath, script, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

run('node_modules/typescript/bin/tsc');
chmodSync('dist/src/cli/main.js', 0o755);

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (readdirSync('kernel').some((name) => changedAt(`kernel/${name}`) >= changedAt('dist/kernel.wasm'))) {
  // 56 MiB, which `kernel/memory.ts` lays out. It never grows, since that would detach the arrays that lie over it.
  const flags = '-O3 --runtime stub --enable simd --initialMemory 896 --maximumMemory 896'.split(' ');
  run('node_modules/assemblyscript/bin/asc.js', 'kernel/index.ts', '--outFile', 'dist/kernel.wasm', ...flags);
}

await import('./bundle.mjs');
