import type { RecordedEvent } from '../../events/published.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError } from '../errors.ts';
import type { Tuning } from '../threads/tuning.ts';
import { defaultTuning } from '../threads/tuning.ts';
import { Cache, damagedCache, isCacheFailure } from './cache/cache.ts';
import { Catalog, type DayClose, isIndexed } from './cache/catalog.ts';
import { intradaySnapshotsIn, isOf, keepIntradaySnapshot } from './cache/intraday-snapshots.ts';
import { checked, decodeRecord, digestOf, GENESIS } from './chain/chain.ts';
import { asSubmission, Receipt, receiptOf } from './chain/receipt.ts';
import { checkExport, type EarlierSubmission, type ExportCover, type StoredOpening } from './day-export.ts';
import { Notices } from './notices.ts';
import { MemoryStore } from './stores/memory-store.ts';
import type { LogRecord, Range, Store, Tip } from './stores/store.ts';

/**
 * The history of one clearing house: a `Store` of hash-chained records, with the `Cache` that can be rebuilt from them.
 * Everything reads through here, and each read checks the chain as it goes and throws `DamagedLogError` where it breaks.
 * A log can also be a branch, which shares another log's past, or one day's export.
 */
export class Log {
  /** Undefined unless it outlasts the process. */
  location: string | undefined;
  readonly notices: Notices;
  private readonly catalog: Catalog;
  private cover: Promise<ExportCover> | undefined;
  /** Markings that are not in the events: an export's, and a branch's own. */
  private outerMarkings: readonly Marking[];

  constructor(
    readonly store: Store,
    readonly tuning = defaultTuning(),
    private readonly cache = new Cache(undefined),
    private readonly trunk?: { log: Log; position: number },
    /** For a day's export: what stands in for the log before it. */
    private readonly opening?: StoredOpening,
  ) {
    this.notices = store.notices ?? trunk?.log.notices ?? new Notices();
    this.outerMarkings = opening?.markings ?? [];
    this.catalog = new Catalog(cache, trunk?.position ?? this.first, trunk?.log.catalog);
  }

  /** A log that outlasts the process, as its cache does. */
  static at(location: string, store: Store, cachePath: string | undefined, tuning: Tuning): Log {
    const log = new Log(store, tuning, new Cache(cachePath));
    log.location = location;
    return log;
  }

  /** Its earlier submissions are filed under negative positions, where no event can lie. */
  static async ofExport(store: Store, opening: StoredOpening, tuning: Tuning): Promise<Log> {
    const log = new Log(store, tuning, undefined, undefined, opening);
    log.keepSnapshot(digestOf(opening.snapshot), opening.snapshot);
    for (const [index, { event, origin }] of opening.earlierSubmissions.entries())
      log.catalog.file(new Receipt({ position: -1 - index, event, origin }, [], { position: -1 - index, hash: '' }));
    if (opening.position === 0) return log;
    const seal = await log.recordAt(opening.position);
    log.catalog.file(new Receipt({ position: opening.position, event: { type: 'CloseDay' } }, [seal], seal));
    return log;
  }

  /** For a day's export, which answers no question until all of it has been checked. */
  exportCover(): Promise<ExportCover> | undefined {
    const { opening } = this;
    this.cover ??=
      opening &&
      this.store.head().then(({ written }) => checkExport(opening, this.records(Math.max(0, this.first - 1), written)));
    return this.cover;
  }

  /** The position after which this log has its events: 0, but for a day's export. */
  get first(): number {
    return this.opening?.position ?? this.trunk?.log.first ?? 0;
  }

  get isExport(): boolean {
    return this.root.opening !== undefined;
  }

  /** The log that this one branched from, in the end, or else itself. */
  get root(): Log {
    return this.trunk?.log.root ?? this;
  }

  /** Whether any part of the log, up to its very end, is marked as simulated or hypothetical. */
  async markings(): Promise<Marking[]> {
    const upTo = async (position: number) =>
      position === 0 ? [] : this.ask(position, (catalog) => catalog.markings(position));
    const recorded = await this.end()
      .then(upTo)
      .catch((error: unknown) => {
        if (error instanceof DamagedLogError) return this.opening ? [] : upTo(error.position - 1);
        throw error;
      });
    return [
      ...new Map(
        [...this.outerMarkings, ...recorded].map((marking) => [marking.kind + marking.note, marking]),
      ).values(),
    ];
  }

  /** A log in memory that shares this one's events up to the end of a commit. */
  branch(position: number, marking?: Marking): Log {
    const store = new MemoryStore({ read: (range) => this.store.read(range), position });
    const branch = new Log(store, this.tuning, new Cache(undefined, this.cache.mostSnapshots), { log: this, position });
    branch.outerMarkings = [...this.outerMarkings, ...(marking ? [marking] : [])];
    return branch;
  }

  /** The last position that readers may see. */
  async end(): Promise<number> {
    if (this.opening) await this.exportCover();
    return (await this.store.head()).committed;
  }

  async recordAt(position: number): Promise<LogRecord> {
    const record = await this.find(position);
    if (!record) throw new DamagedLogError(position, 'the event is missing');
    return record;
  }

  async tipAt(position: number): Promise<Tip> {
    return {
      position,
      hash: position === 0 ? GENESIS : (this.store.hashAt?.(position) ?? (await this.recordAt(position)).hash),
    };
  }

  /** They must follow from `tip`, which is the hash on record at `after` unless the caller has its own. */
  async *records(after: number, through: number, tip?: string): AsyncGenerator<LogRecord> {
    if (after >= through) return;
    const from = tip === undefined ? await this.tipAt(after) : { position: after, hash: tip };
    yield* checked(this.store.read({ after, through }), from, through);
  }

