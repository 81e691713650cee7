// Bundles the command and the console, each with the licences of the packages that it takes in.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build, transform } from 'esbuild';

async function bundle(outdir, options) {
  const { metafile } = await build({ outdir, bundle: true, metafile: true, logLevel: 'warning', ...options });
  const folders = Object.keys(metafile.inputs).map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  const licences = [...new Set(folders.filter(Boolean))].sort().map((folder) => {
    const name = readdirSync(folder).find((each) => /^licen[sc]e/i.test(each));
    if (!name) throw new Error(`${folder} has no licence file`);
    return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${name}`)}`;
  });
  writeFileSync(`${outdir}/licences.txt`, licences.join('\n\n'));
}

cpSync('src/console/static', 'dist/console', { recursive: true });
await bundle('dist/console', {
  entryPoints: [
    { in: 'src/console/main.tsx', out: 'console' },
    { in: 'src/console/console.css', out: 'console' },
  ],
  minify: true,
  format: 'esm',
  target: 'es2022',
  banner: { js: '/*! The licences of the packages in this bundle are in licences.txt. */' },
});

/**
 * esbuild turns a module's constants into variables, which costs the loops over fixed arrays a third of their speed
 * (see ADR 3). A CommonJS module keeps its own scope, so those that have such arrays are bundled as that.
 */
const keepConstants = {
  name: 'keep-constants',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir }) => {
      const file = join(resolveDir, path);
      const hasFixedArrays = readFileSync(file, 'utf8').includes('// Fixed arrays: see ADR 3.');
      return hasFixedArrays ? { path: relative('.', file), namespace: 'commonjs' } : undefined;
    });
    bundler.onLoad({ filter: /./, namespace: 'commonjs' }, async ({ path }) => {
      const { code } = await transform(readFileSync(path, 'utf8'), { loader: 'ts', format: 'cjs' });
      return { contents: code, resolveDir: dirname(path) };
    });
  },
};

const COMMAND = 'dist/command/novate.js';
const before = existsSync(COMMAND) && readFileSync(COMMAND, 'utf8');
// Large packages that few commands need stay outside, and are loaded when they are.
await bundle('dist/command', {
  entryPoints: [{ in: 'src/cli/process.ts', out: 'novate' }],
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  supported: { 'dynamic-import': false },
  external: [
    '@e965/xlsx',
    '@eventstore/*',
    '@fastify/rate-limit',
    '@fastify/swagger',
    '@grpc/*',
    'fastify',
    'iconv-lite',
    'pino',
    'prom-client',
    'rxjs',
    'yauzl',
    'cli-progress',
  ],
  plugins: [keepConstants],
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'none',
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: '(function (require, moduleUrl) { "use strict";' },
  footer: { js: '})' },
});

// Text that is all ASCII needs no decoding at each start. esbuild leaves other characters in regular expressions.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync(COMMAND, readFileSync(COMMAND, 'utf8').replace(/[\u0080-\uffff]/g, escaped));

// V8 holds a code cache only to the length of its source, so it must go whenever the bundle changes.
if (before !== readFileSync(COMMAND, 'utf8')) rmSync(`${COMMAND}.cache`, { force: true });
// This fails where SQLite's binding is not built yet, which costs only the cache.
spawnSync(process.execPath, ['scripts/code-cache.mjs'], { stdio: 'ignore' });
