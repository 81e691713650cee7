import { type Lot, lotIn, type SecurityTrades } from '../trade-lots.ts';
import { type GridSize, type Netting, nettingPlace } from './trade-grids.ts';
import { loadedRows, ROWS } from './trade-rows.ts';

/** Which lot of a security a trade belongs in. A Special Trade is in none, and only gives the last price. */
export type LotKey = Pick<Lot, 'tradeDate' | 'settlementDate'> & { readonly state: 'pending' | 'joined' | 'special' };

const { lots, securities, buyers, sellers, quantity, cents, priceMicros } = ROWS;

/** A grid pays only for large batches, and is held to about 130 MB, four at a time. */
const GRID_FROM_ROWS = 2048;
const MOST_GRID_CELLS = 2 ** 23;
const MOST_GRIDS = 4;

/**
 * Trades on their way into their lots. A market's ledgers lie all over memory, and reaching one takes several reads
 * that wait for each other. Large batches are netted in one flat grid instead, where the processor can overlap its
 * reads, and the grid is posted to the ledgers when somebody looks.
 */
export class UnpostedTrades {
  private keys: LotKey[] = [];
  private readonly keyNumbers = new Map<string, number>();
  private size: GridSize = { securities: 0, members: 0 };
  private netting: Netting | undefined;

  constructor(private readonly edit: (security: number) => SecurityTrades) {}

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

  /** Takes in the loaded rows, whose lots are numbers from `numberOf`. */
  add(length: number): void {
    const { size } = this;
    const fits = size.securities * size.members <= MOST_GRID_CELLS && this.keys.length <= MOST_GRIDS;
    if (!fits || length < GRID_FROM_ROWS) {
      this.postGrids();
      for (let row = 0; row < length; row++) if (lots[row] >= 0) this.postRow(row);
      return;
    }
    this.netting ??= nettingPlace.start(size);
    this.netting.add(
      loadedRows(length),
      this.keys.flatMap(({ state }, number) => (state === 'special' ? [] : number)),
    );
  }

  post(): void {
    if (this.keys.length === 0) return;
    this.postGrids();
    this.keys = [];
    this.keyNumbers.clear();
  }

  private postGrids(): void {
    if (!this.netting) return;
    const { grids, last } = this.netting.finish();
    this.netting = undefined;
    const pairs = 2 * this.size.members;
    for (let security = 0; security < this.size.securities; security++) {
      for (const [number, { totals, net }] of grids) {
        const [trades, quantity, cents] = totals.subarray(3 * security, 3 * security + 3);
        if (trades === 0) continue;
        const lot = this.countIn(security, number, trades, quantity, cents);
        lot.net.addAll(net.subarray(security * pairs, (security + 1) * pairs));
      }
      if (last[2 * security + 1] > 0) this.noteLast(security, last[2 * security + 1] - 1, last[2 * security]);
    }
  }

  private postRow(row: number): void {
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
