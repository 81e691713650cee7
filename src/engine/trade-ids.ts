import { MAX_ROWS } from '../../events/codec/codes.ts';
import { textColumn } from '../../events/codec/columns.ts';
import { spelledOut } from '../../events/codec/ids.ts';
import type { TradeColumns } from '../../events/trade-columns.ts';
import type { RowPlace, TradeBatchPlace } from '../log/catalog.ts';
import { hashIds, TradeIdTable, twinRows } from './trade-id-table.ts';

/** Past this many stems the marks would cost more than they save. */
const MOST_STEMS = 4096;

const hashed = new WeakMap<TradeColumns, Int32Array>();

function hashesOf(batch: TradeColumns): Int32Array {
  const hashes = hashed.get(batch) ?? hashIds(spelledOut(batch.columns.tradeId));
  hashed.set(batch, hashes);
  return hashes;
}

// Fixed arrays: see ADR 3.
const DATES = new Uint16Array(MAX_ROWS);
const STEMS = new Uint16Array(MAX_ROWS);
const SERIALS = new Int32Array(MAX_ROWS);
const HIGHEST = new Int32Array(MAX_ROWS);

export type Suspect = (row: number, earlier?: RowPlace) => void;

/**
 * The tradeIds of one trade date. While each stem's serials only rise, no id can repeat, and the highest of each is all
 * that is kept. The first id out of order brings in a table of them all.
 */
export class TradeIds {
  private highest = new Map<string, number>();
  private table: TradeIdTable | undefined;
  private readonly places: TradeBatchPlace[] = [];

  constructor(
    private readonly date: string,
    private readonly fetch: (position: number) => Promise<TradeColumns>,
  ) {}

  /** Takes in a batch that was recorded earlier. */
  async load(place: TradeBatchPlace): Promise<void> {
    const batch = await this.fetch(place.position);
    if (!this.table && !this.rises(batch)) await this.buildTable();
    this.add(batch, place);
  }

  /** Names the rows of this date whose ids an accepted trade, or another row, may have. */
  async suspect(batch: TradeColumns, suspect: Suspect): Promise<void> {
    if (!this.table && this.rises(batch)) return;
    const table = this.table ?? (await this.buildTable());
    const isOurs = this.rowsOf(batch);
    for (const row of twinRows(hashesOf(batch))) if (isOurs(row)) suspect(row);
    table.find(hashesOf(batch), isOurs, suspect);
  }

  /** Names, for each id, the accepted trades that may have it. */
  async find(tradeIds: readonly string[], found: (index: number, place: RowPlace) => void): Promise<void> {
    (this.table ?? (await this.buildTable())).find(hashIds(textColumn(tradeIds)), () => true, found);
  }

  /** For a batch that `suspect` has seen. */
  add(batch: TradeColumns, place: TradeBatchPlace): void {
    const isOurs = this.rowsOf(batch);
    const { skipped } = place;
    if (this.table)
      this.table.addBatch(
        place.position,
        hashesOf(batch),
        skipped.size === 0 ? isOurs : (row) => isOurs(row) && !skipped.has(row),
      );
    else this.places.push(place);
  }

  private rowsOf({ columns: { tradeDate } }: TradeColumns): (row: number) => boolean {
    const code = tradeDate.names.indexOf(this.date);
    return (row) => tradeDate.codes[row] === code;
  }

  /** Whether the batch's ids all lie above the marks, which are then raised. A mark that is too high is merely cautious. */
  private rises({ columns: { tradeId, tradeDate } }: TradeColumns): boolean {
    if (!('stems' in tradeId) || this.highest.size > MOST_STEMS) return false;
    const { stems, serials } = tradeId;
    const { length } = serials;
    const code = tradeDate.names.indexOf(this.date);
    DATES.set(tradeDate.codes);
    STEMS.set(stems.codes);
    SERIALS.set(serials);
    HIGHEST.set(stems.names.map((stem) => this.highest.get(stem) ?? -1));
    for (let row = 0; row < length; row++) {
      if (DATES[row] !== code) continue;
      if (SERIALS[row] <= HIGHEST[STEMS[row]]) return false;
      HIGHEST[STEMS[row]] = SERIALS[row];
    }
    for (const [index, stem] of stems.names.entries()) this.highest.set(stem, HIGHEST[index]);
    return true;
  }

  private async buildTable(): Promise<TradeIdTable> {
    this.table = new TradeIdTable();
    this.highest = new Map();
    for (const place of this.places.splice(0)) this.add(await this.fetch(place.position), place);
    return this.table;
  }
}
