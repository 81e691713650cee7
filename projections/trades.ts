import { divideRounded, exact, MICROS_PER_CENT, sum } from '../events/amounts.ts';
import { nameAt } from '../events/codec/columns.ts';
import { perDates, type TradeColumns } from '../events/trade-columns.ts';
import type { EventOf, Outcome, RowOf } from '../events/vocabulary.ts';
import { asBooked } from './booked-trades.ts';
import type { CnsAccounts } from './cns-accounts.ts';
import { loadAmounts, loadIndexes, ROWS } from './netting/trade-rows.ts';
import { type LotKey, UnpostedTrades } from './netting/unposted-trades.ts';
import { convertedPrice } from './prices.ts';
import type { InHand, Projection } from './projection.ts';
import { pricedPer, type Reference } from './reference.ts';
import type { SettlementDay } from './settlement-day.ts';
import { Ledger } from './storage/ledger.ts';
import type { Partitions } from './storage/partitions.ts';
import type { Records } from './storage/records.ts';
import type { Shelf } from './storage/shelf.ts';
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

function impliedPrice(moneyCents: number, quantity: number, per: number): number {
  return exact(Number(divideRounded(BigInt(moneyCents) * BigInt(MICROS_PER_CENT * per), BigInt(quantity))));
}

/** Adds each member's money to its sum, and gives what the net buyers owe. */
function addMoney(net: Ledger, sums: Float64Array): number {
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
  private readonly unposted = new UnpostedTrades((index) => this.posted.edit(index));
  private readonly totals: Records<Unsettled>;

  constructor(
    shelf: Shelf,
    private readonly reference: Reference,
    private readonly day: SettlementDay,
    private readonly accounts: CnsAccounts,
    parent?: Trades,
  ) {
    this.posted = shelf.partitions('trades', tradesCodec, parent?.securities);
    this.totals = shelf.records('trade-totals', { quantity: 0, cents: 0 }, parent?.totals);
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

  evolve(outcome: Outcome, { event }: InHand): void {
    switch (outcome.type) {
      case 'TradesAccepted':
        if (event.type === 'TradeBatch') this.accept(asBooked(this.reference, event.rows, outcome), outcome);
        break;
      case 'DayOpened':
        for (const cusip of this.cusips((lot) => lot.settlementDate <= outcome.date)) {
          if (outcome.held?.includes(cusip)) continue;
          for (const lot of this.edit(cusip).lots) lot.joined = lot.settlementDate <= outcome.date;
        }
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

  private netOf(cusip: string, test: (lot: Lot) => boolean, only?: number): Ledger {
    const lots = this.lotsIn(cusip).filter(test);
    if (lots.length === 1) return lots[0].net;
    const net = new Ledger();
    for (const lot of lots) lot.net.forEach((member, quantity, cents) => void net.add(member, quantity, cents), only);
    return net;
  }

  private edit(cusip: string): SecurityTrades {
    return this.securities.edit(this.reference.cusips.indexOf(cusip));
  }

  /** The hot path: names are looked up once a batch, and each step is then one plain loop over numbers. */
  private accept(batch: TradeColumns, accepted: EventOf<'TradesAccepted'>): void {
    const { cusip, buyer, seller } = batch.columns;
    const { cusips, members } = this.reference;
    this.unposted.expect({ securities: cusips.names.length, members: members.names.length });
    const indexes = cusips.indexesOf(cusip);
    this.loadLots(batch, accepted);
    const gross = loadAmounts(batch, this.reference.pricedPerOf(indexes));
    this.addUnsettled(gross.quantity, gross.cents);
    loadIndexes(cusip, indexes, ROWS.securities);
    loadIndexes(buyer, members.indexesOf(buyer), ROWS.buyers);
    loadIndexes(seller, members.indexesOf(seller), ROWS.sellers);
    this.unposted.add(batch.length);
  }

  private loadLots(batch: TradeColumns, { skipped, regularWay, joinedThrough, held }: EventOf<'TradesAccepted'>): void {
    const { tradeDate, settlementDate, special } = batch.columns;
    const regular = new Map(regularWay.map((dates) => [dates.tradeDate, dates.settlementDate]));
    const lotsFor = perDates(batch, (traded, named) => {
      const due = named || regular.get(traded);
      if (due === undefined) throw new Error(`the trades of ${traded} were given no settlement date`);
      const lot = (state: LotKey['state']) => this.unposted.numberOf({ tradeDate: traded, settlementDate: due, state });
      return {
        pending: lot('pending'),
        special: lot('special'),
        joined: due <= (joinedThrough ?? '') ? lot('joined') : undefined,
      };
    });
    const lots = ROWS.lots.subarray(0, batch.length).fill(0);
    const allAlike = tradeDate.names.length === 1 && settlementDate.names.length === 1 && !special;
    if (allAlike && lotsFor(0).joined === undefined) lots.fill(lotsFor(0).pending);
    for (const row of skipped) lots[row] = -1;
    if (allAlike && lotsFor(0).joined === undefined) return;
    for (let row = 0; row < lots.length; row++) {
      if (lots[row] < 0) continue;
      const { pending, joined, special: apart } = lotsFor(row);
      lots[row] =
        special?.[row] === 1 ? apart : joined !== undefined && this.joinAtOnce(batch, row, held) ? joined : pending;
    }
  }

  /** Posts a trade that is due already to both members' A, if its security settles there. */
  private joinAtOnce({ columns }: TradeColumns, row: number, held?: readonly string[]): boolean {
    const [cusip, buyer, seller] = [
      nameAt(columns.cusip, row),
      nameAt(columns.buyer, row),
      nameAt(columns.seller, row),
    ];
    if (!this.reference.security(cusip).cnsEligible || held?.includes(cusip)) return false;
    if (buyer === seller) return true;
    this.accounts.post({ cusip, member: buyer }, 'A', columns.quantity[row], this.day.ordinal);
    this.accounts.post({ cusip, member: seller }, 'A', -columns.quantity[row], this.day.ordinal);
    return true;
  }

  private takeFromWarehouse({ date, joins, rows }: EventOf<'ObligationsSentToCns'>): void {
    const { members } = this.reference;
    for (const { cusip, deliverer, receiver, quantity, moneyCents } of rows) {
      const security = this.edit(cusip);
      const lot = lotIn(security, date, joins, false);
      lot.net.add(members.indexOf(receiver), quantity, moneyCents);
      lot.net.add(members.indexOf(deliverer), -quantity, -moneyCents);
      lot.trades++;
      lot.grossQuantity += quantity;
      lot.grossCents += moneyCents;
      this.addUnsettled(quantity, moneyCents);
      // Nothing enters CNS without a price, so the item stands in for a last trade.
      security.lastPriceMicros ||= impliedPrice(moneyCents, quantity, pricedPer(this.reference.security(cusip)));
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
    for (const [member, sign] of [
      [buyer, direction],
      [seller, -direction],
    ] as const) {
      lot.net.add(this.reference.members.indexOf(member), sign * quantity, sign * moneyCents);
      if (joined && buyer !== seller) this.accounts.post({ cusip, member }, 'A', sign * quantity, this.day.ordinal);
    }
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
    if (successor.lastPriceMicros === 0)
      Object.assign(successor, { lastPriceMicros: old.lastPriceMicros, lastTradeDate: old.lastTradeDate });
    successor.firstTradeDate = [successor.firstTradeDate, old.firstTradeDate].filter(Boolean).sort()[0] ?? '';
    for (const lot of old.lots.splice(0)) {
      const merged = lotIn(successor, lot.tradeDate, lot.settlementDate, lot.joined);
      merged.trades += lot.trades;
      merged.grossQuantity += lot.grossQuantity;
      merged.grossCents += lot.grossCents;
      lot.net.forEach((member, ...pair) => void merged.net.add(member, ...pair));
    }
  }
}
