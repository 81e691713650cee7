import { once } from 'node:events';
import type { SingleBar } from 'cli-progress';
import { codeOf } from '../errors.ts';
import { printable, safeJson } from '../reports/cells.ts';

export { printable, safeJson };

/**
 * Writes to standard output no faster than it takes it. It answers false once the reader has left, as `head` does. That
 * only ends the printing: the command still finishes its work, and keeps its exit code.
 */
export async function write(output: string | Uint8Array): Promise<boolean> {
  try {
    if (!process.stdout.write(output)) await once(process.stdout, 'drain');
    return true;
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return false;
    throw error;
  }
}

export async function print(lines: Iterable<string>): Promise<boolean> {
  let pending = '';
  for (const line of lines) {
    pending += `${line}\n`;
    if (pending.length < 1 << 16) continue;
    if (!(await write(pending))) return false;
    pending = '';
  }
  return pending === '' || write(pending);
}

export function warn(...messages: readonly string[]): void {
  for (const message of messages) process.stderr.write(`${printable(message)}\n`);
}

export type Progress = (label: string, done: number, total: number) => void;

/** Shows a bar on a terminal once the work has lasted a moment, and clears it afterwards. */
export async function withProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  const started = Date.now();
  const bars = process.stderr.isTTY ? await import('cli-progress') : undefined;
  let bar: SingleBar | undefined;
  try {
    return await work((label, done, total) => {
      if (!bars || Date.now() - started < 300) return;
      if (!bar) {
        bar = new bars.SingleBar({
          format: '{label} [{bar}] {percentage}%',
          clearOnComplete: true,
          linewrap: true,
          barsize: 30,
        });
        bar.start(total, done, { label });
      }
      bar.setTotal(total);
      bar.update(done, { label });
    });
  } finally {
    bar?.stop();
  }
}
