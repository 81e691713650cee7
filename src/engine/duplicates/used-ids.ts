import { submissionAt } from '../../../events/batching.ts';
import { nameAt } from '../../../events/codec/columns.ts';
import { idAt } from '../../../events/codec/ids.ts';
import type { Origin } from '../../../events/published.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { Submission, SubmissionEvent } from '../../../events/vocabulary.ts';
import { DamagedLogError } from '../../errors.ts';
import type { RowPlace, TradeBatchPlace } from '../../log/cache/catalog.ts';
import { idsOf, nameKey, type Receipt, sendersId } from '../../log/chain/receipt.ts';
import type { EarlierSubmission } from '../../log/day-export.ts';
import type { Log } from '../../log/log.ts';
import type { Lookups } from '../../rules/screening.ts';
import type { OnPossibleDuplicate } from './trade-id-table.ts';
import type { RecordedBatches } from './trade-ids.ts';
import { TradeIds } from './trade-ids.ts';

const idKey = (id: string): string => `id ${id}`;
const tradeKey = (tradeDate: string, tradeId: string): string => `${tradeDate} ${tradeId}`;

function keysOf(submission: Submission): string[] {
  return [
    ...(submission.id === undefined ? [] : [idKey(submission.id)]),
    ...(submission.type === 'Trade' ? [tradeKey(submission.tradeDate, submission.tradeId)] : []),
  ];
}

export interface DuplicateLookup extends Lookups {
  /** The earlier submissions that share a key or a name with it, each with its sender. */
  readonly earlier: readonly { submission: Submission; sender: string | undefined }[];
}

/**
 * The ids and tradeIds already accepted, by which a repeat is told from a new submission. Up to a position the log's
 * `Catalog` answers, and since then memory does. It only finds candidates: `Screening` compares their content.
 */
export class UsedIds implements RecordedBatches {
  private readonly recentIds = new Map<string, RowPlace>();
  private readonly recentBatches = new Map<string, TradeBatchPlace[]>();
  private readonly tradeIds = new TradeIds(this);
  private lastFetched: (EarlierSubmission & { position: number }) | undefined;

  constructor(
    readonly log: Log,
    private upTo: number,
    /** A submission that has been decided but is not in the log yet. */
    private readonly unsaved: (position: number) => EarlierSubmission | undefined = () => undefined,
  ) {}

  /** The position up to which all is in the log. */
  get saved(): number {
    return this.upTo;
  }

  async lookUp(event: SubmissionEvent, origin: Origin | undefined): Promise<DuplicateLookup> {
    const possible = new Set<number>();
    const places: RowPlace[] = [];
    const onPossible: OnPossibleDuplicate = (row, earlier) => {
      possible.add(row);
      if (earlier) places.push(earlier);
    };
    const named = await this.probeIds(event, origin, onPossible);
    if (event.type === 'TradeBatch')
      await this.tradeIds.probe(event.rows, origin?.file ? origin.file.total - origin.file.from : 0, onPossible);

    const keysOfRow = new Map([...possible].map((row) => [row, keysAt(event, row)]));
    const keys = new Set([...keysOfRow.values()].flat());
    const accepted = new Map<string, Submission>();
    const earlier: DuplicateLookup['earlier'][number][] = [];
    for (const place of places.sort((a, b) => a.position - b.position)) {
      const found = await this.submissionIn(place);
      for (const key of keysOf(found.submission)) accepted.set(key, found.submission);
      if (keysOf(found.submission).some((key) => keys.has(key))) earlier.push(found);
    }
    const isIdTaken = named !== undefined && places.length === 0;
    if (isIdTaken) earlier.push(await this.submissionIn(named));
    return { accepted, keysOfRow, earlier, isIdTaken };
  }

  note(receipt: Receipt): void {
    const { position, event, skipped } = receipt;
    for (const [row, id] of receipt.usedIds()) this.recentIds.set(id, { position, row });
    if (event.type !== 'TradeBatch' || receipt.accepted === 0) return;
    for (const date of event.rows.columns.tradeDate.names) {
      const batches = this.recentBatches.get(date) ?? [];
      this.recentBatches.set(date, batches);
      batches.push({ position, skipped });
    }
    this.tradeIds.accept(event.rows, { position, skipped });
  }

