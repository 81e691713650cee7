import { z } from 'zod';
import type { Origin } from '../../events/published.ts';
import { provenanceFields } from '../../events/submissions/reference.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import type { Cache } from './cache.ts';
import type { Receipt } from './receipt.ts';

const tips = z.array(z.object({ position: z.int(), hash: z.string() }));
const closes = z.array(z.object({ position: z.int(), date: z.string(), digest: z.string() }));
const waypoints = z.array(z.object({ position: z.int(), digest: z.string(), isClose: z.coerce.boolean() }));
const progress = z.array(z.object({ rows: z.int() }));
const places = z.array(z.object({ position: z.int(), row: z.int() }));
const batches = z.array(z.object({ position: z.int(), skipped: z.string() }));

const markings = z.array(z.object(provenanceFields));

export type Tip = z.infer<typeof tips>[number];
/** A closed day, at the position of its `DaySealed`. */
export type Close = z.infer<typeof closes>[number];
/** A position for which the cache has the books. */
export type Waypoint = z.infer<typeof waypoints>[number];
export type RowPlace = z.infer<typeof places>[number];

export interface TradeBatchPlace {
  readonly position: number;
  readonly skipped: ReadonlySet<number>;
}

/** A price download is another file for each security that it is submitted for. */
export const fileKey = ({ hash, cusip }: Pick<NonNullable<Origin['file']>, 'hash' | 'cusip'>): string =>
  hash + (cusip ?? '');

/** An index of the log: its days, files and ids. Every question is asked as of a position. */
export class Catalog {
  constructor(
    private readonly cache: Cache,
    /** For a branch: the catalog that answers for the positions up to the branch point. */
    private readonly trunk?: { catalog: Catalog; position: number },
  ) {}

  get indexed(): Tip | undefined {
    return tips.parse(this.cache.rows('SELECT * FROM indexed')).at(0);
  }

  /** Takes consecutive commits. Another process may have indexed some already; a gap is left for catching up. */
  add(receipts: readonly Receipt[], start: number): void {
    this.cache.db
      .transaction(() => {
        const next = (this.indexed?.position ?? start) + 1;
        const fresh = receipts.filter(({ position }) => position >= next);
        const end = fresh.at(-1)?.end;
        if (!end || fresh[0].position !== next) return;
        for (const receipt of fresh) this.index(receipt);
        this.cache.run('DELETE FROM indexed');
        this.cache.run('INSERT INTO indexed VALUES (?, ?)', end.position, end.hash);
      })
      .immediate();
  }

  clear(): void {
    this.cache.db.exec(`BEGIN IMMEDIATE; DELETE FROM indexed; DELETE FROM days; DELETE FROM files; DELETE FROM ids; DELETE FROM markings;
      DELETE FROM trade_batches; DELETE FROM waypoints; DELETE FROM snapshots; COMMIT`);
  }

  closes(upTo: number): Close[] {
    return [
      ...(this.trunk?.catalog.closes(this.inTrunk(upTo)) ?? []),
      ...closes.parse(this.cache.rows('SELECT * FROM days WHERE position <= ? ORDER BY position', upTo)),
    ];
  }

  /** Those after a position and before the close of a date, in order. */
  waypoints(after: number, date: string): Waypoint[] {
    const sql = `SELECT * FROM (SELECT position, digest, 1 AS isClose FROM days UNION ALL SELECT *, 0 FROM waypoints)
      WHERE position > ? AND position < (SELECT position FROM days WHERE date = ?)
        AND digest IN (SELECT digest FROM snapshots) ORDER BY position`;
    return waypoints.safeParse(this.cache.rows(sql, after, date)).data ?? [];
  }

  addWaypoint(position: number, digest: string): void {
    this.cache.run('INSERT OR REPLACE INTO waypoints VALUES (?, ?)', position, digest);
  }

  markings(upTo: number): Marking[] {
    return [
      ...(this.trunk?.catalog.markings(this.inTrunk(upTo)) ?? []),
      ...markings.parse(this.cache.rows('SELECT kind, note FROM markings WHERE position <= ? ORDER BY position', upTo)),
    ];
  }

  /** How far the latest run through a file got. */
  rowsRecorded(file: string, upTo: number): number | undefined {
    const sql = 'SELECT rows FROM files WHERE file = ? AND position <= ? ORDER BY position DESC LIMIT 1';
    return (
      progress.parse(this.cache.rows(sql, file, upTo)).at(0)?.rows ??
      this.trunk?.catalog.rowsRecorded(file, this.inTrunk(upTo))
    );
  }

  placeOfId(id: string, upTo: number): RowPlace | undefined {
    return (
      places.parse(this.cache.rows('SELECT position, row FROM ids WHERE id = ? AND position <= ?', id, upTo)).at(0) ??
      this.trunk?.catalog.placeOfId(id, this.inTrunk(upTo))
    );
  }

  /** Trade ids are too many to index on disk. They are read from the batches of their trade date when needed. */
  tradeBatches(date: string, upTo: number): TradeBatchPlace[] {
    const sql = 'SELECT position, skipped FROM trade_batches WHERE date = ? AND position <= ? ORDER BY position';
    return [
      ...(this.trunk?.catalog.tradeBatches(date, this.inTrunk(upTo)) ?? []),
      ...batches.parse(this.cache.rows(sql, date, upTo)).map(({ position, skipped }) => ({
        position,
        skipped: new Set(skipped === '' ? [] : skipped.split(',').map(Number)),
      })),
    ];
  }

  private inTrunk(upTo: number): number {
    return Math.min(upTo, this.trunk?.position ?? 0);
  }

  index(receipt: Receipt): void {
    const { position, event, origin, sealed, skipped } = receipt;
    const { cache } = this;
    if (sealed) cache.run('INSERT INTO days VALUES (?, ?, ?)', receipt.end.position, sealed.date, sealed.digest);
    if (event.type === 'Provenance' && receipt.accepted > 0)
      cache.run('INSERT INTO markings VALUES (?, ?, ?)', position, event.kind, event.note);
    if (origin?.file) cache.run('INSERT INTO files VALUES (?, ?, ?)', fileKey(origin.file), position, origin.file.to);
    for (const [row, id] of receipt.usedIds())
      cache.run('INSERT OR IGNORE INTO ids VALUES (?, ?, ?)', id, position, row);
    if (event.type !== 'TradeBatch' || receipt.accepted === 0) return;
    for (const date of event.rows.columns.tradeDate.names) {
      cache.run('INSERT INTO trade_batches VALUES (?, ?, ?)', date, position, [...skipped].join(','));
    }
  }
}
