// One asking of the trades report: which rows it wants, and the rows that the trades it has met give rise to.

import type { Fate, Fates } from '../../engine/findings/fates.ts';
import type { ValueRow } from '../blocks.ts';
import type { Query } from '../report.ts';
import { forwards, type LotEntry, type Reversal } from './entries.ts';

/** All that a row owes to what happened after it was handed in. Many rows share one. */
export interface TradeState {
  readonly status: Fate['status'] | 'refused' | 'repeated' | 'reversed';
  readonly settlementDate: string | undefined;
  /** The day that it is listed under. */
  readonly day: string;
  readonly joined?: string;
  readonly newCusip?: string;
  readonly code?: string;
  readonly controlNumber?: string;
}

export const stateOf = (
  { status, day, cusip }: Fate,
  entry: Pick<LotEntry, 'cusip' | 'settlementDate'>,
): TradeState => ({
  status,
  day,
  settlementDate: entry.settlementDate,
  joined: status === 'netted' || status === 'warehouse' ? day : undefined,
  newCusip: cusip === entry.cusip ? undefined : cusip,
});

export class Inquiry {
  /** Entries that come to light in the batches, and are given after them. */
  private readonly found: LotEntry[] = [];
  private readonly offsetting = new Set<Reversal>();
  private readonly byTradeDate = new Map<string, Map<string, Reversal>>();

  constructor(
    readonly query: Query,
    readonly fates: Fates,
    private readonly reversals: readonly Reversal[],
    private readonly firstDay: string,
  ) {
    for (const reversal of reversals) {
      const byId = this.byTradeDate.get(reversal.tradeDate) ?? new Map<string, Reversal>();
      this.byTradeDate.set(reversal.tradeDate, byId.set(reversal.tradeId, reversal));
    }
  }

  reversalsOf(tradeDate: string): ReadonlyMap<string, Reversal> | undefined {
    return this.byTradeDate.get(tradeDate);
  }

  /** A trade that is held past its date is listed under that too, as pending. */
  wants({ status, day, settlementDate, newCusip }: TradeState, tradedAs: string | undefined): boolean {
    const { cusip } = this.query.filter;
    const { date } = this.query.days;
    if (cusip !== undefined && cusip !== tradedAs && cusip !== newCusip) return false;
    return date === undefined
      ? day >= this.firstDay
      : day === date || (status === 'pending' && settlementDate === date);
  }

  add(entry: LotEntry): void {
    if (entry.quantity !== 0) this.found.push(forwards(entry));
  }

  /** Where a trade and its opposite share a lot neither counts, but for what splits in between have added to it. */
  reverse(state: TradeState, quantity: number, reversal: Reversal): TradeState {
    const reversed: TradeState = { ...state, status: 'reversed' };
    if (reversal.effect === 'warehouse') return reversed;
    const opposite = this.fates.of(reversal);
    if (opposite.status !== state.status || opposite.day !== state.day)
      return this.isInTheBooks(state) ? state : reversed;
    this.offsetting.add(reversal);
    this.add({ ...reversal, kind: 'split', quantity: reversal.quantity - quantity, moneyCents: 0 });
    return reversed;
  }

  /** For after the last batch. A trade that was cancelled needs no second row to say so. */
  *lastRows(): Generator<ValueRow> {
    yield* this.rowsOf(this.found);
    for (const reversal of this.reversals) {
      if (reversal.effect === 'warehouse') continue;
      if (!this.offsetting.has(reversal)) yield* this.rowsOf([reversal]);
      else if (reversal.effect === 'opposed') yield* this.rowsOf([reversal], 'reversed');
    }
  }

  *rowsOf(entries: readonly LotEntry[], status?: TradeState['status']): Generator<ValueRow> {
    const { member, tradeId } = this.query.filter;
    for (const entry of entries) {
      if (member !== undefined && member !== entry.buyer && member !== entry.seller) continue;
      if (tradeId !== undefined && tradeId !== entry.tradeId) continue;
      const state = stateOf(this.fates.of(entry), entry);
      if (!this.wants(state, entry.cusip)) continue;
      yield {
        ...entry,
        money: entry.moneyCents,
        status: status ?? state.status,
        joined: state.joined,
        cusip: state.newCusip ?? entry.cusip,
        tradedAs: state.newCusip && entry.cusip,
      };
    }
  }

  private isInTheBooks({ status, day }: TradeState): boolean {
    const { books, isClose } = this.query.view;
    return status === 'pending' || (status === 'netted' && day === (isClose ? books.day.latest : books.day.open)?.date);
  }
}
