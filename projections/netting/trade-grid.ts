import { MAX_ROWS } from '../../events/codec/codes.ts';
import type { TradeRows } from './trade-rows.ts';

/** The rows of one lot, each with the cells of its buyer and its seller. */
const PICKED = new Int32Array(3 * MAX_ROWS);
const FETCH_AHEAD_ROWS = 256;

function pick({ lots, securities, buyers, sellers }: TradeRows, lot: number, members: number): number {
  let picked = 0;
  for (let row = 0; row < lots.length; row++) {
    if (lots[row] !== lot) continue;
    PICKED[picked++] = row;
    PICKED[picked++] = 2 * (securities[row] * members + buyers[row]);
    PICKED[picked++] = 2 * (securities[row] * members + sellers[row]);
  }
  return picked;
}

/** One lot of every security, in flat arrays. */
export class TradeGrid {
  /** By security and member: the net quantity and cents. */
  readonly net: Float64Array<ArrayBuffer>;
  /** By security: the trades, and their gross quantity and cents. */
  readonly totals: Float64Array;
  /** Only keeps the compiler from dropping the reads of `fetchAhead`. */
  fetched = 0;

  constructor(
    securities: number,
    private readonly members: number,
  ) {
    this.net = new Float64Array(2 * securities * members);
    this.totals = new Float64Array(3 * securities);
  }

  /** Nets those of the rows that are in the lot. */
  add(rows: TradeRows, lot: number): void {
    const picked = pick(rows, lot, this.members);
    for (let from = 0; from < picked; from += 3 * FETCH_AHEAD_ROWS) {
      const to = Math.min(picked, from + 3 * FETCH_AHEAD_ROWS);
      this.fetchAhead(from, to);
      this.addPicked(rows, from, to);
    }
  }

  /** Reads that depend on nothing let the processor wait for many cells at once, instead of for each in turn. */
  private fetchAhead(from: number, to: number): void {
    const { net } = this;
    let fetched = 0;
    for (let at = from; at < to; at += 3) fetched += net[PICKED[at + 1]] + net[PICKED[at + 2]];
    this.fetched = fetched & 1;
  }

  private addPicked({ securities, quantity, cents }: TradeRows, from: number, to: number): void {
    const { net, totals } = this;
    for (let at = from; at < to; at += 3) {
      const shares = quantity[PICKED[at]];
      const money = cents[PICKED[at]];
      const total = 3 * securities[PICKED[at]];
      const bought = PICKED[at + 1];
      const sold = PICKED[at + 2];
      net[bought] += shares;
      net[bought + 1] += money;
      net[sold] -= shares;
      net[sold + 1] -= money;
      totals[total]++;
      totals[total + 1] += shares;
      totals[total + 2] += money;
    }
  }
}
