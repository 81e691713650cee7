import { type Lot, lotIn, type SecurityTrades } from './trade-lots.ts';

/** Which lot of a security a trade belongs in. A Special Trade is in none, and only gives the last price. */
export type LotKey = Pick<Lot, 'tradeDate' | 'settlementDate'> & { readonly state: 'pending' | 'joined' | 'special' };

/** A batch with every name replaced by its index in the reference. */
export interface TradeRows {
  /** Each row's number from `numberOf`, or -1 for a row that does not count. */
  readonly lots: Int32Array;
  readonly securities: Int32Array;
  readonly buyers: Int32Array;
  readonly sellers: Int32Array;
  readonly quantity: Float64Array;
  readonly cents: Float64Array;
  readonly priceMicros: Float64Array;
}

/** A grid pays only for large batches, and is held to about 130 MB, four at a time. */
const GRID_FROM_ROWS = 2048;
const MOST_GRID_CELLS = 2 ** 23;
const MOST_GRIDS = 4;

/** One lot of every security: each member's quantity and cents, and the lot's trades, gross quantity and gross cents. */
interface Grid {
  readonly net: Float64Array;
  readonly totals: Float64Array;
}

/**
 * Trades on their way into their lots. A market's ledgers lie all over memory, and reaching one takes several reads
 * that wait for each other. Large batches are netted in one flat grid instead, where the processor can overlap its
 * reads, and the grid is posted to the ledgers when somebody looks.
 */
export class UnpostedTrades {
  private keys: LotKey[] = [];
  private readonly keyNumbers = new Map<string, number>();
  private readonly grids = new Map<number, Grid>();
  private size = { securities: 0, members: 0 };
  /** By security: the price of its last trade in a grid, and that trade's lot, counted from 1. */
  private last = new Float64Array();

  constructor(private readonly edit: (security: number) => SecurityTrades) {}

  /** To call before the lots of a batch are numbered. */
  expect(size: { securities: number; members: number }): void {
    if (size.securities === this.size.securities && size.members === this.size.members) return;
    this.post();
    this.size = size;
  }

  numberOf(key: LotKey): number {
    const text = `${key.tradeDate} ${key.settlementDate} ${key.state}`;
    const number = this.keyNumbers.get(text) ?? this.keys.push(key) - 1;
    this.keyNumbers.set(text, number);
    return number;
  }

  add(rows: TradeRows): void {
    const { securities, members } = this.size;
    const fits = securities * members <= MOST_GRID_CELLS && this.keys.length <= MOST_GRIDS;
    if (!fits || rows.lots.length < GRID_FROM_ROWS) {
      this.postGrids();
      for (let row = 0; row < rows.lots.length; row++) if (rows.lots[row] >= 0) this.postRow(rows, row);
      return;
    }
    if (this.last.length === 0) this.last = new Float64Array(2 * securities);
    for (const [number, { state }] of this.keys.entries()) if (state !== 'special') this.addToGrid(rows, number);
    const { last } = this;
    for (let row = 0; row < rows.lots.length; row++) {
      if (rows.lots[row] < 0) continue;
      last[2 * rows.securities[row]] = rows.priceMicros[row];
      last[2 * rows.securities[row] + 1] = rows.lots[row] + 1;
    }
  }

  post(): void {
    if (this.keys.length === 0) return;
    this.postGrids();
    this.keys = [];
    this.keyNumbers.clear();
  }

  private addToGrid({ lots, securities, buyers, sellers, quantity, cents }: TradeRows, number: number): void {
    if (!lots.includes(number)) return;
    const { members } = this.size;
    const grid = this.grids.get(number) ?? {
      net: new Float64Array(2 * this.size.securities * members),
      totals: new Float64Array(3 * this.size.securities),
    };
    this.grids.set(number, grid);
    const { net, totals } = grid;
    for (let row = 0; row < lots.length; row++) {
      if (lots[row] !== number) continue;
      const bought = 2 * (securities[row] * members + buyers[row]);
      const sold = 2 * (securities[row] * members + sellers[row]);
      net[bought] += quantity[row];
      net[bought + 1] += cents[row];
      net[sold] -= quantity[row];
      net[sold + 1] -= cents[row];
    }
    for (let row = 0; row < lots.length; row++) {
      if (lots[row] !== number) continue;
      totals[3 * securities[row]]++;
      totals[3 * securities[row] + 1] += quantity[row];
      totals[3 * securities[row] + 2] += cents[row];
    }
  }

  private postGrids(): void {
    const { grids, last } = this;
    const { members } = this.size;
    for (const [number, { net, totals }] of grids) {
      for (let security = 0; 3 * security < totals.length; security++) {
        if (totals[3 * security] === 0) continue;
        const lot = this.countIn(
          security,
          number,
          totals[3 * security],
          totals[3 * security + 1],
          totals[3 * security + 2],
        );
        lot.net.addAll(net.subarray(2 * security * members, 2 * (security + 1) * members));
      }
    }
    for (let security = 0; 2 * security < last.length; security++) {
      if (last[2 * security + 1] > 0) this.noteLast(security, last[2 * security + 1] - 1, last[2 * security]);
    }
    grids.clear();
    if (last.length > 0) this.last = new Float64Array();
  }

  private postRow({ lots, securities, buyers, sellers, quantity, cents, priceMicros }: TradeRows, row: number): void {
    this.noteLast(securities[row], lots[row], priceMicros[row]);
    if (this.keys[lots[row]].state === 'special') return;
    const { net } = this.countIn(securities[row], lots[row], 1, quantity[row], cents[row]);
    net.add(buyers[row], quantity[row], cents[row]);
    net.add(sellers[row], -quantity[row], -cents[row]);
  }

  private noteLast(security: number, number: number, priceMicros: number): void {
    const trades = this.edit(security);
    trades.lastPriceMicros = priceMicros;
    trades.lastTradeDate = this.keys[number].tradeDate;
  }

  private countIn(security: number, number: number, count: number, quantity: number, cents: number): Lot {
    const { tradeDate, settlementDate, state } = this.keys[number];
    const trades = this.edit(security);
    if ((trades.firstTradeDate || tradeDate) >= tradeDate) trades.firstTradeDate = tradeDate;
    const lot = lotIn(trades, tradeDate, settlementDate, state === 'joined');
    lot.trades += count;
    lot.grossQuantity += quantity;
    lot.grossCents += cents;
    return lot;
  }
}
