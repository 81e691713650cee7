import { type Lot, lotIn, type SecurityTrades } from './trade-lots.ts';

/** Which lot of a security a trade belongs in. A Special Trade is in none, and only gives the last price. */
export type LotKey = Pick<Lot, 'tradeDate' | 'settlementDate'> & { readonly state: 'pending' | 'joined' | 'special' };

/** A column of codes, and the index in the reference that each code stands for. */
interface Coded {
  readonly codes: Uint16Array;
  readonly indexes: Int32Array;
}

export interface TradeRows {
  /** Each row's number from `numberOf`, or -1 for a row that does not count. */
  readonly lots: Int32Array;
  readonly securities: Coded;
  readonly buyers: Coded;
  readonly sellers: Coded;
  readonly quantity: Float64Array;
  readonly cents: Float64Array;
  readonly priceMicros: Float64Array;
}

/** This many securities' ledgers fit the processor's cache together. */
const BUCKET_BITS = 7;
const BUCKET_SECURITIES = 1 << BUCKET_BITS;
const BUCKET_ROWS = 8192;

/** A row is four doubles wide. The first is read as two words: lot and security, then buyer and seller. */
class Bucket {
  rows = 0;
  amounts = new Float64Array(4 * 16);
  words = new Int32Array(this.amounts.buffer);

  grow(): void {
    const { words } = this;
    this.amounts = new Float64Array(8 * this.amounts.length);
    this.words = new Int32Array(this.amounts.buffer);
    this.words.set(words);
  }
}

/**
 * Trades on their way into their lots. A market's ledgers are far larger than the processor's cache, so posting each
 * trade as it comes would spend nearly all its time waiting for memory. They are sorted into buckets of neighbouring
 * securities instead, and posted a bucket at a time, in their order.
 */
export class UnpostedTrades {
  private buckets: Bucket[] = [];
  private keys: LotKey[] = [];
  private readonly keyNumbers = new Map<string, number>();

  constructor(private readonly edit: (security: number) => SecurityTrades) {}

  numberOf(key: LotKey): number {
    const text = `${key.tradeDate} ${key.settlementDate} ${key.state}`;
    const number = this.keyNumbers.get(text) ?? this.keys.push(key) - 1;
    this.keyNumbers.set(text, number);
    return number;
  }

  add({ lots, securities, buyers, sellers, quantity, cents, priceMicros }: TradeRows): void {
    const { buckets } = this;
    const { codes: securityCodes, indexes: securityIndexes } = securities;
    const { codes: buyerCodes, indexes: buyerIndexes } = buyers;
    const { codes: sellerCodes, indexes: sellerIndexes } = sellers;
    for (let row = 0; row < lots.length; row++) {
      if (lots[row] < 0) continue;
      const security = securityIndexes[securityCodes[row]];
      const index = security >>> BUCKET_BITS;
      while (buckets.length <= index) buckets.push(new Bucket());
      const bucket = buckets[index];
      if (4 * bucket.rows === bucket.amounts.length) this.makeRoom(index);
      const { words, amounts } = bucket;
      const at = 4 * bucket.rows++;
      words[2 * at] = (lots[row] << BUCKET_BITS) | (security & (BUCKET_SECURITIES - 1));
      words[2 * at + 1] = (buyerIndexes[buyerCodes[row]] << 16) | sellerIndexes[sellerCodes[row]];
      amounts[at + 1] = quantity[row];
      amounts[at + 2] = cents[row];
      amounts[at + 3] = priceMicros[row];
    }
  }

  post(): void {
    if (this.keys.length === 0) return;
    for (let index = 0; index < this.buckets.length; index++) this.postBucket(index);
    this.buckets = [];
    this.keys = [];
    this.keyNumbers.clear();
  }

  private makeRoom(index: number): void {
    if (this.buckets[index].rows < BUCKET_ROWS) this.buckets[index].grow();
    else this.postBucket(index);
  }

  private targetOf(security: number, { tradeDate, settlementDate, state }: LotKey) {
    const trades = this.edit(security);
    trades.lastTradeDate = tradeDate;
    if (state === 'special') return { trades, lot: undefined };
    if ((trades.firstTradeDate || tradeDate) >= tradeDate) trades.firstTradeDate = tradeDate;
    return { trades, lot: lotIn(trades, tradeDate, settlementDate, state === 'joined') };
  }

  private postBucket(index: number): void {
    const bucket = this.buckets[index];
    const { words, amounts, rows } = bucket;
    const targets: ReturnType<UnpostedTrades['targetOf']>[] = new Array(BUCKET_SECURITIES);
    const targetWords = new Int32Array(BUCKET_SECURITIES).fill(-1);
    for (let at = 0; at < 4 * rows; at += 4) {
      const word = words[2 * at];
      const offset = word & (BUCKET_SECURITIES - 1);
      if (targetWords[offset] !== word) {
        targetWords[offset] = word;
        targets[offset] = this.targetOf((index << BUCKET_BITS) + offset, this.keys[word >>> BUCKET_BITS]);
      }
      const { trades, lot } = targets[offset];
      trades.lastPriceMicros = amounts[at + 3];
      if (lot === undefined) continue;
      lot.net.transfer(words[2 * at + 1] >>> 16, words[2 * at + 1] & 0xffff, amounts[at + 1], amounts[at + 2]);
      lot.trades++;
      lot.grossQuantity += amounts[at + 1];
      lot.grossCents += amounts[at + 2];
    }
    bucket.rows = 0;
  }
}
