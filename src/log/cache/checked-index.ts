import { crc32 } from 'node:zlib';
import * as z from 'zod';
import type { Tip } from '../stores/store.ts';
import { type Cache, damagedCache } from './cache.ts';

const BUCKETS = 1 << 16;

const roots = z.array(
  z.object({
    position: z.int(),
    hash: z.string(),
    checksum: z.int(),
    sums: z.custom<Buffer>(Buffer.isBuffer).nullable(),
  }),
);

/** How far the stored index reaches, and the CRC-32 of each bucket's text up to there. */
interface Root extends Tip {
  readonly sums: Buffer;
  readonly checksum: number;
}

export interface IndexEntry {
  readonly position: number;
  /** Has no line feed. */
  readonly value: string;
}

const checksumOf = ({ position, hash }: Tip, sums: Buffer): number => crc32(sums, crc32(`${position} ${hash}`));
const prefixOf = (key: string): string => `\n${JSON.stringify(key)} `;
const offsetOf = (prefix: string): number => 4 * (crc32(prefix) % BUCKETS);

/**
 * Entries by key, the newest in memory and the rest in the cache. Each lookup verifies the checksum of a whole
 * bucket, so a lost, stale or altered entry shows, and "not found" can be trusted. Buckets only grow, so a root
 * stays good while other processes save later ones.
 */
export class CheckedIndex {
  private root: Root | undefined;
  private readonly unsaved = new Map<string, IndexEntry[]>();
  private tip: Tip | undefined;
  private generation: number;
  private resets = 0;
  /** What it would cost another process to read the unsaved part from the log. */
  unsavedWeight = 0;

  constructor(private readonly cache: Cache) {
    this.generation = cache.generation;
  }

  /** Rises whenever entries are forgotten. */
  get epoch(): number {
    if (this.generation !== this.cache.generation) this.reset();
    return this.resets;
  }

  /** The end of the last commit entered. */
  get position(): number | undefined {
    return this.tip?.position;
  }

  add(key: string, position: number, value: string | number = ''): void {
    const entry = { position, value: String(value) };
    if (!this.unsaved.get(key)?.push(entry)) this.unsaved.set(key, [entry]);
  }

  advance(tip: Tip, weight: number): void {
    this.tip = tip;
    this.unsavedWeight += weight;
  }

  *newestFirst(key: string, upTo: number): Generator<IndexEntry> {
    const unsaved = this.unsaved.get(key) ?? [];
    for (let index = unsaved.length - 1; index >= 0; index--) if (unsaved[index].position <= upTo) yield unsaved[index];
    if (!this.root) return;
    const prefix = prefixOf(key);
    const text = this.bucket(this.root, offsetOf(prefix));
    for (let at = text.lastIndexOf(prefix); at >= 0; at = at === 0 ? -1 : text.lastIndexOf(prefix, at - 1)) {
      const space = text.indexOf(' ', at + prefix.length);
      const end = text.indexOf('\n', space);
      const position = Number(text.slice(at + prefix.length, space));
      if (position <= upTo) yield { position, value: text.slice(space + 1, end < 0 ? undefined : end) };
    }
  }

  /** Takes up what another process has saved, if `isOurs` finds its tip in the log. Else the cache is emptied. */
  async refresh(isOurs: (tip: Tip) => Promise<boolean>): Promise<void> {
    if (!this.cache.isLasting) return;
    const [held, stored] = [this.root, this.storedRoot()];
    if (stored === held) return;
    const root = stored && (await isOurs(stored)) ? stored : undefined;
    if (held !== this.root) return;
    if (stored && !root) this.cache.clear();
    if (held && held.position > (root?.position ?? 0)) this.reset();
    if (root) this.adopt(root);
  }

  /** Does nothing if another process has saved since the last `refresh`. */
  save(): void {
    const { cache, tip, root } = this;
    if (!cache.isLasting || !tip || tip.position === root?.position) return;
    const texts = new Map<number, string>();
    for (const [key, entries] of this.unsaved) {
      const prefix = prefixOf(key);
      const offset = offsetOf(prefix);
      const lines = entries.map(({ position, value }) => `${prefix}${position} ${value}`);
      texts.set(offset, (texts.get(offset) ?? '') + lines.join(''));
    }
    const sums = root ? Buffer.from(root.sums) : Buffer.alloc(4 * BUCKETS);
    for (const [offset, text] of texts) sums.writeUInt32LE(crc32(text, sums.readUInt32LE(offset)), offset);
    const next = { ...tip, sums, checksum: checksumOf(tip, sums) };
    const isSaved = cache.unlessBusy(() => {
      if (this.storedRoot() !== root) return false;
      for (const offset of Int32Array.from(texts.keys()).sort())
        cache.run('INSERT INTO buckets VALUES (?, ?, ?)', offset, tip.position, texts.get(offset));
      cache.run('DELETE FROM root');
      cache.run('INSERT INTO root VALUES (?, ?, ?, ?)', next.position, next.hash, next.checksum, sums);
      return true;
    });
    if (isSaved) this.adopt(next);
    this.unsavedWeight = 0;
  }

  private adopt(root: Root): void {
    this.root = root;
    this.unsavedWeight = 0;
    if (!this.tip || this.tip.position <= root.position) {
      this.tip = { position: root.position, hash: root.hash };
      this.unsaved.clear();
    }
    for (const [key, entries] of this.unsaved) {
      const later = entries.filter(({ position }) => position > root.position);
      if (later.length > 0) this.unsaved.set(key, later);
      else this.unsaved.delete(key);
    }
  }

  private reset(): void {
    this.generation = this.cache.generation;
    // What is only in memory does not depend on the cache.
    if (!this.root) return;
    this.resets++;
    this.root = this.tip = undefined;
    this.unsaved.clear();
    this.unsavedWeight = 0;
  }

  /** The very object that is held, if the cache still has that one. */
  private storedRoot(): Root | undefined {
    const sql = 'SELECT position, hash, checksum, iif(position = ? AND checksum = ?, NULL, sums) AS sums FROM root';
    const rows = roots.safeParse(this.cache.rows(sql, this.root?.position ?? null, this.root?.checksum ?? null)).data;
    if (!rows) throw damagedCache();
    if (rows.length === 0) return undefined;
    const { sums, ...stored } = rows[0];
    if (!sums && this.root?.checksum === stored.checksum) return this.root;
    if (!sums || checksumOf(stored, sums) !== stored.checksum) throw damagedCache();
    return { ...stored, sums };
  }

  private bucket({ position, sums }: Root, offset: number): string {
    const sum = sums.readUInt32LE(offset);
    const sql = 'SELECT lines FROM buckets WHERE bucket = ? AND position <= ? ORDER BY position';
    const text = this.cache.column(sql, offset, position).join('');
    if (crc32(text) !== sum) throw damagedCache();
    return text;
  }
}
