import { exact, sum, toMicros } from '../events/amounts.ts';
import { MAX_ROWS } from '../events/codec/codes.ts';
import { nameAt } from '../events/codec/columns.ts';
import { dueDateOf, impliedPriceMicros, joinsAtOnce, joinsAtOpen, wasDue } from '../events/implied.ts';
import { perDates, type TradeColumns } from '../events/trade-columns.ts';
import type { EventOf, Outcome, RowOf } from '../events/vocabulary.ts';
import { asBooked } from './booked-trades.ts';
import type { CnsAccounts } from './cns-accounts.ts';
import type { NettingOptions } from './netting/netting.ts';
import { NO_LOT } from './netting/netting.ts';
import { valueRows } from './netting/trade-values.ts';
import { type LotKey, UnpostedTrades } from './netting/unposted-trades.ts';
import { convertedPrice } from './prices.ts';
import type { CurrentSubmission, Projection } from './projection.ts';
import { pricedPer, type Reference } from './reference.ts';
import type { SettlementDay } from './settlement-day.ts';
import { MemberPairs } from './storage/member-pairs.ts';
import type { Partitions } from './storage/partitions.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';
import { type Lot, lotIn, type SecurityTrades, tradesCodec } from './trade-lots.ts';

export interface NetTrade {
  readonly cusip: string;
  readonly member: string;
  /** Buys are positive. */
  readonly quantity: number;
  readonly moneyCents: number;
}

/** The gross size of all lots in the books. */
export interface Unsettled {
  readonly quantity: number;
  readonly cents: number;
}

/** Used for every batch, and good until the next. */
const LOTS = new Int32Array(MAX_ROWS);

/** Adds each member's money to its sum, and gives what the net buyers owe. */
function addMoney(net: MemberPairs, sums: Float64Array): number {
  let buysCents = 0;
  for (let at = net.next(0); at >= 0; at = net.next(at + 1)) {
    sums[at] = exact(sums[at] + net.second(at));
    buysCents += Math.max(0, net.second(at));
  }
  return exact(buysCents);
}

