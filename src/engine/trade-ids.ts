import { MAX_ROWS } from '../../events/codec/codes.ts';
import { textColumn } from '../../events/codec/columns.ts';
import type { TradeColumns } from '../../events/trade-columns.ts';
import type { RowPlace, TradeBatchPlace } from '../log/catalog.ts';
import { hashIds } from './trade-id-hashes.ts';
import { type Suspect, TradeIdTable } from './trade-id-table.ts';

/** Past this many stems the marks would cost more than they save. */
const MOST_STEMS = 4096;

// Fixed arrays: see ADR 3.
const DATES = new Uint16Array(MAX_ROWS);
const STEMS = new Uint16Array(MAX_ROWS);
const SERIALS = new Int32Array(MAX_ROWS);
const HIGHEST = new Int32Array(MAX_ROWS);

function allRise(length: number, date: number): boolean {
  for (let row = 0; row < length; row++) {
    if (DATES[row] !== date) continue;
    if (SERIALS[row] <= HIGHEST[STEMS[row]]) return false;
    HIGHEST[STEMS[row]] = SERIALS[row];
  }
  return true;
}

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
    await this.suspect(await this.fetch(place.position), 0, () => {});
    this.accept(place);
  }

  /** Names the rows of this date whose ids an accepted trade, or another row, may have. */
  async suspect(batch: TradeColumns, rowsToCome: number, suspect: Suspect): Promise<void> {
    if (!this.table && this.rises(batch)) return;
    const { tradeId, tradeDate } = batch.columns;
    const ours = new Uint8Array(batch.length).fill(1);
    const code = tradeDate.names.indexOf(this.date);
    if (tradeDate.names.length > 1)
      for (let row = 0; row < ours.length; row++) if (tradeDate.codes[row] !== code) ours[row] = 0;
    (this.table ?? (await this.buildTable())).meet(
      hashIds(tradeId),
      ours,
      rowsToCome / tradeDate.names.length,
      suspect,
    );
  }

  /** The verdict on the batch that `suspect` saw last, if any of it was accepted. */
  accept(place: TradeBatchPlace): void {
    if (this.table) this.table.accept(place.position, place.skipped);
    else this.places.push(place);
  }

  /** Names, for each id, the accepted trades that may have it. */
  async find(tradeIds: readonly string[], found: (index: number, place: RowPlace) => void): Promise<void> {
    (this.table ?? (await this.buildTable())).find(hashIds(textColumn(tradeIds)), found);
  }

  /** Whether the batch's ids all lie above the marks, which are then raised. A mark that is too high is merely cautious. */
  private rises({ columns: { tradeId, tradeDate } }: TradeColumns): boolean {
    if (!('stems' in tradeId) || this.highest.size > MOST_STEMS) return false;
    const { stems, serials } = tradeId;
    DATES.set(tradeDate.codes);
    STEMS.set(stems.codes);
    SERIALS.set(serials);
    HIGHEST.set(stems.names.map((stem) => this.highest.get(stem) ?? -1));
    if (!allRise(serials.length, tradeDate.names.indexOf(this.date))) return false;
    for (const [index, stem] of stems.names.entries()) this.highest.set(stem, HIGHEST[index]);
    return true;
  }

  private async buildTable(): Promise<TradeIdTable> {
    this.table = new TradeIdTable();
    this.highest = new Map();
    for (const place of this.places.splice(0)) await this.load(place);
    return this.table;
  }
}
