import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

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

cpSync('src/console/static', 'dist/console', { recursive: true });
buildSync({
  entryPoints: [
    { in: 'src/console/main.tsx', out: 'console' },
    { in: 'src/console/console.css', out: 'console' },
  ],
  outdir: 'dist/console',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  banner: { js: '/*! Includes Preact, uPlot and eventsource-parser; their licences are in licences.txt. */' },
});
const licences = ['preact', 'uplot', 'eventsource-parser'].map(
  (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`)}`,
);
writeFileSync('dist/console/licences.txt', licences.join('\n\n'));
