import type { RecordedEvent } from '../../events/published.ts';
import { isOutcome, type SubmissionEvent } from '../../events/vocabulary.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError } from '../errors.ts';
import { Cache, isCacheFailure } from './cache.ts';
import { Catalog, type Close, type Tip } from './catalog.ts';
import { checked, checkLink, decodeRecord, digestOf, GENESIS } from './chain.ts';
import type { Opening } from './excerpt.ts';
import { MemoryStore } from './memory-store.ts';
import { Receipt } from './receipt.ts';
import type { LogRecord, Store } from './store.ts';

/** Commits are indexed in groups of about this many bytes. */
const INDEX_BYTES = 4 * 1024 * 1024;

/** A store with its cache. Reads through here check the hash chain as they go. */
export class Log {
  location: string | undefined;
  private readonly catalog: Catalog;
  /** How far the catalog is known to agree with this log, and in which generation of the cache. */
  private known = { position: 0, generation: -1 };

  /** For a day's export: what stands in for the log before it. */
  private opening: Opening | undefined;
  /** Markings that are not in the events: an export's, and a branch's own. */
  private outerMarkings: readonly Marking[] = [];

  constructor(
    readonly store: Store,
    private readonly cache = new Cache(undefined),
    private readonly trunk?: { log: Log; position: number },
  ) {
    this.catalog = new Catalog(cache, trunk && { catalog: trunk.log.catalog, position: trunk.position });
  }

  /** A log with a lasting cache, which another thread can open by its location. */
  static at(location: string, store: Store, cachePath: string | undefined): Log {
    const log = new Log(store, new Cache(cachePath));
    log.location = location;
    return log;
  }

  /** Its precedents are filed under negative positions, where no event can lie. */
  static async ofExport(store: Store, opening: Opening): Promise<Log> {
    const log = new Log(store);
    log.opening = opening;
    log.outerMarkings = opening.markings;
    log.keepSnapshot(digestOf(opening.snapshot), opening.snapshot);
    for (const [index, event] of opening.precedents.entries())
      log.catalog.index(new Receipt(-1 - index, event, undefined));
    if (opening.position === 0) return log;
    const { event } = decodeRecord(await log.recordAt(opening.position));
    const close = new Receipt(opening.position, { type: 'CloseDay' }, undefined);
    close.end = await log.tipAt(opening.position);
    if (isOutcome(event)) close.note(event);
    log.catalog.index(close);
    return log;
  }

  /** The position after which this log has its events: 0, but for a day's export. */
  get first(): number {
    return this.opening?.position ?? this.trunk?.log.first ?? 0;
  }

  /** The log that this one branched from, in the end, or else itself. */
  get root(): Log {
    return this.trunk?.log.root ?? this;
  }