  /** The records of some types. They are found by the index where it has them, which also shows if one is lost. */
  async *recordsOf(types: readonly string[], after: number, through: number): AsyncGenerator<LogRecord> {
    const from = Math.max(after, this.first);
    if (from >= through) return;
    if (!types.every(isIndexed)) {
      for await (const record of this.records(from, through)) if (types.includes(record.type)) yield record;
      return;
    }
    const positions = await this.ask(through, (catalog) => catalog.positionsOf(types, from, through));
    for (let first = 0, last = 0; first < positions.length; first = ++last) {
      while (positions[last + 1] === positions[last] + 1) last++;
      for await (const record of this.records(positions[first] - 1, positions[last])) {
        if (!types.includes(record.type)) {
          this.root.cache.abandon(damagedCache());
          return yield* this.recordsOf(types, record.position - 1, through);
        }
        yield record;
      }
    }
  }

  /** Events in order: all of them, or those of some types. */
  async *events(after: number, through: number, types?: readonly string[]): AsyncGenerator<RecordedEvent> {
    for await (const record of types ? this.recordsOf(types, after, through) : this.records(after, through))
      yield decodeRecord(record);
  }

  /** The records of each commit. An unfinished one at the end is left out. */
  async *commits(after: number, through: number, tip?: string): AsyncGenerator<LogRecord[]> {
    let commit: LogRecord[] = [];
    for await (const record of this.records(after, through, tip)) {
      commit.push(record);
      if (!record.endsCommit) continue;
      yield commit;
      commit = [];
    }
  }

  async eventAt(position: number): Promise<RecordedEvent> {
    for await (const recorded of this.events(position - 1, position)) return recorded;
    throw new DamagedLogError(position, 'the event is missing');
  }

  async submissionAt(position: number): Promise<EarlierSubmission> {
    const earlier = position < 0 && this.root.opening?.earlierSubmissions[-1 - position];
    if (earlier) return earlier;
    const recorded = await this.eventAt(position);
    return { event: asSubmission(recorded), origin: recorded.origin };
  }

  /** Asks the catalog, once it has caught up with a position. */
  async ask<T>(upTo: number, question: (catalog: Catalog) => T): Promise<T> {
    if (this.opening) await this.exportCover();
    const { root } = this;
    for (;;) {
      const { epoch } = root.catalog;
      try {
        await this.catchUp(upTo);
        if (epoch === root.catalog.epoch) return question(this.catalog);
      } catch (error) {
        if (!isCacheFailure(error)) throw error;
        root.cache.abandon(error);
      }
    }
  }

  async closes(upTo: number): Promise<DayClose[]> {
    return upTo === 0 ? [] : this.ask(upTo, (catalog) => catalog.closes(upTo));
  }

  /** Lets the writer index what it has just appended, which spares reading it back. */
  index(receipts: readonly Receipt[]): void {
    for (const receipt of receipts) this.catalog.add(receipt);
  }

  snapshot(digest: string): Uint8Array | undefined {
    return this.cache.snapshot(digest) ?? this.trunk?.log.snapshot(digest);
  }

  keepSnapshot(digest: string, snapshot: Uint8Array): void {
    this.cache.keepSnapshot(digest, snapshot);
  }

  /** Keeps the books at the end of a commit within a day. */
  async keepIntradaySnapshot(position: number, snapshot: Uint8Array): Promise<void> {
    const tip = await this.tipAt(position);
    await this.ask(position, (catalog) =>
      keepIntradaySnapshot(this.cache, tip, catalog.closes(position).at(-1)?.position ?? 0, snapshot),
    );
  }

  /** The latest kept within a range, if it passes its checks. */
  async intradaySnapshotIn({ after, through }: Range): Promise<{ position: number; snapshot: Uint8Array } | undefined> {
    if (this.trunk)
      return this.trunk.log.intradaySnapshotIn({ after, through: Math.min(through, this.trunk.position) });
    if (!this.location || after >= through) return undefined;
    const kept = await this.ask(0, () => intradaySnapshotsIn(this.cache));
    const latest = kept.findLast(({ position }) => position > after && position <= through);
    const snapshot = latest && isOf(latest, await this.tipAt(latest.position)) && this.snapshot(latest.digest);
    return snapshot ? { position: latest.position, snapshot } : undefined;
  }

  async close(): Promise<void> {
    // Whatever keeps the index from being saved costs the next process only time.
    if (this.catalog.hasUnsaved) await this.shareCatalog(true).catch(() => undefined);
    this.cache.close();
    await this.store.close();
  }

  private async find(position: number): Promise<LogRecord | undefined> {
    for await (const record of this.store.read({ after: position - 1, through: position })) return record;
    return undefined;
  }

  private shareCatalog(always = false): Promise<void> {
    return this.catalog.share(async ({ position, hash }) => (await this.find(position))?.hash === hash, always);
  }

  /** Gives up if the catalog forgets something meanwhile, which `ask` sees. */
  private async catchUp(upTo: number): Promise<void> {
    const { catalog, trunk } = this;
    if (trunk) await trunk.log.catchUp(Math.min(upTo, trunk.position));
    const { epoch } = catalog;
    if (catalog.position < upTo || catalog.needsSharing) await this.shareCatalog();
    if (catalog.position >= upTo) return;
    for await (const commit of this.commits(catalog.position, upTo)) {
      catalog.add(receiptOf(commit));
      if (catalog.needsSharing) await this.shareCatalog();
      if (catalog.position >= upTo || catalog.epoch !== epoch) return;
    }
  }
}
