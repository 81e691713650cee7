// Books within a large day, which spare folding its trades again. The log has no digest for them: see ADR 4.
import { hash } from 'node:crypto';
import * as z from 'zod';
import { digestOf } from '../chain/chain.ts';
import type { Tip } from '../stores/store.ts';
import type { Cache } from './cache.ts';

const rows = z.array(z.object({ position: z.int(), digest: z.string(), checksum: z.string() }));

export type IntradaySnapshot = z.infer<typeof rows>[number];

const checksumOf = (tip: Tip, digest: string): string => hash('sha256', `${tip.position}\n${tip.hash}\n${digest}`);

/** Whether it is undamaged, and was made from the very log that has this tip. */
export const isOf = (kept: IntradaySnapshot, tip: Tip): boolean => kept.checksum === checksumOf(tip, kept.digest);

/** Unchecked, and in order. */
export const intradaySnapshotsIn = (cache: Cache): IntradaySnapshot[] =>
  rows.safeParse(cache.rows('SELECT * FROM intraday ORDER BY position')).data ?? [];

/** It replaces the day's earlier one, so that a day of many files keeps only one. */
export function keepIntradaySnapshot(cache: Cache, tip: Tip, dayStart: number, snapshot: Uint8Array): void {
  const digest = digestOf(snapshot);
  cache.unlessBusy(() => {
    const earlier = 'FROM intraday WHERE position > ? AND position <= ?';
    cache.run(`DELETE FROM snapshots WHERE digest IN (SELECT digest ${earlier})`, dayStart, tip.position);
    cache.run(`DELETE ${earlier}`, dayStart, tip.position);
    cache.run('INSERT INTO intraday VALUES (?, ?, ?)', tip.position, digest, checksumOf(tip, digest));
  });
  cache.keepSnapshot(digest, snapshot, false); // net trades hardly shrink
}
