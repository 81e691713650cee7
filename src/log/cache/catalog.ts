import { hash } from 'node:crypto';
import * as z from 'zod';
import { rowCount } from '../../../events/batching.ts';
import { ITEM_OUTCOMES } from '../../../events/outcomes/warehouse.ts';
import type { Origin } from '../../../events/published.ts';
import { provenanceFields } from '../../../events/submissions/reference.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Marking } from '../../../projections/settlement-day.ts';
import { type Receipt, sendersId } from '../chain/receipt.ts';
import type { Tip } from '../stores/store.ts';
import type { Cache } from './cache.ts';
import { damagedCache } from './cache.ts';
import { CheckedIndex, type IndexEntry } from './checked-index.ts';

/** The index is saved after 4,096 commits, or as many rows as are as slow to read again, and at each close. */
const SAVED_AT_WEIGHT = 1 << 20;
const COMMIT_WEIGHT = 256;

/** The outcomes that questions look for by type. Those that echo each of a member's instructions would swamp the index. */
const INDEXED_TYPES: ReadonlySet<string> = new Set<Outcome['type']>([
  ...ITEM_OUTCOMES,
  'DayOpened',
  'CycleCompleted',
  'DayClosed',
  'DaySealed',
  'SubmissionRefused',
  'SubmissionRepeated',
  'TradesAccepted',
  'TradesReversed',
  'TradesBooked',
  'PendingTradesAdjusted',
  'SharesDelivered',
  'SharesBorrowed',
  'SharesAllocated',
  'PositionsJournalled',
  'MoneyPosted',
  'MoneySettled',
  'SecurityConverted',
  'SecurityRedeemed',
  'SharesDistributed',
  'FundRequirementsSet',
  'FundDepositChanged',
  'PortfoliosJudged',
  'CeasedToAct',
  'TrancheClosedOut',
  'UnpaidCashFound',
  'SharesCounted',
  'FailsCounted',
  'RulebookAdopted',
  'BalanceOrdersNetted',
  'ReclaimRequested',
  'SecurityListed',
  'PositionsOpened',
]);

export const isIndexed = (type: string): boolean => INDEXED_TYPES.has(type);

const marking = z.object(provenanceFields);

/** A closed day, at the position of its `DaySealed`. */
export interface DayClose {
  readonly position: number;
  readonly date: string;
  readonly digest: string;
}

export interface RowPlace {
  readonly position: number;
  readonly row: number;
}

export interface TradeBatchPlace {
  readonly position: number;
  /** At least the rows of the date asked for that did not count. */
  readonly skipped: ReadonlySet<number>;
}

/** A commit that was recorded under an Idempotency-Key. */
export interface KeyedCommit {
  readonly position: number;
  readonly through: number;
}

type FileName = Pick<NonNullable<Origin['file']>, 'hash' | 'cusip' | 'partition'>;

/** A file is another file for each member that sends it, in each partition, and a price download for each security. */
const fileKey = ({ hash, cusip = '', partition = '' }: FileName, origin: Origin | undefined): string =>
  `file ${sendersId(hash + cusip + partition, origin)}`;

/** The cache holds no secret that the snapshots do not. */
const seedKey = (seed: string): string => `seed ${hash('sha256', seed)}`;

/**
 * The index of a log: where its days close, which files and ids it has recorded, and where the outcomes of each type
 * lie. It is built from one `Receipt` for each commit, and every question is asked as of a position. Ask through
 * `Log.ask`, which first brings it up to date, and rebuilds it if the cache turns out to be damaged.
 */
export class Catalog {
  private readonly index: CheckedIndex;
  private isShared = false;
  private days: { epoch: number; through: number; closes: DayClose[] } | undefined;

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

  closes(upTo: number): DayClose[] {
    const { epoch, position } = this;
    // A range of days asks at each of them, so the closes are read only once.
    if (this.days?.epoch !== epoch) this.days = { epoch, through: Number.NEGATIVE_INFINITY, closes: [] };
    const { days } = this;
    const through = Math.min(upTo, position);
    for (const { position, value } of through > days.through ? this.all('days', through, days.through) : []) {
      const [date, digest] = value.split(' ');
      days.closes.push({ position, date, digest });
    }
    days.through = Math.max(days.through, through);
    return days.closes.filter((close) => close.position <= upTo);
  }

  markings(upTo: number): Marking[] {
    return this.all('markings', upTo).map(({ value }) => marking.parse(JSON.parse(value)));
  }

  /** The days that were opened with a seed. */
  daysSeededBy(seed: string, upTo: number): string[] {
    return this.all(seedKey(seed), upTo).map(({ value }) => value);
  }

  /** The submissions that came from a file, newest first, each with its type and the place after its last row. */
  *eventsOfFile(
    file: FileName,
    origin: Origin | undefined,
    upTo: number,
  ): Generator<{ position: number; to: number; type: string }> {
    for (const { position, value } of this.newestFirst(fileKey(file, origin), upTo)) {
      const [to, type] = value.split(' ');
      yield { position, to: Number(to), type };
    }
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
    const inRange = positions.filter((position) => position > after && position <= through).sort((a, b) => a - b);
    if (inRange.some((position, at) => position === inRange[at - 1])) throw damagedCache();
    return inRange;
  }

  /** Enters a commit wherever it lies. */
  file(receipt: Receipt): void {
    const { position, event, origin, outcomes, sealed, skipped } = receipt;
    const { index } = this;
    if (sealed) index.add('days', receipt.end.position, `${sealed.date} ${sealed.digest}`);
    if (origin?.file) index.add(fileKey(origin.file, origin), position, `${origin.file.to} ${event.type}`);
    for (const { key } of origin?.requests ?? []) index.add(`key ${key}`, position, receipt.end.position);
    for (const type of new Set(outcomes.map(({ type }) => type).filter(isIndexed))) {
      const offsets = outcomes.flatMap((each) => (each.type === type ? each.position - position : []));
      index.add(`type ${type}`, position, offsets.join());
    }
    if (receipt.accepted === 0) return;
    for (const [row, id] of receipt.usedIds()) index.add(`id ${id}`, position, row);
    if (event.type === 'Provenance') index.add('markings', position, JSON.stringify(marking.parse(event)));
    if (event.type === 'OpenDay' && event.seed !== undefined) index.add(seedKey(event.seed), position, event.date);
    if (event.type !== 'TradeBatch') return;
    const { names: dates, codes } = event.rows.columns.tradeDate;
    const skippedOn = dates.map((): number[] => []);
    for (const row of skipped) skippedOn[codes[row]].push(row);
    for (const [code, date] of dates.entries()) index.add(`trades ${date}`, position, skippedOn[code].join());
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
