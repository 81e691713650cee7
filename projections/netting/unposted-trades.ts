import type { Lot, SecurityTrades } from '../trade-lots.ts';
import { lotIn } from '../trade-lots.ts';
import type { GridSize, Netted, Netting, NettingOptions, TradeRows } from './netting.ts';
import { GRID_FROM_ROWS, NO_LOT } from './netting.ts';
import { TradeGrids } from './trade-grids.ts';

/** Which lot of a security a trade belongs in. A Special Trade is in none, and only gives the last price. */
export type LotKey = Pick<Lot, 'tradeDate' | 'settlementDate'> & { readonly state: 'pending' | 'joined' | 'special' };

/** A grid is held to about 130 MB, four at a time. */
const MOST_GRID_CELLS = 2 ** 23;
const MOST_GRIDS = 4;

/**
 * Trades on their way into their lots. A market's lots lie all over memory, and reaching one takes several reads that
 * wait for each other. So the busiest dates are netted in flat grids, and the
 * grids are posted to the lots when somebody looks. The trades of other dates are posted at once.
 */
export class UnpostedTrades {
  private keys: LotKey[] = [];
  private readonly keyNumbers = new Map<string, number>();
  private size: GridSize = { securities: 0, members: 0 };
  /** The lots that have a grid. */
  private readonly inGrids = new Set<number>();
  private netting: Netting | undefined;

  constructor(
    private readonly edit: (security: number) => SecurityTrades,
    private readonly options: NettingOptions = { gridFromRows: GRID_FROM_ROWS, start: (size) => new TradeGrids(size) },
  ) {}

  /** To call before the lots of a batch are numbered. */
  expect(size: GridSize): void {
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

  /** `counts` has the number of rows in each of the batch's lots. */
  add(rows: TradeRows, counts: ReadonlyMap<number, number>): void {
    const { inGrids, options, size } = this;
    for (const [lot, count] of counts) {
      const fits = size.securities * size.members <= MOST_GRID_CELLS && inGrids.size < MOST_GRIDS;
      if (fits && count >= options.gridFromRows && this.keys[lot].state !== 'special') inGrids.add(lot);
    }
    const gridded = [...counts.keys()].filter((lot) => inGrids.has(lot));
    if (inGrids.size > 0) this.netting ??= options.start(size);
    this.netting?.add(rows, gridded);
    if (gridded.length === counts.size) return;
    for (let row = 0; row < rows.lots.length; row++)
      if (rows.lots[row] !== NO_LOT && !inGrids.has(rows.lots[row])) this.postRow(rows, row);
  }

  post(): void {
    if (this.keys.length === 0) return;
    if (this.netting) this.postGrids(this.netting.finish());
    this.netting = undefined;
    this.inGrids.clear();
    this.keys = [];
    this.keyNumbers.clear();
  }

  private postGrids({ grids, last }: Netted): void {
    const pairs = 2 * this.size.members;
    for (let security = 0; security < this.size.securities; security++) {
      for (const { lot, totals, net } of grids) {
        const [trades, quantity, cents] = totals.subarray(3 * security, 3 * security + 3);
        if (trades > 0)
          this.countIn(security, lot, trades, quantity, cents).net.addAll(
            net.subarray(security * pairs, (security + 1) * pairs),
          );
      }
      if (last[2 * security + 1] > 0) this.noteLast(security, last[2 * security + 1] - 1, last[2 * security]);
    }
  }

  private postRow(rows: TradeRows, row: number): void {
    const [lot, security] = [rows.lots[row], rows.securities[rows.cusip[row]]];
    const [quantity, cents] = [rows.quantity[row], rows.cents[row]];
    this.noteLast(security, lot, rows.priceMicros[row]);
    if (this.keys[lot].state === 'special') return;
    const { net } = this.countIn(security, lot, 1, quantity, cents);
    net.add(rows.buyers[rows.buyer[row]], quantity, cents);
    net.add(rows.sellers[rows.seller[row]], -quantity, -cents);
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
