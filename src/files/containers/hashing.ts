import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { Thread } from '../../threads/threads.ts';
import type { Tuning } from '../../threads/tuning.ts';
import type { DiskFile } from './disk-file.ts';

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

  constructor(
    private readonly file: DiskFile,
    private readonly tuning: Tuning,
  ) {}

  start(): Promise<string> {
    const { file, tuning } = this;
    if (file.size < tuning.threadsFromBytes || tuning.threads === 1) return sha256(file, () => this.isWanted);
    this.thread ??= new Thread('files/containers/hash-worker');
    const hashed = this.thread.run(file.descriptor);
    hashed.then(
      () => tuning.onUse?.('hashing thread'),
      () => {},
    );
    return hashed;
  }

  async stop(): Promise<void> {
    this.isWanted = false;
    await this.thread?.stop();
  }
}
