import { TradeGrid } from './trade-grid.ts';
import type { TradeRows } from './trade-rows.ts';

export interface GridSize {
  readonly securities: number;
  readonly members: number;
}

export interface Netted {
  /** By the number of their lot. */
  readonly grids: ReadonlyMap<number, Pick<TradeGrid, 'net' | 'totals'>>;
  /** By security: the price of its last trade, and that trade's lot, counted from 1. */
  readonly last: Float64Array;
}

/** Nets batch after batch, and is asked for the result once. */
export interface Netting {
  /** Rows in none of these lots only give a last price. The rows are good only during the call. */
  add(rows: TradeRows, lots: readonly number[]): void;
  finish(): Netted;
}

function noteLastTrades({ lots, securities, priceMicros }: TradeRows, last: Float64Array): void {
  for (let row = 0; row < lots.length; row++) {
    if (lots[row] < 0) continue;
    last[2 * securities[row]] = priceMicros[row];
    last[2 * securities[row] + 1] = lots[row] + 1;
  }
}

export class TradeGrids implements Netting {
  private readonly grids = new Map<number, TradeGrid>();
  private readonly last: Float64Array;

  constructor(private readonly size: GridSize) {
    this.last = new Float64Array(2 * size.securities);
  }

  add(rows: TradeRows, lots: readonly number[]): void {
    for (const lot of lots.filter((each) => rows.lots.includes(each))) {
      const grid = this.grids.get(lot) ?? new TradeGrid(this.size.securities, this.size.members);
      this.grids.set(lot, grid);
      grid.add(rows, lot);
    }
    noteLastTrades(rows, this.last);
  }

  finish(): Netted {
    return { grids: this.grids, last: this.last };
  }
}

/** The projections run anywhere. Where there are threads, the log puts one of those here. */
export const nettingPlace = { start: (size: GridSize): Netting => new TradeGrids(size) };
