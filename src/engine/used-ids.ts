import { submissionAt } from '../../events/batching.ts';
import { nameAt, textAt } from '../../events/codec/columns.ts';
import type { TradeColumns } from '../../events/trade-columns.ts';
import type { Submission, SubmissionEvent } from '../../events/vocabulary.ts';
import type { RowPlace, TradeBatchPlace } from '../log/catalog.ts';
import type { Log } from '../log/log.ts';
import { idsOf, type Receipt } from '../log/receipt.ts';
import type { Precedents } from '../rules/screening.ts';
import { hashIds, TradeIdTable, twinRows } from './trade-id-table.ts';

/** Trades come mostly for a few dates at a time. The table of another date is rebuilt from the log when needed. */
const TABLES_KEPT = 8;

const idKey = (id: string): string => `id ${id}`;
const tradeKey = (tradeDate: string, tradeId: string): string => `${tradeDate} ${tradeId}`;

function keysOf(submission: Submission): string[] {
  return [
    ...(submission.id === undefined ? [] : [idKey(submission.id)]),
    ...(submission.type === 'Trade' ? [tradeKey(submission.tradeDate, submission.tradeId)] : []),
  ];
}

const hashed = new WeakMap<TradeColumns, Int32Array>();

function hashesOf(batch: TradeColumns): Int32Array {
  const hashes = hashed.get(batch) ?? hashIds(batch.columns.tradeId);
  hashed.set(batch, hashes);
  return hashes;
}

function addBatch(
  table: TradeIdTable,
  date: string,
  batch: TradeColumns,
  { position, skipped }: TradeBatchPlace,
): void {
  const { names, codes } = batch.columns.tradeDate;
  const code = names.indexOf(date);
  table.addBatch(position, hashesOf(batch), (row) => codes[row] === code && (skipped.size === 0 || !skipped.has(row)));
}

/** The ids and tradeIds already accepted: up to a position from the log's catalog, and since then from memory. */
export class UsedIds {
  private readonly recentIds = new Map<string, RowPlace>();
  private readonly recentBatches = new Map<string, TradeBatchPlace[]>();
  private readonly tables = new Map<string, TradeIdTable>();
  private lastFetched: { position: number; event: SubmissionEvent } | undefined;

  constructor(
    private readonly log: Log,
    private upTo: number,
    /** A submission that has been decided but is not in the log yet. */
    private readonly unsaved: (position: number) => SubmissionEvent | undefined = () => undefined,
  ) {}

  async precedentsOf(event: SubmissionEvent): Promise<Precedents> {
    const suspects = new Set<number>();
    const places: RowPlace[] = [];
    const suspect = (row: number, ...found: RowPlace[]): void => {
      suspects.add(row);
      places.push(...found);
    };
    await this.suspectIds(event, suspect);
    if (event.type === 'TradeBatch') await this.suspectTradeIds(event.rows, suspect);

    const accepted = new Map<string, Submission>();
    for (const { position, row } of places.sort((a, b) => a.position - b.position)) {
      const earlier = submissionAt(
        this.lastFetched?.position === position ? this.lastFetched.event : await this.fetch(position),
        row,
      );
      for (const key of keysOf(earlier)) accepted.set(key, earlier);
    }
    return { accepted, keysOfRow: new Map([...suspects].map((row) => [row, keysAt(event, row)])) };
  }

  note(receipt: Receipt): void {
    const { position, event, skipped } = receipt;
    for (const [row, id] of receipt.usedIds()) this.recentIds.set(id, { position, row });
    if (event.type !== 'TradeBatch' || receipt.accepted === 0) return;
    for (const date of event.rows.columns.tradeDate.names) {
      const batches = this.recentBatches.get(date) ?? [];
      this.recentBatches.set(date, batches);
      batches.push({ position, skipped });
      const table = this.tables.get(date);
      if (table) addBatch(table, date, event.rows, { position, skipped });
    }
  }

  /** Everything noted so far is in the log, so its catalog can answer for it. */
  savedThrough(position: number): void {
    this.upTo = position;
    this.recentIds.clear();
    this.recentBatches.clear();
  }

  private async suspectIds(
    event: SubmissionEvent,
    suspect: (row: number, ...found: RowPlace[]) => void,
  ): Promise<void> {
    const ids = idsOf(event);
    if (ids.length === 0) return;
    const { upTo } = this;
    const saved =
      upTo === 0 ? [] : await this.log.ask(upTo, (catalog) => ids.map(([, id]) => catalog.placeOfId(id, upTo)));
    const firstRows = new Map<string, number>();
    ids.forEach(([row, id], index) => {
      const place = this.recentIds.get(id) ?? saved[index];
      if (place) suspect(row, place);
      const twin = firstRows.get(id);
      if (twin === undefined) firstRows.set(id, row);
      else for (const each of [twin, row]) suspect(each);
    });
  }

  private async suspectTradeIds(
    batch: TradeColumns,
    suspect: (row: number, ...found: RowPlace[]) => void,
  ): Promise<void> {
    const hashes = hashesOf(batch);
    const { names, codes } = batch.columns.tradeDate;
    for (const row of twinRows(hashes)) suspect(row);
    const tables: TradeIdTable[] = [];
    for (const date of names) tables.push(await this.tableOf(date));
    for (let row = 0; row < batch.length; row++) {
      const found = tables[codes[row]].candidates(hashes, row);
      if (found) suspect(row, ...found);
    }
    for (const date of [...this.tables.keys()].slice(0, -Math.max(TABLES_KEPT, names.length))) this.tables.delete(date);
  }

  private async tableOf(date: string): Promise<TradeIdTable> {
    let table = this.tables.get(date);
    if (!table) {
      table = new TradeIdTable();
      const { upTo } = this;
      const saved = upTo === 0 ? [] : await this.log.ask(upTo, (catalog) => catalog.tradeBatches(date, upTo));
      for (const place of [...saved, ...(this.recentBatches.get(date) ?? [])]) {
        const event = await this.fetch(place.position);
        if (event.type === 'TradeBatch') addBatch(table, date, event.rows, place);
      }
    }
    this.tables.delete(date); // so that it counts as the most recently used
    this.tables.set(date, table);
    return table;
  }

  private async fetch(position: number): Promise<SubmissionEvent> {
    const event = this.unsaved(position) ?? (await this.log.submissionAt(position));
    this.lastFetched = { position, event };
    return event;
  }
}

function keysAt(event: SubmissionEvent, row: number): string[] {
  if (event.type !== 'TradeBatch' || event.rows.columns.id) return keysOf(submissionAt(event, row));
  const { tradeDate, tradeId } = event.rows.columns;
  return [tradeKey(nameAt(tradeDate, row), textAt(tradeId, row))];
}
