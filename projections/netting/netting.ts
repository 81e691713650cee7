// What the books ask of whoever nets trades in bulk, so that another thread can be passed in to do it.

/** The lot of a row that was skipped. */
export const NO_LOT = -1;

/** A batch of accepted trades as numbers, ready to net. */
export interface TradeRows {
  /** By row: the number of its lot, its amounts, and the batch's codes for its security and its members. */
  readonly lots: Int32Array;
  readonly quantity: Float64Array;
  readonly priceMicros: Float64Array;
  readonly cents: Float64Array;
  readonly cusip: Uint16Array;
  readonly buyer: Uint16Array;
  readonly seller: Uint16Array;
  /** By code: the index of each security and member in the reference. */
  readonly securities: Int32Array;
  readonly buyers: Int32Array;
  readonly sellers: Int32Array;
}

export interface GridSize {
  readonly securities: number;
  readonly members: number;
}

export interface Netted {
  /** For each lot: the net quantity and cents by security and member, and the trades, quantity and cents by security. */
  readonly grids: readonly { lot: number; net: Float64Array<ArrayBuffer>; totals: Float64Array }[];
  /** By security: the price of its last trade, and that trade's lot, counted from 1. */
  readonly last: Float64Array;
}

/** Nets batch after batch, and is asked for the result once. */
export interface Netting {
  /** Rows in none of these lots only give a last price. The rows are good only during the call. */
  add(rows: TradeRows, lots: readonly number[]): void;
  finish(): Netted;
}

export interface NettingOptions {
  /** A lot gets a grid once a single batch brings it so many trades. */
  readonly gridFromRows: number;
  start(size: GridSize): Netting;
}

export const GRID_FROM_ROWS = 2048;
