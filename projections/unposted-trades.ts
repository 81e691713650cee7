import { type Lot, lotIn, type SecurityTrades } from './trade-lots.ts';

/** Which lot of a security a trade belongs in. A Special Trade is in none, and only gives the last price. */
export type LotKey = Pick<Lot, 'tradeDate' | 'settlementDate'> & { readonly state: 'pending' | 'joined' | 'special' };

/** This many securities' ledgers fit the processor's cache together. */
const BUCKET_BITS = 6;
const BUCKET_SECURITIES = 1 << BUCKET_BITS;
const BUCKET_ROWS = 8192;

class Bucket {
  rows = 0;
  /** A row is security, lot, buyer, seller; and quantity, cents, price. */
  names = new Int32Array(4 * 16);
  amounts = new Float64Array(3 * 16);

  grow(): void {
    const { names, amounts } = this;
    this.names = new Int32Array(8 * names.length);
    this.amounts = new Float64Array(8 * amounts.length);
    this.names.set(names);
    this.amounts.set(amounts);
  }
}

/**
 * Trades on their way into their lots. A market's ledgers are far larger than the processor's cache, so posting each
 * trade as it comes would spend nearly all its time waiting for memory. They are sorted into buckets of neighbouring
 * securities instead, and posted a bucket at a time, in their order.
 */
export class UnpostedTrades {
  private buckets: (Bucket | undefined)[] = [];
  private keys: LotKey[] = [];
  private readonly keyNumbers = new Map<string, number>();

  constructor(private readonly edit: (security: number) => SecurityTrades) {}

  numberOf(key: LotKey): number {
    const text = `${key.tradeDate} ${key.settlementDate} ${key.state}`;
    const number = this.keyNumbers.get(text) ?? this.keys.push(key) - 1;
    this.keyNumbers.set(text, number);
    return number;
  }

  add(
    security: number,
    lot: number,
    buyer: number,
    seller: number,
    quantity: number,
    cents: number,
    priceMicros: number,
  ): void {
    const bucket = this.buckets[security >>> BUCKET_BITS] ?? this.open(security >>> BUCKET_BITS);
    if (4 * bucket.rows === bucket.names.length) {
      if (bucket.rows < BUCKET_ROWS) bucket.grow();
      else this.postBucket(bucket);
    }
    const { names, amounts } = bucket;
    const row = bucket.rows++;
    names[4 * row] = security;
    names[4 * row + 1] = lot;
    names[4 * row + 2] = buyer;
    names[4 * row + 3] = seller;
    amounts[3 * row] = quantity;
    amounts[3 * row + 1] = cents;
    amounts[3 * row + 2] = priceMicros;
  }

  post(): void {
    if (this.keys.length === 0) return;
    for (const bucket of this.buckets) if (bucket) this.postBucket(bucket);
    this.buckets = [];
    this.keys = [];
    this.keyNumbers.clear();
  }

  private open(index: number): Bucket {
    while (this.buckets.length < index) this.buckets.push(undefined);
    this.buckets[index] = new Bucket();
    return this.buckets[index];
  }

  private postBucket(bucket: Bucket): void {
    const { names, amounts, rows } = bucket;
    const targets = new Array<{ number: number; security: SecurityTrades; lot: Lot | undefined } | undefined>(
      BUCKET_SECURITIES,
    ).fill(undefined);
    for (let row = 0; row < rows; row++) {
      const index = names[4 * row];
      const number = names[4 * row + 1];
      let target = targets[index % BUCKET_SECURITIES];
      if (target === undefined || target.number !== number) {
        const { tradeDate, settlementDate, state } = this.keys[number];
        const security = this.edit(index);
        security.lastTradeDate = tradeDate;
        if (state !== 'special' && (security.firstTradeDate || tradeDate) >= tradeDate)
          security.firstTradeDate = tradeDate;
        target = {
          number,
          security,
          lot: state === 'special' ? undefined : lotIn(security, tradeDate, settlementDate, state === 'joined'),
        };
        targets[index % BUCKET_SECURITIES] = target;
      }
      target.security.lastPriceMicros = amounts[3 * row + 2];
      const { lot } = target;
      if (lot === undefined) continue;
      const quantity = amounts[3 * row];
      const cents = amounts[3 * row + 1];
      lot.net.add(names[4 * row + 2], quantity, cents);
      lot.net.add(names[4 * row + 3], -quantity, -cents);
      lot.trades++;
      lot.grossQuantity += quantity;
      lot.grossCents += cents;
    }
    bucket.rows = 0;
  }
}
