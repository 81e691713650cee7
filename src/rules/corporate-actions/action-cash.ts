// The money of one action in CNS: its cash for each share, and cash in lieu of fractions (Procedure VII.G.2, H.4(a)).
// Each member's fractions are kept for a while, so that contracts which come or go later add up to whole shares [A].

import { MICROS_PER_CENT, roundEach, toMicros } from '../../../events/amounts.ts';
import { canonicalJson } from '../../../events/codec/json.ts';
import { addDays } from '../../../events/dates.ts';
import type { Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { convertedPrice } from '../../../projections/prices.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { comingDate } from '../day/today.ts';
import { markOf, valueEach } from '../marks.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { posted, Tally } from '../tally.ts';
import type { Payment } from './carry.ts';
import { partsCut } from './carry.ts';
import type { Action, Terms } from './lineage.ts';
import { convertedSince } from './lineage.ts';
import type { MemberQuantity } from './whole-shares.ts';
import { inWholeShares } from './whole-shares.ts';

export class ActionCash {
  private readonly paid: readonly RowOf<'FractionsPaid'>[];
  /** In parts of a new share: what each member was owed beyond the whole shares that it got. */
  private readonly parts: Tally;
  private readonly cash: Tally;
  private cashRoundingCents = 0;

  constructor(
    private readonly books: Books,
    private readonly action: Action & { terms: Terms },
  ) {
    [this.parts, this.cash] = [new Tally(books), new Tally(books)];
    const { fractions } = books.corporateActions.in(action.cusip);
    this.paid = fractions.find((each) => each.action === action.name)?.rows ?? [];
    for (const { member, parts } of this.paid) this.parts.add(member, parts);
  }

  /** Gives the whole new shares of holdings whose longs equal their shorts, and notes their money. */
  inNewShares(held: readonly MemberQuantity[]): number[] {
    const { terms } = this.action;
    const whole = inWholeShares(held, terms);
    held.forEach(({ member, quantity }, index) => void this.parts.add(member, partsCut(quantity, whole[index], terms)));
    this.payCashOn(held);
    return whole;
  }

  payCashOn(held: readonly MemberQuantity[]): void {
    const { cusip, terms } = this.action;
    const { cents, roundingCents } = valueEach(held, terms.cash ?? '0', this.books.reference.security(cusip));
    held.forEach(({ member }, index) => void this.cash.add(member, -cents[index]));
    this.cashRoundingCents -= roundingCents;
  }

  /** Notes one contract's payment. Gives the whole shares that its parties' fractions now come to, which change hands. */
  add({ buyer, seller }: Parties, { cents, parts }: Payment): Parties[] {
    this.cash.add(buyer, -cents);
    this.cash.add(seller, cents);
    if (parts === 0) return [];
    this.parts.add(buyer, parts);
    this.parts.add(seller, -parts);
    return [...this.wholeShares(buyer, seller), ...this.wholeShares(seller, buyer)];
  }

  *outcomes(): Generator<Outcome> {
    const { books, action } = this;
    const { cusip, terms, dividend } = action;
    const line = dividend ? 'dividends' : 'miscellaneous';
    yield* posted(this.cash, this.cashRoundingCents, { line, reason: 'merger', cusip });

    const rows = this.parts.quantities().map(({ member, quantity: parts }) => ({ member, parts }));
    if (canonicalJson(rows) === canonicalJson(this.paid)) return;
    const [was, is] = [this.inLieuOf(this.paid), this.inLieuOf(rows)];
    const difference = new Tally(books);
    this.paid.forEach(({ member }, index) => void difference.add(member, -was.cents[index]));
    rows.forEach(({ member }, index) => void difference.add(member, is.cents[index]));
    const today = books.day.latest?.date ?? action.date;
    const keptThrough = addDays(today, parametersOn(books, today)['dividend.daysKept']);
    yield { type: 'FractionsPaid', cusip, action: action.name, oldShares: terms.oldShares, keptThrough, rows };
    yield* posted(difference, is.roundingCents - was.roundingCents, {
      line,
      reason: 'cash in lieu',
      cusip: terms.newCusip,
    });
  }

  /** A member whose fractions make a whole share settles it with one that has a whole share the other way. */
  private *wholeShares(member: string, preferred: string): Generator<Parties> {
    const { oldShares } = this.action.terms;
    while (Math.abs(this.parts.of(member)) >= oldShares) {
      const side = Math.sign(this.parts.of(member));
      const other = [preferred, ...this.books.memberships.active()].find(
        (each) => side * this.parts.of(each) <= -oldShares,
      );
      if (other === undefined) return;
      this.parts.add(member, -side * oldShares);
      this.parts.add(other, side * oldShares);
      yield side > 0 ? { buyer: member, seller: other } : { buyer: other, seller: member };
    }
  }

  /** What a long loses it is paid, and what a short is spared it pays. */
  private inLieuOf(rows: readonly RowOf<'FractionsPaid'>[]) {
    const { newCusip, oldShares } = this.action.terms;
    const price = BigInt(this.priceMicros());
    return roundEach(
      rows.map(({ parts }) => BigInt(-parts) * price),
      BigInt(oldShares) * BigInt(MICROS_PER_CENT * pricedPer(this.books.reference.security(newCusip))),
    );
  }

  /** The action's own price. If it had none, it is what one of its new shares has become, at today's mark [A]. */
  private priceMicros(): number {
    const { books, action } = this;
    const { newCusip, price } = action.terms;
    if (price !== undefined) return toMicros(price);
    const { cusip, newShares, oldShares, cash = '0' } = convertedSince(books, newCusip, addDays(action.date, 1));
    const { priceMicros } = markOf(books, cusip, comingDate(books));
    return convertedPrice(priceMicros, { newShares: oldShares, oldShares: newShares }) + toMicros(cash);
  }
}

export interface Parties {
  readonly buyer: string;
  readonly seller: string;
}
