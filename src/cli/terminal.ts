import { once } from 'node:events';
import { SingleBar } from 'cli-progress';
import { printable } from '../reports/cells.ts';

export { printable };

/** JSON already escapes most of them, and means the same with the rest escaped. */
export const safeJsonText = (json: string): string =>
  json.replace(/[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g, printable);

export const safeJson = (value: unknown, indent?: number): string =>
  safeJsonText(JSON.stringify(value, undefined, indent));

/** Writes lines to standard output no faster than it takes them. */
export async function print(lines: Iterable<string>): Promise<void> {
  let pending = '';
  for (const line of lines) {
    pending += `${line}\n`;
    if (pending.length < 1 << 16) continue;
    if (!process.stdout.write(pending)) await once(process.stdout, 'drain');
    pending = '';
  }
  if (pending !== '' && !process.stdout.write(pending)) await once(process.stdout, 'drain');
}

export function warn(...messages: readonly string[]): void {
  for (const message of messages) process.stderr.write(`${printable(message)}\n`);
}

export type Progress = (label: string, done: number, total: number) => void;

/** Shows a bar on a terminal once the work has lasted a moment, and clears it afterwards. */
export async function withProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  const started = Date.now();
  let bar: SingleBar | undefined;
  try {
    return await work((label, done, total) => {
      if (!process.stderr.isTTY || Date.now() - started < 300) return;
      if (!bar) {
        bar = new SingleBar({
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
