import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { spareThreads, Thread } from '../../log/threads.ts';
import type { DiskFile } from './disk-file.ts';

/** Below this, starting a thread costs more than it saves. */
export const THREADED_FROM_BYTES = 24 * 2 ** 20;

/** Gives way every few megabytes, so that other work goes on beside it. */
export async function sha256(file: DiskFile, isWanted = () => true): Promise<string> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(file.size, 1 << 18));
  for (let start = 0; start < file.size && isWanted(); start += buffer.length) {
    hash.update(file.read(start, buffer.length, buffer));
    if (start % (1 << 24) === 0) await setImmediate();
  }
  return hash.digest('hex');
}

/** A file's SHA-256, worked out while the file is being read. */
export class Hashing {
  private thread: Thread<number, string> | undefined;
  private isWanted = true;

  constructor(private readonly file: DiskFile) {}

  start(): Promise<string> {
    if (this.file.size < THREADED_FROM_BYTES || spareThreads() === 0) return sha256(this.file, () => this.isWanted);
    this.thread ??= new Thread(new URL('./hash-worker.js', import.meta.url));
    return this.thread.run(this.file.descriptor);
  }

  async stop(): Promise<void> {
    this.isWanted = false;
    await this.thread?.stop();
  }
}
