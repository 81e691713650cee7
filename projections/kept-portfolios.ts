import { ByteReader, ByteWriter } from '../events/codec/bytes.ts';
import { viewIntegers, writeIntegers } from '../events/codec/integers.ts';
import { dayNumber } from '../events/dates.ts';
import { keptContracts } from '../events/implied.ts';
import type { Outcome } from '../events/vocabulary.ts';
import type { CnsAccounts } from './cns-accounts.ts';
import type { ObligationWarehouse } from './obligation-warehouse.ts';
import { contractsIn } from './open-contracts.ts';
import type { Prices } from './prices.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { MemberPairs } from './storage/member-pairs.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';
import type { Trades } from './trades.ts';

/** The books that portfolios are read from. */
interface Holdings {
  readonly reference: Reference;
  readonly accounts: CnsAccounts;
  readonly trades: Trades;
  readonly warehouse: ObligationWarehouse;
  readonly prices: Prices;
}

/** One security's holders at a close. Members go by their index in the reference. */
export interface Holders {
  readonly cusip: string;
  readonly priceMicros: number;
  /** A member and its net quantity, in turn. Overwritten by the next security's. */
  readonly pairs: ArrayLike<number>;
}

/** The latest close dated on or before the day; with none, the price of the last trade. */
export const marginPrice = ({ prices, trades }: Holdings, cusip: string, day: number): number | undefined =>
  prices.closeBefore(cusip, day + 1)?.priceMicros ??
  trades.lastPriceMicros(cusip) ??
  prices.historyOf(cusip)?.pricesMicros[0];

/** What `PortfoliosKept` keeps: each member's net in each security. They are packed, as they are seldom read. */
export function portfoliosAt(books: Holdings, date: string): Uint8Array {
  const { reference, accounts, trades, warehouse } = books;
  const net = new Float64Array(reference.members.names.length);
  const pairs = new Float64Array(2 * net.length);

  const addAll = (pairs: MemberPairs): void => {
    for (let at = pairs.next(0); at >= 0; at = pairs.next(at + 1)) net[at] += pairs.first(at);
  };
  const day = dayNumber(date);
  const out = new ByteWriter();
  for (const [index, cusip] of reference.cusips.names.entries()) {
    const lots = trades.lotsIn(cusip);
    if (lots.length === 0 && !accounts.hasPositions(cusip) && !warehouse.hasItems(cusip)) continue;
    for (const pairs of accounts.pairsOutsideE(cusip)) addAll(pairs);
    const { isPending, balanceOrders } = contractsIn(warehouse, cusip, keptContracts(date));
    for (const lot of lots) if (isPending(lot)) addAll(lot.net);
    for (const { receiver, deliverer, quantity } of balanceOrders) {
      net[reference.members.indexOf(receiver)] += quantity;
      net[reference.members.indexOf(deliverer)] -= quantity;
    }
    let length = 0;
    for (let member = 0; member < net.length; member++) {
      if (net[member] === 0) continue;
      pairs[length++] = member;
      pairs[length++] = net[member];
      net[member] = 0;
    }
    if (length === 0) continue;
    for (const field of [index, marginPrice(books, cusip, day) ?? 0, length]) out.unsigned(field);
    writeIntegers(out, pairs.subarray(0, length));
  }
  return out.finish();
}

export function* holdersIn({ reference }: Holdings, portfolios: Uint8Array): Generator<Holders> {
  for (const input = new ByteReader(portfolios); input.remaining > 0; ) {
    const [cusip, priceMicros] = [reference.cusips.names[input.unsigned()], input.unsigned()];
    yield { cusip, priceMicros, pairs: viewIntegers(input, input.unsigned()) };
  }
}

const bytesCodec: Codec<Uint8Array> = {
  empty: () => new Uint8Array(),
  copy: (bytes) => bytes,
  write: (out, bytes) => out.raw(bytes),
  read: (input) => input.raw(input.remaining),
};

interface Kept {
  readonly date: string;
  readonly horizon: string;
  readonly slot: number;
}

/** For the backtest: the portfolios of the last few closes, kept until the prices that judge their margin are known. */
export class KeptPortfolios implements Projection {
  private readonly slots: Partitions<Uint8Array>;
  private readonly index: Records<{ kept: Kept[] }>;

  constructor(
    sections: SnapshotSections,
    private readonly books: Holdings,
    parent?: KeptPortfolios,
  ) {
    this.slots = sections.partitions('kept-portfolios', bytesCodec, parent?.slots);
    this.index = sections.records('kept-portfolio-days', { kept: [] }, parent?.index);
  }

  /** Oldest first. */
  all(): (Kept & { portfolios: Uint8Array })[] {
    return this.index
      .get()
      .kept.map((each) => ({ ...each, portfolios: this.slots.get(each.slot) ?? bytesCodec.empty() }));
  }

  evolve(outcome: Outcome): void {
    if (outcome.type === 'PortfoliosKept') {
      const { date, horizon } = outcome;
      const { kept } = this.index.get();
      let slot = 0;
      while (kept.some((each) => each.slot === slot)) slot++;
      this.slots.set(slot, portfoliosAt(this.books, date));
      this.index.set(0, { kept: [...kept, { date, horizon, slot }] });
    } else if (outcome.type === 'PortfoliosJudged') {
      const { kept } = this.index.get();
      for (const { date, slot } of kept) if (date === outcome.date) this.slots.set(slot, undefined);
      this.index.set(0, { kept: kept.filter(({ date }) => date !== outcome.date) });
    }
  }
}
