import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { DiskFile } from './disk-file.ts';

/** Gives way every few megabytes, so that other work goes on beside it. */
export async function sha256(file: DiskFile, isWanted: () => boolean): Promise<string> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(file.size, 1 << 18));
  for (let start = 0; start < file.size && isWanted(); start += buffer.length) {
    hash.update(file.read(start, buffer.length, buffer));
    if (start % (1 << 24) === 0) await setImmediate();
  }
  return hash.digest('hex');
}