  /** Whether any part of the log, up to its very end, is marked as simulated or hypothetical. */
  async markings(): Promise<Marking[]> {
    const upTo = (position: number) =>
      position === 0 ? [] : this.ask(position, (catalog) => catalog.markings(position));
    const recorded = await Promise.resolve(upTo(await this.end())).catch((error: unknown) => {
      if (error instanceof DamagedLogError) return upTo(error.position - 1);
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
    return (await this.store.head()).committed;
  }

  async recordAt(position: number): Promise<LogRecord> {
    const record = await this.find(position);
    if (!record) throw new DamagedLogError(position, 'the event is missing');
    return record;
  }

  async tipAt(position: number): Promise<Tip> {
    return { position, hash: position === 0 ? GENESIS : (await this.recordAt(position)).hash };
  }

  /** They must follow from `tip`, which is the hash on record at `after` unless the caller has its own. */
  async *records(after: number, through: number, tip?: string): AsyncGenerator<LogRecord> {
    if (after >= through) return;
    const from = tip === undefined ? await this.tipAt(after) : { position: after, hash: tip };
    yield* checked(this.store.read({ after, through }), from, through);
  }

  /** Events in order. With `types`, the others are not read, and each is held only to the hash before it. */
  async *events(after: number, through: number, types?: readonly string[]): AsyncGenerator<RecordedEvent> {
    if (!types) {
      for await (const record of this.records(after, through)) yield decodeRecord(record);
      return;
    }
    let last: Tip | undefined;
    for await (const record of this.store.read({ after: Math.max(after, this.first), through, types })) {
      checkLink(last?.position === record.position - 1 ? last : await this.tipAt(record.position - 1), record);
      last = record;
      yield decodeRecord(record);
    }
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

  async submissionAt(position: number): Promise<SubmissionEvent> {
    if (position < 0 && this.trunk) return this.trunk.log.submissionAt(position);
    return (position < 0 && this.opening?.precedents[-1 - position]) || asSubmission(await this.eventAt(position));
  }

  /** Asks the catalog, once it has caught up with a position. */
  async ask<T>(upTo: number, question: (catalog: Catalog) => T): Promise<T> {
    for (;;) {
      try {
        if (this.trunk) await this.trunk.log.ask(Math.min(upTo, this.trunk.position), () => undefined);
        if (this.indexedThrough < upTo) await this.catchUp(upTo);
        return question(this.catalog);
      } catch (error) {
        this.abandonCache(error);
      }
    }
  }

  async closes(upTo: number): Promise<Close[]> {
    return upTo === 0 ? [] : this.ask(upTo, (catalog) => catalog.closes(upTo));
  }

  /** Lets the writer index what it has just appended, which spares reading it back. */
  index(receipts: readonly Receipt[]): void {
    try {
      if (this.indexedThrough !== (receipts.at(0)?.position ?? 0) - 1) return;
      this.catalog.add(receipts, this.start);
      this.noteIndexed();
    } catch (error) {
      this.abandonCache(error);
    }
  }

  snapshot(digest: string): Uint8Array | undefined {
    return this.cache.snapshot(digest) ?? this.trunk?.log.snapshot(digest);
  }

  keepSnapshot(digest: string, snapshot: Uint8Array): void {
    this.cache.keepSnapshot(digest, snapshot);
  }

  /** Keeps the books at the end of a commit within a day, from which another thread can take up a replay. */
  async keepWaypoint(position: number, snapshot: Uint8Array): Promise<void> {
    const digest = digestOf(snapshot);
    this.cache.keepSnapshot(digest, snapshot, false); // net trades hardly shrink
    await this.ask(position, (catalog) => catalog.addWaypoint(position, digest));
  }

  async close(): Promise<void> {
    this.cache.close();
    await this.store.close();
  }

  private get start(): number {
    return this.trunk?.position ?? this.first;
  }

  private async find(position: number): Promise<LogRecord | undefined> {
    for await (const record of this.store.read({ after: position - 1, through: position })) return record;
    return undefined;
  }

  private abandonCache(error: unknown): void {
    if (!isCacheFailure(error)) throw error;
    this.cache.abandon(error);
  }

  private get indexedThrough(): number {
    return this.known.generation === this.cache.generation ? this.known.position : -1;
  }

  private noteIndexed(): void {
    this.known = { position: this.catalog.indexed?.position ?? this.start, generation: this.cache.generation };
  }

  private async catchUp(upTo: number): Promise<void> {
    const { indexed } = this.catalog;
    const isOurs = indexed === undefined || (await this.find(indexed.position))?.hash === indexed.hash;
    if (!isOurs) this.catalog.clear();

    const receipts: Receipt[] = [];
    let bytes = 0;
    try {
      for await (const commit of this.commits(this.catalog.indexed?.position ?? this.start, upTo)) {
        receipts.push(receiptOf(commit));
        bytes += commit[0].body.length + 1024;
        if (bytes < INDEX_BYTES) continue;
        this.catalog.add(receipts.splice(0), this.start);
        bytes = 0;
      }
    } finally {
      // Also after damage, so that the days before it can still be found.
      if (receipts.length > 0) this.catalog.add(receipts, this.start);
      this.noteIndexed();
    }
  }
}

export function asSubmission({ position, event }: RecordedEvent): SubmissionEvent {
  if (isOutcome(event)) throw new DamagedLogError(position, `a commit starts with the outcome ${event.type}`);
  return event;
}

export function receiptOf(commit: readonly LogRecord[]): Receipt {
  const first = decodeRecord(commit[0]);
  const receipt = new Receipt(first.position, asSubmission(first), first.origin);
  for (const record of commit) {
    const event = Receipt.NOTED.includes(record.type) ? decodeRecord(record).event : undefined;
    if (event && isOutcome(event)) receipt.note(event);
    receipt.end = { position: record.position, hash: record.hash };
  }
  return receipt;
}