  /** What was noted up to a position is in the log, so its catalog can answer for it. */
  savedThrough(position: number): void {
    this.upTo = position;
    for (const [id, place] of this.recentIds) if (place.position <= position) this.recentIds.delete(id);
    for (const [date, batches] of this.recentBatches) {
      const later = batches.filter((batch) => batch.position > position);
      if (later.length > 0) this.recentBatches.set(date, later);
      else this.recentBatches.delete(date);
    }
  }

  /** Takes in what other writers have recorded, up to a position. All that was noted here must be in the log. */
  async catchUp(position: number): Promise<void> {
    const after = this.upTo;
    this.savedThrough(position);
    await this.tradeIds.catchUp(after);
  }

  /** Where each id was accepted, if it was. */
  async placesOf(ids: readonly string[]): Promise<(RowPlace | undefined)[]> {
    const { upTo } = this;
    const saved = upTo === 0 ? [] : await this.log.ask(upTo, (catalog) => ids.map((id) => catalog.placeOfId(id, upTo)));
    return ids.map((id, index) => this.recentIds.get(id) ?? saved[index]);
  }

  /** The batches that hold accepted trades of a date. */
  async batchesOf(date: string, after?: number): Promise<TradeBatchPlace[]> {
    const { upTo } = this;
    const saved = upTo === 0 ? [] : await this.log.ask(upTo, (catalog) => catalog.tradeBatches(date, upTo, after));
    return [...saved, ...(this.recentBatches.get(date) ?? [])];
  }

  /** The rows of batches that may be the trades named, by their place among those. */
  async candidatesFor(
    named: readonly { tradeDate: string; tradeId: string }[],
  ): Promise<(RowPlace & { index: number })[]> {
    const candidates: (RowPlace & { index: number })[] = [];
    for (const date of new Set(named.map(({ tradeDate }) => tradeDate))) {
      const indexes = [...named.keys()].filter((index) => named[index].tradeDate === date);
      const tradeIds = indexes.map((index) => named[index].tradeId);
      await this.tradeIds.find(date, tradeIds, (at, place) => void candidates.push({ ...place, index: indexes[at] }));
    }
    return candidates;
  }

  async tradesAt(position: number): Promise<TradeColumns> {
    const { event } = await this.fetch(position);
    if (event.type === 'TradeBatch') return event.rows;
    throw new DamagedLogError(position, 'no trades are there, though there were when it was indexed');
  }

  /** It answers with where the event's name was first used, if it has one. */
  private async probeIds(
    event: SubmissionEvent,
    origin: Origin | undefined,
    onPossible: OnPossibleDuplicate,
  ): Promise<RowPlace | undefined> {
    const ids = idsOf(event);
    if (ids.length === 0) return undefined;
    const places = await this.placesOf(ids.map(([, id]) => sendersId(id, origin)).concat(nameKey(event) ?? []));
    const firstRows = new Map<string, number>();
    ids.forEach(([row, id], index) => {
      const place = places[index];
      if (place) onPossible(row, place);
      const twin = firstRows.get(id);
      if (twin === undefined) firstRows.set(id, row);
      else for (const each of [twin, row]) onPossible(each);
    });
    return places[ids.length];
  }

  private async submissionIn({ position, row }: RowPlace): Promise<DuplicateLookup['earlier'][number]> {
    const { event, origin } = this.lastFetched?.position === position ? this.lastFetched : await this.fetch(position);
    return { submission: submissionAt(event, row), sender: origin?.sender };
  }

  private async fetch(position: number): Promise<EarlierSubmission> {
    const { event, origin } = this.unsaved(position) ?? (await this.log.submissionAt(position));
    this.lastFetched = { position, event, origin };
    return this.lastFetched;
  }
}

function keysAt(event: SubmissionEvent, row: number): string[] {
  if (event.type !== 'TradeBatch' || event.rows.columns.id) return keysOf(submissionAt(event, row));
  const { tradeDate, tradeId } = event.rows.columns;
  return [tradeKey(nameAt(tradeDate, row), idAt(tradeId, row))];
}
