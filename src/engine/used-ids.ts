import { submissionAt } from '../../events/batching.ts';
import { nameAt } from '../../events/codec/columns.ts';
import { idAt } from '../../events/codec/ids.ts';
import type { Origin } from '../../events/published.ts';
import type { TradeColumns } from '../../events/trade-columns.ts';
import type { Submission, SubmissionEvent } from '../../events/vocabulary.ts';
import { DamagedLogError } from '../errors.ts';
import type { RowPlace, TradeBatchPlace } from '../log/catalog.ts';
import type { Precedent } from '../log/excerpt.ts';
import type { Log } from '../log/log.ts';
import { idsOf, nameKey, type Receipt, sendersId } from '../log/receipt.ts';
import type { Precedents } from '../rules/screening.ts';
import type { Suspect } from './trade-id-table.ts';
import { TradeIds } from './trade-ids.ts';

/** Trades come mostly for a few dates at a time. The ids of another date are read again from the log when needed. */
const DATES_KEPT = 8;

const idKey = (id: string): string => `id ${id}`;
const tradeKey = (tradeDate: string, tradeId: string): string => `${tradeDate} ${tradeId}`;

function keysOf(submission: Submission): string[] {
  return [
    ...(submission.id === undefined ? [] : [idKey(submission.id)]),
    ...(submission.type === 'Trade' ? [tradeKey(submission.tradeDate, submission.tradeId)] : []),
  ];
}

export interface Met extends Precedents {
  /** The earlier submissions that share a key or a name with it, each with its sender. */
  readonly earlier: readonly { submission: Submission; sender: string | undefined }[];
  /** Whether its id is new for its sender, but already names an item or a notice of another's. */
  readonly isNamesake: boolean;
}

/** The ids and tradeIds already accepted: up to a position from the log's catalog, and since then from memory. */
export class UsedIds {
  private readonly recentIds = new Map<string, RowPlace>();
  private readonly recentBatches = new Map<string, TradeBatchPlace[]>();
  private readonly tradeIds = new Map<string, TradeIds>();
  private lastFetched: (Precedent & { position: number }) | undefined;

  constructor(
    readonly log: Log,
    private upTo: number,
    /** A submission that has been decided but is not in the log yet. */
    private readonly unsaved: (position: number) => Precedent | undefined = () => undefined,
  ) {}

  /** The position up to which all is in the log. */
  get saved(): number {
    return this.upTo;
  }

  async precedentsOf(event: SubmissionEvent, origin: Origin | undefined): Promise<Met> {
    const suspects = new Set<number>();
    const places: RowPlace[] = [];
    const suspect: Suspect = (row, earlier) => {
      suspects.add(row);
      if (earlier) places.push(earlier);
    };
    const named = await this.suspectIds(event, origin, suspect);
    if (event.type === 'TradeBatch') await this.suspectTradeIds(event.rows, origin?.file, suspect);

    const keysOfRow = new Map([...suspects].map((row) => [row, keysAt(event, row)]));
    const keys = new Set([...keysOfRow.values()].flat());
    const accepted = new Map<string, Submission>();
    const earlier: Met['earlier'][number][] = [];
    for (const place of places.sort((a, b) => a.position - b.position)) {
      const met = await this.submissionIn(place);
      for (const key of keysOf(met.submission)) accepted.set(key, met.submission);
      if (keysOf(met.submission).some((key) => keys.has(key))) earlier.push(met);
    }
    const isNamesake = named !== undefined && places.length === 0;
    if (isNamesake) earlier.push(await this.submissionIn(named));
    return { accepted, keysOfRow, earlier, isNamesake };
  }

  note(receipt: Receipt): void {
    const { position, event, skipped } = receipt;
    for (const [row, id] of receipt.usedIds()) this.recentIds.set(id, { position, row });
    if (event.type !== 'TradeBatch' || receipt.accepted === 0) return;
    for (const date of event.rows.columns.tradeDate.names) {
      const batches = this.recentBatches.get(date) ?? [];
      this.recentBatches.set(date, batches);
      batches.push({ position, skipped });
      this.tradeIds.get(date)?.accept({ position, skipped });
    }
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
    for (const [date, ids] of this.tradeIds) {
      for (const place of await this.log.ask(position, (catalog) => catalog.tradeBatches(date, position, after)))
        await ids.load(place);
    }
  }

  /** Where each id was accepted, if it was. */
  async placesOf(ids: readonly string[]): Promise<(RowPlace | undefined)[]> {
    const { upTo } = this;
    const saved = upTo === 0 ? [] : await this.log.ask(upTo, (catalog) => ids.map((id) => catalog.placeOfId(id, upTo)));
    return ids.map((id, index) => this.recentIds.get(id) ?? saved[index]);
  }

  /** The batches that hold accepted trades of a date. */
  async batchesOf(date: string): Promise<TradeBatchPlace[]> {
    const { upTo } = this;
    const saved = upTo === 0 ? [] : await this.log.ask(upTo, (catalog) => catalog.tradeBatches(date, upTo));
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
      await (await this.tradeIdsOf(date)).find(
        tradeIds,
        (at, place) => void candidates.push({ ...place, index: indexes[at] }),
      );
      this.forgetDates(DATES_KEPT);
    }
    return candidates;
  }

  private forgetDates(kept: number): void {
    for (const date of [...this.tradeIds.keys()].slice(0, -kept)) this.tradeIds.delete(date);
  }

  /** It answers with where the event's name was first used, if it has one. */
  private async suspectIds(
    event: SubmissionEvent,
    origin: Origin | undefined,
    suspect: Suspect,
  ): Promise<RowPlace | undefined> {
    const ids = idsOf(event);
    if (ids.length === 0) return undefined;
    const places = await this.placesOf(ids.map(([, id]) => sendersId(id, origin)).concat(nameKey(event) ?? []));
    const firstRows = new Map<string, number>();
    ids.forEach(([row, id], index) => {
      const place = places[index];
      if (place) suspect(row, place);
      const twin = firstRows.get(id);
      if (twin === undefined) firstRows.set(id, row);
      else for (const each of [twin, row]) suspect(each);
    });
    return places[ids.length];
  }

  private async suspectTradeIds(batch: TradeColumns, file: Origin['file'], suspect: Suspect): Promise<void> {
    const rowsToCome = file ? file.total - file.from : 0;
    const dates = batch.columns.tradeDate.names;
    for (const date of dates) await (await this.tradeIdsOf(date)).suspect(batch, rowsToCome, suspect);
    this.forgetDates(Math.max(DATES_KEPT, dates.length));
  }

  private async tradeIdsOf(date: string): Promise<TradeIds> {
    let ids = this.tradeIds.get(date);
    if (!ids) {
      ids = new TradeIds(date, async (position) => {
        const { event } = await this.fetch(position);
        if (event.type === 'TradeBatch') return event.rows;
        throw new DamagedLogError(position, 'no trades are there, though there were when it was indexed');
      });
      for (const place of await this.batchesOf(date)) await ids.load(place);
    }
    this.tradeIds.delete(date); // so that it counts as the most recently used
    this.tradeIds.set(date, ids);
    return ids;
  }

  private async submissionIn({ position, row }: RowPlace): Promise<Met['earlier'][number]> {
    const { event, origin } = this.lastFetched?.position === position ? this.lastFetched : await this.fetch(position);
    return { submission: submissionAt(event, row), sender: origin?.sender };
  }

  private async fetch(position: number): Promise<Precedent> {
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