/** Trades, netted per member, from their recording to the close of the day that they join. */
export class Trades implements Projection {
  private readonly posted: Partitions<SecurityTrades>;
  private readonly unposted: UnpostedTrades;
  private readonly totals: Records<Unsettled>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    private readonly day: SettlementDay,
    private readonly accounts: CnsAccounts,
    netting: NettingOptions | undefined,
    parent?: Trades,
  ) {
    this.unposted = new UnpostedTrades((index) => this.posted.edit(index), netting);
    this.posted = sections.partitions('trades', tradesCodec, parent?.securities);
    this.totals = sections.records('trade-totals', { quantity: 0, cents: 0 }, parent?.totals);
  }

  /** Brings every lot up to date. Reading does so by itself. */
  post(): void {
    this.unposted.post();
  }

  private get securities(): Partitions<SecurityTrades> {
    this.post();
    return this.posted;
  }

  get unsettled(): Unsettled {
    return this.totals.get();
  }

  /** The securities with a lot that passes the test. */
  cusips(test: (lot: Lot) => boolean = () => true): string[] {
    return this.reference.cusipsAt(this.securities.where(({ lots }) => lots.some(test)));
  }

  lotsIn(cusip: string): readonly Readonly<Lot>[] {
    return this.securities.get(this.reference.cusips.indexOf(cusip))?.lots ?? [];
  }

  /** Each member's net of the security's lots that pass the test. */
  netIn(cusip: string, test: (lot: Lot) => boolean, only?: string): NetTrade[] {
    const { members } = this.reference;
    const onlyIndex = only === undefined ? undefined : members.indexOf(only);
    const trades: NetTrade[] = [];
    const net = this.netOf(cusip, test, onlyIndex);
    const last = onlyIndex ?? members.names.length;
    for (let at = net.next(onlyIndex ?? 0); at >= 0 && at <= last; at = net.next(at + 1))
      trades.push({ cusip, member: members.names[at], quantity: net.first(at), moneyCents: net.second(at) });
    return trades;
  }

  /** Over all securities, for the lots that pass the test: each member's contract money, and what net buyers owe. */
  moneyOf(test: (lot: Lot) => boolean): { byMember: Map<string, number>; netBuysCents: number } {
    const members = this.reference.members.names;
    const sums = new Float64Array(members.length);
    const netBuysCents = sum(this.cusips(test), (cusip) => addMoney(this.netOf(cusip, test), sums));
    const byMember = new Map(members.map((member, index) => [member, sums[index]]));
    return { byMember, netBuysCents };
  }

  lastPriceMicros(cusip: string): number | undefined {
    return this.securities.get(this.reference.cusips.indexOf(cusip))?.lastPriceMicros || undefined;
  }

  /** The earliest trade date of any trade that has been netted in the security. */
  firstTradeDate(cusip: string): string | undefined {
    return this.securities.get(this.reference.cusips.indexOf(cusip))?.firstTradeDate || undefined;
  }

  evolve(outcome: Outcome, { event }: CurrentSubmission): void {
    switch (outcome.type) {
      case 'TradesAccepted':
        if (event?.type === 'TradeBatch') this.accept(asBooked(this.reference, event.rows, outcome), outcome);
        break;
      case 'DayOpened':
        for (const cusip of this.cusips((lot) => lot.settlementDate <= outcome.date))
          if (!outcome.held?.includes(cusip))
            for (const lot of this.edit(cusip).lots) lot.joined = joinsAtOpen(outcome, lot.settlementDate, cusip);
        break;
      case 'DayClosed':
        for (const cusip of this.cusips((lot) => lot.joined)) this.drop(cusip, (lot) => lot.joined);
        break;
      case 'BalanceOrdersNetted':
        this.drop(outcome.cusip, (lot) => lot.joined);
        break;
      case 'SecurityRedeemed':
        this.drop(outcome.cusip, (lot) => !lot.joined);
        break;
      case 'TradesReversed':
        for (const trade of outcome.rows) if (trade.effect !== 'warehouse') this.reverse(trade);
        break;
      case 'LastPriceRestored':
        this.edit(outcome.cusip).lastPriceMicros = toMicros(outcome.price);
        break;
      case 'TradesBooked':
        for (const trade of outcome.rows)
          this.count(trade.cusip, this.book(trade, 1), [1, trade.quantity, Math.abs(trade.moneyCents)]);
        break;
      case 'ObligationsSentToCns':
        this.takeFromWarehouse(outcome);
        break;
      case 'PendingTradesAdjusted':
        for (const { tradeDate, settlementDate, member, quantity } of outcome.rows) {
          const lot = lotIn(this.edit(outcome.cusip), tradeDate, settlementDate, false);
          lot.net.add(this.reference.members.indexOf(member), quantity, 0);
        }
        break;
      case 'SecurityConverted':
        this.convert(outcome);
    }
  }

  private netOf(cusip: string, test: (lot: Lot) => boolean, only?: number): MemberPairs {
    const lots = this.lotsIn(cusip).filter(test);
    if (lots.length === 1) return lots[0].net;
    const net = new MemberPairs();
    for (const lot of lots) lot.net.forEach((member, quantity, cents) => void net.add(member, quantity, cents), only);
    return net;
  }

  private edit(cusip: string): SecurityTrades {
    return this.securities.edit(this.reference.cusips.indexOf(cusip));
  }

  /** Names are looked up once a batch, and each step is then one plain loop over numbers. */
  private accept(batch: TradeColumns, accepted: EventOf<'TradesAccepted'>): void {
    const { columns } = batch;
    const { cusips, members } = this.reference;
    this.unposted.expect({ securities: cusips.names.length, members: members.names.length });
    const securities = cusips.indexesOf(columns.cusip);
    const { lots, counts } = this.lotsOf(batch, accepted);
    const { cents, grossQuantity, grossCents } = valueRows(batch, lots, this.reference.pricedPerOf(securities));
    this.addUnsettled(grossQuantity, grossCents);
    const { quantity, priceMicros, cusip, buyer, seller } = columns;
    const codes = { cusip: cusip.codes, buyer: buyer.codes, seller: seller.codes };
    const indexes = { securities, buyers: members.indexesOf(buyer), sellers: members.indexesOf(seller) };
    this.unposted.add({ lots, quantity, priceMicros, cents, ...codes, ...indexes }, counts);
  }

  /** Each row's lot, and the number of rows in each lot. A trade that joins the open day is posted to A here. */
  private lotsOf(batch: TradeColumns, accepted: EventOf<'TradesAccepted'>) {
    const { tradeDate, settlementDate, special, cusip } = batch.columns;
    const datesAt = perDates(batch, (traded, named) => {
      const due = dueDateOf(accepted, traded, named);
      const lot = (state: LotKey['state']) => this.unposted.numberOf({ tradeDate: traded, settlementDate: due, state });
      return {
        due,
        isDue: wasDue(accepted, due),
        pending: lot('pending'),
        joined: lot('joined'),
        special: lot('special'),
      };
    });
    const lots = LOTS.subarray(0, batch.length);
    const areAlike = tradeDate.names.length === 1 && settlementDate.names.length === 1 && !special && !datesAt(0).isDue;
    lots.fill(areAlike ? datesAt(0).pending : 0);
    for (const row of accepted.skipped) lots[row] = NO_LOT;
    if (areAlike) return { lots, counts: new Map([[datesAt(0).pending, lots.length - accepted.skipped.length]]) };

    const counts: number[] = [];
    for (let row = 0; row < lots.length; row++) {
      if (lots[row] === NO_LOT) continue;
      const dates = datesAt(row);
      if (special?.[row] === 1) lots[row] = dates.special;
      else if (dates.isDue && joinsAtOnce(accepted, dates.due, this.reference.security(nameAt(cusip, row)))) {
        lots[row] = dates.joined;
        const { buyer, seller, quantity } = batch.columns;
        this.postToA(nameAt(cusip, row), nameAt(buyer, row), nameAt(seller, row), quantity[row]);
      } else lots[row] = dates.pending;
      counts[lots[row]] = (counts[lots[row]] ?? 0) + 1;
    }
    return { lots, counts: new Map(counts.flatMap((count, lot) => [[lot, count]])) };
  }

  private postToA(cusip: string, buyer: string, seller: string, quantity: number): void {
    if (buyer === seller) return;
    this.accounts.post({ cusip, member: buyer }, 'A', quantity, this.day.ordinal);
    this.accounts.post({ cusip, member: seller }, 'A', -quantity, this.day.ordinal);
  }

  private takeFromWarehouse({ date, joins, rows }: EventOf<'ObligationsSentToCns'>): void {
    const { members } = this.reference;
    for (const item of rows) {
      const { cusip, deliverer, receiver, quantity, moneyCents } = item;
      const security = this.edit(cusip);
      const lot = lotIn(security, date, joins, false);
      lot.net.add(members.indexOf(receiver), quantity, moneyCents);
      lot.net.add(members.indexOf(deliverer), -quantity, -moneyCents);
      lot.trades++;
      lot.grossQuantity += quantity;
      lot.grossCents += moneyCents;
      this.addUnsettled(quantity, moneyCents);
      security.lastPriceMicros ||= impliedPriceMicros(item, pricedPer(this.reference.security(cusip)));
    }
  }

  private addUnsettled(quantity: number, cents: number): void {
    this.totals.set(0, {
      quantity: exact(this.unsettled.quantity + quantity),
      cents: exact(this.unsettled.cents + cents),
    });
  }

  private book(trade: RowOf<'TradesBooked'>, direction: 1 | -1): Lot {
    const { cusip, buyer, seller, quantity, moneyCents, joined = false } = trade;
    const lot = lotIn(this.edit(cusip), trade.tradeDate, trade.settlementDate, joined);
    lot.net.add(this.reference.members.indexOf(buyer), direction * quantity, direction * moneyCents);
    lot.net.add(this.reference.members.indexOf(seller), -direction * quantity, -direction * moneyCents);
    if (joined) this.postToA(cusip, buyer, seller, direction * quantity);
    return lot;
  }

  private reverse(trade: RowOf<'TradesReversed'>): void {
    const { cusip, quantity, moneyCents } = trade;
    const lot = this.book(trade, -1);
    // A lot's gross shares are not converted by a split, so the trade may now be more than they are.
    this.count(
      cusip,
      lot,
      trade.effect === 'opposed'
        ? [1, quantity, moneyCents]
        : [-Math.min(1, lot.trades), -Math.min(quantity, lot.grossQuantity), -Math.min(moneyCents, lot.grossCents)],
    );
  }

  private count(cusip: string, lot: Lot, [trades, shares, cents]: readonly number[]): void {
    lot.trades += trades;
    lot.grossQuantity += shares;
    lot.grossCents += cents;
    this.addUnsettled(shares, cents);
    if (lot.trades === 0 && lot.net.isEmpty()) this.drop(cusip, (each) => each === lot);
  }

  private drop(cusip: string, goes: (lot: Lot) => boolean): void {
    const index = this.reference.cusips.indexOf(cusip);
    const { lots, ...rest } = this.securities.get(index) ?? tradesCodec.empty();
    for (const lot of lots) if (goes(lot)) this.addUnsettled(-lot.grossQuantity, -lot.grossCents);
    this.securities.set(index, tradesCodec.copy({ ...rest, lots: lots.filter((lot) => !goes(lot)) }));
  }

  private convert(conversion: EventOf<'SecurityConverted'>): void {
    const old = this.edit(conversion.cusip);
    if (conversion.newCusip === conversion.cusip) {
      const tradedSince = old.lastTradeDate >= conversion.effective;
      if (old.lastPriceMicros > 0 && !tradedSince)
        old.lastPriceMicros = convertedPrice(old.lastPriceMicros, conversion);
      return;
    }
    const successor = this.edit(conversion.newCusip);
    // An acquirer's trading is its own.
    if (!conversion.merger) {
      if (successor.lastPriceMicros === 0)
        Object.assign(successor, { lastPriceMicros: old.lastPriceMicros, lastTradeDate: old.lastTradeDate });
      successor.firstTradeDate = [successor.firstTradeDate, old.firstTradeDate].filter(Boolean).sort()[0] ?? '';
    }
    for (const lot of old.lots.splice(0)) {
      const merged = lotIn(successor, lot.tradeDate, lot.settlementDate, lot.joined);
      merged.trades += lot.trades;
      merged.grossQuantity += lot.grossQuantity;
      merged.grossCents += lot.grossCents;
      lot.net.forEach((member, ...pair) => void merged.net.add(member, ...pair));
    }
  }
}

export const allLots = (trades: Trades): Readonly<Lot>[] => trades.cusips().flatMap((cusip) => trades.lotsIn(cusip));
