import { hash } from 'node:crypto';
import { z } from 'zod';
import { rowCount } from '../../events/batching.ts';
import { ITEM_OUTCOMES } from '../../events/outcomes/warehouse.ts';
import type { Origin } from '../../events/published.ts';
import { provenanceFields } from '../../events/submissions/reference.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import type { Cache } from './cache.ts';
import { CheckedIndex, type IndexEntry } from './checked-index.ts';
import { type Receipt, sendersId } from './receipt.ts';
import type { Tip } from './store.ts';
import { waypointsIn } from './waypoints.ts';

/** The index is saved after 4,096 commits, or as many rows as are as slow to read again, and at each close. */
const SAVED_AT_WEIGHT = 1 << 20;
const COMMIT_WEIGHT = 256;

/** The outcomes that questions look for by type. Those that echo each of a member's instructions would swamp the index. */
const INDEXED_TYPES: ReadonlySet<string> = new Set([
  ...ITEM_OUTCOMES,
  ...`DayOpened CycleCompleted DayClosed DaySealed SubmissionRefused SubmissionRepeated TradesAccepted TradesReversed TradesBooked
  PendingTradesAdjusted SharesDelivered SharesBorrowed SharesAllocated PositionsJournalled MoneyPosted MoneySettled SecurityConverted
  SecurityRedeemed FundRequirementsSet FundDepositChanged PortfoliosJudged
  CeasedToAct TrancheClosedOut UnpaidCashFound SharesCounted FailsCounted RulebookAdopted
  BalanceOrdersNetted ReclaimRequested SecurityListed`.split(/\s+/),
]);

export const isIndexed = (type: string): boolean => INDEXED_TYPES.has(type);

const marking = z.object(provenanceFields);

/** A closed day, at the position of its `DaySealed`. */
export interface Close {
  readonly position: number;
  readonly date: string;
  readonly digest: string;
}

/** A position for which the cache claims to have the books. */
export interface Waypoint {
  readonly position: number;
  readonly digest: string;
  readonly isClose: boolean;
}

export interface RowPlace {
  readonly position: number;
  readonly row: number;
}

export interface TradeBatchPlace {
  readonly position: number;
  readonly skipped: ReadonlySet<number>;
}

/** A commit that was recorded under an Idempotency-Key. */
export interface KeyedCommit {
  readonly position: number;
  readonly through: number;
}

type FileName = Pick<NonNullable<Origin['file']>, 'hash' | 'cusip'>;

/** A file is another file for each member that sends it, and a price download for each security. */
const fileKey = ({ hash, cusip = '' }: FileName, origin: Origin | undefined): string =>
  `file ${sendersId(hash + cusip, origin)}`;

/** The cache holds no secret that the snapshots do not. */
const seedKey = (seed: string): string => `seed ${hash('sha256', seed)}`;

/** An index of the log: its days, files and ids. Every question is asked as of a position. */
export class Catalog {
  private readonly index: CheckedIndex;
  private isShared = false;

  constructor(
    private readonly cache: Cache,
    /** The position after which it indexes. */
    private readonly start: number,
    /** For a branch: the catalog that answers for the positions up to `start`. */
    private readonly trunk?: Catalog,
  ) {
    this.index = new CheckedIndex(cache);
  }

  /** How far it reaches. */
  get position(): number {
    return this.index.position ?? this.start;
  }

  get epoch(): number {
    return this.index.epoch;
  }

  get hasUnsaved(): boolean {
    return this.index.unsavedWeight > 0;
  }

  get needsSharing(): boolean {
    return this.cache.isLasting && (!this.isShared || this.index.unsavedWeight >= SAVED_AT_WEIGHT);
  }

  /** Takes up what other processes have saved, and saves its own part if that is due. */
  async share(isOurs: (tip: Tip) => Promise<boolean>, always: boolean): Promise<void> {
    await this.index.refresh(isOurs);
    this.isShared = true;
    if (always || this.needsSharing) this.index.save();
  }

  /** Ignores any commit but the next. A gap is left for catching up. */
  add(receipt: Receipt): void {
    if (receipt.position !== this.position + 1) return;
    this.file(receipt);
    this.index.advance(receipt.end, receipt.sealed ? SAVED_AT_WEIGHT : COMMIT_WEIGHT + rowCount(receipt.event));
  }

  closes(upTo: number): Close[] {
    return this.all('days', upTo).map(({ position, value }) => {
      const [date, digest] = value.split(' ');
      return { position, date, digest };
    });
  }

