import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const PEAK_MEMORY = new URL('./peak-memory.mjs', import.meta.url).href;

export const hardware = () =>
  `${cpus().length} cores (${cpus()[0].model.trim()}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;

/** A folder that is removed when the benchmark ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'novate-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  process.on('SIGINT', () => process.exit(130));
  return (name) => join(folder, name);
}

export async function timed(work) {
  const started = performance.now();
  const value = await work();
  return { value, seconds: (performance.now() - started) / 1000 };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >>> 1];

export async function medianSeconds(runs, work) {
  const seconds = [];
  for (let run = 0; run < runs; run++) seconds.push((await timed(work)).seconds);
  return median(seconds);
}

/** The whole built command, from start to exit. The one Node flag only reports its peak memory. */
export async function command(args, env = {}, output = 'pipe', bin = BIN) {
  const { value, seconds } = await timed(
    () =>
      new Promise((resolve, reject) => {
        const child = spawn(process.execPath, ['--import', PEAK_MEMORY, bin, ...args], {
          stdio: ['ignore', output, 'pipe', 'pipe'],
          env: { ...process.env, ...env },
        });
        const texts = ['', '', '', ''];
        for (const stream of [1, 2, 3]) {
          child.stdio[stream]?.on('data', (chunk) => {
            texts[stream] += chunk;
          });
        }
        child.on('close', (status) =>
          status === 0 ? resolve(texts) : reject(new Error(`novate ${args[0]}: ${texts[2]}${texts[1].slice(0, 500)}`)),
        );
      }),
  );
  return { seconds, stdout: value[1], peakMiB: Number(value[3]) / 1024 };
}

export function printTable(header, rows) {
  for (const row of [header, header.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
  console.log();
}

export const number = (value, decimals = 0) =>
  value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
