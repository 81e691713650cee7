import { textColumn } from '../../../events/codec/columns.ts';
import type { IdColumn } from '../../../events/codec/ids.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import { DamagedLogError } from '../../errors.ts';
import type { RowPlace, TradeBatchPlace } from '../../log/cache/catalog.ts';
import { hashIds } from './trade-id-hashes.ts';
import type { OnPossibleDuplicate } from './trade-id-table.ts';
import { TradeIdTable } from './trade-id-table.ts';

/** Past this many stems, their highest serials would cost more than they save. */
const MOST_STEMS = 4096;

/** Trades come mostly for a few dates at a time. The ids of another date are read again from the log when needed. */
const DATES_KEPT = 8;

/** The rows of a batch that have one trade date. */
interface Slice {
  readonly ids: IdColumn;
  /** Left out if they are all the rows. */
  readonly rows?: Uint16Array;
  /** Of all the batch's ids. */
  hashes(): Int32Array;
}

function slicesOf({ columns: { tradeId: ids, tradeDate } }: TradeColumns): Map<string, Slice> {
  let known: Int32Array | undefined;
  function hashes(): Int32Array {
    known ??= hashIds(ids);
    return known;
  }
  const { names, codes } = tradeDate;
  if (names.length === 1) return new Map([[names[0], { ids, hashes }]]);
  const rows = names.map((): number[] => []);
  for (let row = 0; row < codes.length; row++) rows[codes[row]].push(row);
  return new Map(names.map((date, code) => [date, { ids, hashes, rows: Uint16Array.from(rows[code]) }]));
}

/** Raises each stem's highest serial. True if every serial exceeded the highest before it, so that none is a duplicate. */
function raise(highest: Int32Array, codes: Uint16Array, serials: Int32Array, rows: Uint16Array | undefined): boolean {
  let allRise = true;
  for (let at = 0; at < (rows ?? serials).length; at++) {
    const row = rows ? rows[at] : at;
    if (serials[row] > highest[codes[row]]) highest[codes[row]] = serials[row];
    else allRise = false;
  }
  return allRise;
}

/** What is known of one date's ids while they are numbered: the highest serial of each stem. */
class HighestSerials {
  private readonly byStem = new Map<string, number>();

  /** Takes in more ids. A refused one may leave a serial too high, which only forces the slower check by hashes. */
  add({ ids, rows }: Slice): 'rising' | 'unordered' | 'unnumbered' {
    if (!('stems' in ids) || this.byStem.size > MOST_STEMS) return 'unnumbered';
    const highest = Int32Array.from(ids.stems.names, (stem) => this.byStem.get(stem) ?? -1);
    const allRise = raise(highest, ids.stems.codes, ids.serials, rows);
    for (const [code, stem] of ids.stems.names.entries()) if (highest[code] >= 0) this.byStem.set(stem, highest[code]);
    return allRise ? 'rising' : 'unordered';
  }
}

/** Where the accepted trades lie. */
export interface RecordedBatches {
  /** The batches after a position that hold accepted trades of a date. */
  batchesOf(date: string, after: number): Promise<TradeBatchPlace[]>;
  tradesAt(position: number): Promise<TradeColumns>;
}

/**
 * The tradeIds accepted for the trade dates in use. While each stem's serials only rise no id can repeat, and the
 * highest of each is all that is kept. The first id out of order gives its date a `TradeIdTable` of them all.
 */
export class TradeIds {
  /** The most recently used come last. */
  private readonly byDate = new Map<string, HighestSerials | TradeIdTable>();

  constructor(private readonly recorded: RecordedBatches) {}

  /** Names the rows whose ids an accepted trade, or another row, may have. `accept` then gives the verdict. */
  async probe(batch: TradeColumns, rowsToCome: number, onPossible: OnPossibleDuplicate): Promise<void> {
    const slices = slicesOf(batch);
    const dates = [...slices.keys()];
    const unseen = dates.filter((date) => !this.byDate.has(date));
    await this.start(unseen, () => ('stems' in batch.columns.tradeId ? new HighestSerials() : new TradeIdTable()));
    const unordered = [...slices].flatMap(([date, slice]) => {
      const known = this.byDate.get(date);
      return known instanceof HighestSerials && known.add(slice) !== 'rising' ? date : [];
    });
    await this.start(unordered, () => new TradeIdTable());
    for (const [date, { hashes, rows }] of slices)
      this.tableOf(date)?.probe(hashes(), rows, rowsToCome / dates.length, onPossible);
    this.keep(dates);
  }

  /** The verdict on the batch that was probed last, if any of it was accepted. */
  accept(batch: TradeColumns, { position, skipped }: TradeBatchPlace): void {
    for (const date of batch.columns.tradeDate.names) this.tableOf(date)?.accept(position, skipped);
  }

  /** Names, for each id, the accepted trades of the date that may have it. */
  async find(
    date: string,
    tradeIds: readonly string[],
    found: (index: number, place: RowPlace) => void,
  ): Promise<void> {
    if (!this.tableOf(date)) await this.start([date], () => new TradeIdTable());
    this.tableOf(date)?.find(hashIds(textColumn(tradeIds)), found);
    this.keep([date]);
  }

  /** Takes in what other writers have recorded after a position. */
  catchUp(after: number): Promise<void> {
    return this.load([...this.byDate.keys()], after);
  }

  private tableOf(date: string): TradeIdTable | undefined {
    const known = this.byDate.get(date);
    return known instanceof TradeIdTable ? known : undefined;
  }

  private async start(dates: readonly string[], empty: () => HighestSerials | TradeIdTable): Promise<void> {
    for (const date of dates) this.byDate.set(date, empty());
    try {
      await this.load(dates, Number.NEGATIVE_INFINITY);
    } catch (error) {
      this.byDate.clear(); // half a date's ids would pass for all of them
      throw error;
    }
  }

  /** Each batch is read once, however many of the dates it holds. */
  private async load(dates: readonly string[], after: number): Promise<void> {
    const byPosition = new Map<number, (TradeBatchPlace & { date: string })[]>();
    for (const date of dates) {
      for (const place of await this.recorded.batchesOf(date, after))
        if (!byPosition.get(place.position)?.push({ ...place, date }))
          byPosition.set(place.position, [{ ...place, date }]);
    }
    const unnumbered = new Set<string>();
    for (const [position, places] of [...byPosition].sort(([a], [b]) => a - b)) {
      const slices = slicesOf(await this.recorded.tradesAt(position));
      for (const { date, skipped } of places) {
        const [known, slice] = [this.byDate.get(date), slices.get(date)];
        if (!slice)
          throw new DamagedLogError(position, `no trades of ${date} are there, though there were when it was indexed`);
        if (known instanceof HighestSerials && known.add(slice) === 'unnumbered') unnumbered.add(date);
        if (!(known instanceof TradeIdTable)) continue;
        known.probe(slice.hashes(), slice.rows, 0, () => {});
        known.accept(position, skipped);
      }
    }
    if (unnumbered.size > 0) await this.start([...unnumbered], () => new TradeIdTable());
  }

  private keep(dates: readonly string[]): void {
    for (const date of dates) {
      const known = this.byDate.get(date);
      if (known && this.byDate.delete(date)) this.byDate.set(date, known);
    }
    for (const date of [...this.byDate.keys()].slice(0, -Math.max(DATES_KEPT, dates.length))) this.byDate.delete(date);
  }
}
