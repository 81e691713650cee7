import { hash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Address } from './address.ts';

/** The local file for a server's log's cache. Undefined if there is no folder to be had, and memory must do. */
export function cachePath({ hosts, stream }: Address, env = process.env): string | undefined {
  try {
    const folder = env.NOVATE_CACHE_DIR || join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'novate');
    // Snapshots hold every member's positions.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return join(folder, `${hash('sha256', JSON.stringify([hosts, stream])).slice(0, 32)}.cache`);
  } catch {
    return undefined;
  }
}
