import type { RecordedEvent } from '../../events/published.ts';
import { isOutcome, type SubmissionEvent } from '../../events/vocabulary.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError } from '../errors.ts';
import { Cache, isCacheFailure } from './cache.ts';
import { Catalog, type Close, isIndexed } from './catalog.ts';
import { checked, decodeRecord, digestOf, GENESIS } from './chain.ts';
import { checkExport, type ExportCover, type Precedent, type StoredOpening } from './excerpt.ts';
import { MemoryStore } from './memory-store.ts';
import { Notices } from './notices.ts';
import { Receipt } from './receipt.ts';
import type { LogRecord, Range, Store, Tip } from './store.ts';
import { isOf, keepWaypoint, waypointsIn } from './waypoints.ts';

/** A store with its cache. Reads through here check the hash chain as they go. */
export class Log {
  location: string | undefined;
  readonly notices: Notices;
  private readonly catalog: Catalog;
  private cover: Promise<ExportCover> | undefined;
  /** Markings that are not in the events: an export's, and a branch's own. */
  private outerMarkings: readonly Marking[];

  constructor(
    readonly store: Store,
    private readonly cache = new Cache(undefined),
    private readonly trunk?: { log: Log; position: number },
    /** For a day's export: what stands in for the log before it. */
    private readonly opening?: StoredOpening,
  ) {
    this.notices = store.notices ?? trunk?.log.notices ?? new Notices();
    this.outerMarkings = opening?.markings ?? [];
    this.catalog = new Catalog(cache, trunk?.position ?? this.first, trunk?.log.catalog);
  }

  /** A log with a lasting cache, which another thread can open by its location. */
  static at(location: string, store: Store, cachePath: string | undefined): Log {
    const log = new Log(store, new Cache(cachePath));
    log.location = location;
    return log;
  }

  /** Its precedents are filed under negative positions, where no event can lie. */
  static async ofExport(store: Store, opening: StoredOpening): Promise<Log> {
    const log = new Log(store, undefined, undefined, opening);
    log.keepSnapshot(digestOf(opening.snapshot), opening.snapshot);
    for (const [index, { event, origin }] of opening.precedents.entries())
      log.catalog.file(new Receipt(-1 - index, event, origin));
    if (opening.position === 0) return log;
    const { event } = decodeRecord(await log.recordAt(opening.position));
    const close = new Receipt(opening.position, { type: 'CloseDay' }, undefined);
    close.end = await log.tipAt(opening.position);
    if (isOutcome(event)) close.note(event);
    log.catalog.file(close);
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
    const branch = new Log(store, new Cache(undefined), { log: this, position });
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
      yield* this.records(positions[first] - 1, positions[last]);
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

  async submissionAt(position: number): Promise<Precedent> {
    const precedent = position < 0 && this.root.opening?.precedents[-1 - position];
    if (precedent) return precedent;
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

  async closes(upTo: number): Promise<Close[]> {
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
  async keepWaypoint(position: number, snapshot: Uint8Array): Promise<void> {
    const tip = await this.tipAt(position);
    await this.ask(position, (catalog) =>
      keepWaypoint(this.cache, tip, catalog.closes(position).at(-1)?.position ?? 0, snapshot),
    );
  }

  /** The latest kept within a range, if it passes its checks. */
  async waypointIn({ after, through }: Range): Promise<{ position: number; snapshot: Uint8Array } | undefined> {
    if (this.trunk) return this.trunk.log.waypointIn({ after, through: Math.min(through, this.trunk.position) });
    if (!this.location || after >= through) return undefined;
    const kept = await this.ask(0, () => waypointsIn(this.cache));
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

export function asSubmission({ position, event }: RecordedEvent): SubmissionEvent {
  if (isOutcome(event)) throw new DamagedLogError(position, `a commit starts with the outcome ${event.type}`);
  return event;
}

export function receiptOf(commit: readonly LogRecord[], first = decodeRecord(commit[0])): Receipt {
  const receipt = new Receipt(first.position, asSubmission(first), first.origin);
  for (const record of commit) {
    const event = Receipt.NOTED.includes(record.type) ? decodeRecord(record).event : undefined;
    if (event && isOutcome(event)) receipt.note(event);
    if (record !== commit[0]) receipt.outline.push(record.type);
    receipt.end = { position: record.position, hash: record.hash };
  }
  return receipt;
}