  /** Those after a position and before the close of a date, in order. They are not checked: see ADR 4. */
  waypoints(after: number, date: string): Waypoint[] {
    const closes = this.closes(this.position);
    const before = closes.find((close) => close.date === date)?.position ?? 0;
    const kept = new Set(this.cache.column('SELECT digest FROM snapshots'));
    return [...closes, ...waypointsIn(this.cache)]
      .filter(({ position, digest }) => position > after && position < before && kept.has(digest))
      .map((each) => ({ position: each.position, digest: each.digest, isClose: 'date' in each }))
      .sort((a, b) => a.position - b.position);
  }

  markings(upTo: number): Marking[] {
    return this.all('markings', upTo).map(({ value }) => marking.parse(JSON.parse(value)));
  }

  /** The days that were opened with a seed. */
  daysSeededBy(seed: string, upTo: number): string[] {
    return this.all(seedKey(seed), upTo).map(({ value }) => value);
  }

  /** How far the latest run through a file got, of those that read it the same way: with that type at their last row. */
  rowsRecorded(
    file: FileName,
    origin: Origin | undefined,
    upTo: number,
    typeAt: (row: number) => string | undefined,
  ): number {
    const otherReadings = new Set<string>();
    for (const { value } of this.newestFirst(fileKey(file, origin), upTo)) {
      const [rows, type] = value.split(' ');
      if (!otherReadings.has(type) && typeAt(Number(rows) - 1) === type) return Number(rows);
      otherReadings.add(type);
    }
    return 0;
  }

  placeOfId(id: string, upTo: number): RowPlace | undefined {
    const first = this.all(`id ${id}`, upTo).at(0);
    return first && { position: first.position, row: Number(first.value) };
  }

  commitsUnder(key: string, after: number, upTo: number): KeyedCommit[] {
    return this.all(`key ${key}`, upTo, after).map(({ position, value }) => ({ position, through: Number(value) }));
  }

  /** Trade ids are too many to index on disk. They are read from the batches of their trade date when needed. */
  tradeBatches(date: string, upTo: number, after?: number): TradeBatchPlace[] {
    return this.all(`trades ${date}`, upTo, after).map(({ position, value }) => ({
      position,
      skipped: new Set(value === '' ? [] : value.split(',').map(Number)),
    }));
  }

  /** The positions of the outcomes of indexed types within a range, rising. */
  positionsOf(types: readonly string[], after: number, through: number): number[] {
    const positions: number[] = [];
    for (const type of new Set(types)) {
      for (const { position, value } of this.newestFirst(`type ${type}`, through)) {
        for (const offset of value.split(',')) positions.push(position + Number(offset));
        if (position <= after) break;
      }
    }
    return positions.filter((position) => position > after && position <= through).sort((a, b) => a - b);
  }

  /** Enters a commit wherever it lies. */
  file(receipt: Receipt): void {
    const { position, event, origin, sealed, skipped } = receipt;
    const { index } = this;
    if (sealed) index.add('days', receipt.end.position, `${sealed.date} ${sealed.digest}`);
    if (origin?.file) index.add(fileKey(origin.file, origin), position, `${origin.file.to} ${event.type}`);
    for (const { key } of origin?.requests ?? []) index.add(`key ${key}`, position, receipt.end.position);
    for (const type of new Set(receipt.outline.filter(isIndexed))) {
      const offsets = receipt.outline.flatMap((each, place) => (each === type ? place + 1 : []));
      index.add(`type ${type}`, position, offsets.join());
    }
    if (receipt.accepted === 0) return;
    for (const [row, id] of receipt.usedIds()) index.add(`id ${id}`, position, row);
    if (event.type === 'Provenance') index.add('markings', position, JSON.stringify(marking.parse(event)));
    if (event.type === 'OpenDay' && event.seed !== undefined) index.add(seedKey(event.seed), position, event.date);
    if (event.type !== 'TradeBatch') return;
    for (const date of event.rows.columns.tradeDate.names) index.add(`trades ${date}`, position, [...skipped].join());
  }

  private all(key: string, upTo: number, after = Number.NEGATIVE_INFINITY): IndexEntry[] {
    const entries: IndexEntry[] = [];
    for (const entry of this.newestFirst(key, upTo)) {
      if (entry.position <= after) break;
      entries.push(entry);
    }
    return entries.reverse();
  }

  private *newestFirst(key: string, upTo: number): Generator<IndexEntry> {
    yield* this.index.newestFirst(key, upTo);
    if (this.trunk) yield* this.trunk.newestFirst(key, Math.min(upTo, this.start));
  }
}
