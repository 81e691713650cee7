// Booking what `carry` finds for contracts that arrive late or are undone. An undone contract is its own opposite. They
// are gathered, so that a batch restates each dividend once, and the result is the same however they were batched.

import { MICROS_PER_CENT, toMicros, valueCents } from '../../../events/amounts.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { comingDate } from '../day/today.ts';
import { posted, Tally } from '../tally.ts';
import type { Parties } from './action-cash.ts';
import { ActionCash } from './action-cash.ts';
import type { LotDates } from './adding-shares.ts';
import { addShares, addToLot } from './adding-shares.ts';
import type { Course, Owed, Payment, Shares } from './carry.ts';
import { carry } from './carry.ts';
import { restateEntitlements, withSides } from './entitlements.ts';
import { hasBeenRedeemed, redeemLatecomers, redemptionOf } from './redemptions.ts';
import type { MemberQuantity } from './whole-shares.ts';

export interface LateContract extends Parties, Shares {
  readonly course: Course;
  /** Where its own shares are: in a pending lot, in a warehouse item, or else in the positions. */
  readonly place: LotDates | 'item' | 'positions';
}

type Reason = 'split' | 'distribution';

export class CatchUp {
  private readonly entitled = new Map<Entitlements, Tally>();
  private readonly cash = new Map<string, ActionCash>();
  private readonly shares = new Map<string, { cusip: string; lot?: LotDates; reason: Reason; sides: Tally }>();

  private readonly redeemed = new Map<string, Tally>();

  constructor(private readonly books: Books) {}

  /** Notes all that the contract is owed but its own shares, which it gives for the caller to book. */
  add(contract: LateContract): Owed {
    const { buyer, seller, course, place } = contract;
    const owed = carry(this.books, { cusip: contract.cusip, quantity: contract.quantity }, course);
    for (const { dividend, quantity } of owed.entitled) {
      this.entitle(dividend, { member: buyer, quantity });
      this.entitle(dividend, { member: seller, quantity: -quantity });
    }
    for (const shares of owed.earned) {
      this.move(contract, shares, 'positions', 'distribution');
      this.redeem(contract, shares, 'positions');
    }
    for (const payment of owed.payments) {
      const { dividend, terms } = payment.action;
      // An item's conversions are the warehouse's to pay for.
      if (place === 'item' && course.lineage.some(({ terms: own, dividend }) => own === terms && !dividend)) continue;
      for (const parties of this.cashOf(payment.action).add(contract, payment)) {
        const share = { ...parties, cusip: terms.newCusip, quantity: 1, course: payment.onward };
        const where = dividend || place === 'item' ? 'positions' : place;
        this.move(parties, this.add({ ...share, place: where }).own, where);
      }
    }
    if (place !== 'item') this.redeem(contract, owed.own, place);
    return owed;
  }

  entitle(dividend: Entitlements, { member, quantity }: MemberQuantity): void {
    const sides = this.entitled.get(dividend) ?? new Tally(this.books);
    this.entitled.set(dividend, sides);
    sides.add(member, quantity);
  }

  /**
   * Shares in a security that has ended are closed for cash afterwards, as one net. Where that must be rounded, the cent would
   * depend on the batch, so each contract's are closed here.
   */
  private redeem({ buyer, seller }: Parties, { cusip, quantity }: Shares, place: LotDates | 'positions'): void {
    const price = hasBeenRedeemed(this.books, cusip) && redemptionOf(this.books, cusip)?.price;
    const per = pricedPer(this.books.reference.security(cusip));
    if (!price || toMicros(price) % (MICROS_PER_CENT * per) === 0) return;
    const cash = this.redeemed.get(cusip) ?? new Tally(this.books);
    this.redeemed.set(cusip, cash);
    cash.add(buyer, -valueCents(quantity, toMicros(price), per));
    cash.add(seller, valueCents(quantity, toMicros(price), per));
    this.move({ buyer, seller }, { cusip, quantity: -quantity }, place);
  }

  /** Notes shares that the seller owes the buyer, with no money. */
  move(
    { buyer, seller }: Parties,
    { cusip, quantity }: Shares,
    place: LotDates | 'positions',
    reason: Reason = 'split',
  ): void {
    if (quantity === 0) return;
    const lot = place === 'positions' ? undefined : place;
    const key = `${cusip} ${lot?.tradeDate} ${lot?.settlementDate} ${reason}`;
    const entry = this.shares.get(key) ?? { cusip, lot, reason, sides: new Tally(this.books) };
    this.shares.set(key, entry);
    entry.sides.add(buyer, quantity);
    entry.sides.add(seller, -quantity);
  }

  *outcomes(why: string): Generator<Outcome> {
    const { books } = this;
    for (const [dividend, sides] of this.entitled)
      yield* restateEntitlements(
        books,
        dividend,
        { ...dividend, rows: withSides(books, dividend.rows, sides.quantities()) },
        why,
      );
    for (const cash of this.cash.values()) yield* cash.outcomes();
    for (const [cusip, cash] of this.redeemed)
      yield* posted(cash, 0, { line: 'miscellaneous', reason: 'redemption', cusip });
    for (const { cusip, lot, reason, sides } of this.shares.values())
      yield* lot
        ? addToLot(cusip, lot, sides.quantities(), reason)
        : addShares(books, cusip, sides.quantities(), reason, comingDate(books));
    const moved = [...new Set([...this.shares.values()].map(({ cusip }) => cusip))];
    yield* redeemLatecomers(
      books,
      moved.map((cusip) => ({ index: books.reference.cusips.indexOf(cusip) })),
    );
    for (const cusip of moved) yield* shrinkNotices(books, cusip);
  }

  private cashOf(action: Payment['action']): ActionCash {
    const key = `${action.cusip} ${action.name}`;
    const cash = this.cash.get(key) ?? new ActionCash(this.books, action);
    this.cash.set(key, cash);
    return cash;
  }
}
