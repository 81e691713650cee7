import { prefetch } from '../../events/codec/prefetch.ts';
import type { GridSize, Netted, Netting, TradeRows } from './netting.ts';
import { NO_LOT } from './netting.ts';

/** The cells of a band. Each has a quantity and cents, and together they fit the processor's second cache. */
const BAND_CELLS = 2 ** 14;
/** The trades that wait in a band before they are added to its cells. */
const QUEUE_ROWS = 2 ** 13;

/**
 * One lot of every security, in flat arrays. A whole market's grid is far larger than the processor's cache, and a trade
 * that went straight to its two cells would wait for memory twice. So trades queue by band of neighbouring securities,
 * and each band takes thousands at a time.
 */
class TradeGrid {
  /** By security and member: the net quantity and cents. */
  private readonly net: Float64Array<ArrayBuffer>;
  /** By security: the trades, and their gross quantity and cents. */
  private readonly totals: Float64Array;
  /** A band has 2 to this power securities. */
  private readonly bandBits: number;
  /** Each band's queue. A trade takes three numbers: its quantity, its cents, and in `names` its security and members. */
  private readonly amounts: Float64Array;
  private readonly names: Int32Array;
  private readonly queued: Int32Array;

  constructor(
    securities: number,
    private readonly members: number,
  ) {
    this.net = new Float64Array(2 * securities * members);
    this.totals = new Float64Array(3 * securities);
    this.bandBits = 31 - Math.clz32(BAND_CELLS / members);
    this.queued = new Int32Array((securities >>> this.bandBits) + 1);
    this.amounts = new Float64Array(3 * QUEUE_ROWS * this.queued.length);
    this.names = new Int32Array(this.amounts.buffer);
  }

  /** Takes those of the rows that are in the lot. */
  add(rows: TradeRows, lot: number): void {
    for (let row = this.enqueue(rows, lot, 0); row < rows.lots.length; row = this.enqueue(rows, lot, row + 1))
      this.drain(rows.securities[rows.cusip[row]] >> this.bandBits);
  }

  finish(): { net: Float64Array<ArrayBuffer>; totals: Float64Array } {
    for (const [band, rows] of this.queued.entries()) if (rows > 0) this.drain(band);
    return { net: this.net, totals: this.totals };
  }

  /** Stops at the row that fills its band's queue. */
  private enqueue(rows: TradeRows, lot: number, from: number): number {
    const { lots, quantity, cents, cusip, buyer, seller, securities, buyers, sellers } = rows;
    const { amounts, names, queued, bandBits } = this;
    let row = from;
    for (; row < lots.length; row++) {
      if (lots[row] !== lot) continue;
      const security = securities[cusip[row]];
      const band = security >> bandBits;
      const place = queued[band]++;
      const at = 3 * (band * QUEUE_ROWS + place);
      amounts[at] = quantity[row];
      amounts[at + 1] = cents[row];
      names[2 * at + 4] = security;
      names[2 * at + 5] = (buyers[buyer[row]] << 16) | sellers[seller[row]];
      if (place === QUEUE_ROWS - 1) break;
    }
    return row;
  }

  private drain(band: number): void {
    const cells = (2 * this.members) << this.bandBits;
    prefetch(this.net.subarray(band * cells, (band + 1) * cells));
    this.addQueued(3 * band * QUEUE_ROWS, 3 * (band * QUEUE_ROWS + this.queued[band]));
    this.queued[band] = 0;
  }

  private addQueued(start: number, end: number): void {
    const { amounts, names, net, totals, members } = this;
    for (let at = start; at < end; at += 3) {
      const shares = amounts[at];
      const money = amounts[at + 1];
      const security = names[2 * at + 4];
      const parties = names[2 * at + 5];
      const bought = 2 * (security * members + (parties >> 16));
      const sold = 2 * (security * members + (parties & 0xffff));
      net[bought] += shares;
      net[bought + 1] += money;
      net[sold] -= shares;
      net[sold + 1] -= money;
      totals[3 * security]++;
      totals[3 * security + 1] += shares;
      totals[3 * security + 2] += money;
    }
  }
}

function noteLastTrades({ lots, priceMicros, cusip, securities }: TradeRows, last: Float64Array): void {
  prefetch(last);
  for (let row = 0; row < lots.length; row++) {
    if (lots[row] === NO_LOT) continue;
    const at = 2 * securities[cusip[row]];
    last[at] = priceMicros[row];
    last[at + 1] = lots[row] + 1;
  }
}

/** Nets on the caller's thread. */
export class TradeGrids implements Netting {
  private readonly grids = new Map<number, TradeGrid>();
  private readonly last: Float64Array;

  constructor(private readonly size: GridSize) {
    this.last = new Float64Array(2 * size.securities);
  }

  add(rows: TradeRows, lots: readonly number[]): void {
    for (const lot of lots) {
      const grid = this.grids.get(lot) ?? new TradeGrid(this.size.securities, this.size.members);
      this.grids.set(lot, grid);
      grid.add(rows, lot);
    }
    noteLastTrades(rows, this.last);
  }

  finish(): Netted {
    return { grids: Array.from(this.grids, ([lot, grid]) => ({ lot, ...grid.finish() })), last: this.last };
  }
}
