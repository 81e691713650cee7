// Procedure VII.F: money settlement. Share movements carry no cash of their own: payment for deliveries, daily marks, the advance
// to a lender and the Long Free debit all follow from the change in a member's value.
import { exact, formatCents, MICROS_PER_CENT, sum, valueResidue } from '../../../events/amounts.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Settlement } from '../../../projections/money.ts';
import { markOf, valueAt } from '../marks.ts';
import { Tally } from '../tally.ts';

function valuePositions(books: Books, date: string) {
  const valued = new Tally(books);
  const longFree = new Tally(books);
  let roundingCents = 0;
  for (const cusip of books.accounts.cusips()) {
    const mark = markOf(books, cusip, date);
    let residue = 0;
    for (const { member, subAccount, quantity } of books.accounts.positionsIn(cusip)) {
      (subAccount === 'E' ? longFree : valued).add(member, valueAt(mark, quantity));
      residue += valueResidue(quantity, mark.priceMicros, mark.pricedPer);
    }
    // Longs equal shorts, so what rounding added to a security's positions comes to whole cents.
    roundingCents += residue / (MICROS_PER_CENT * mark.pricedPer);
  }
  return { valued, longFree, roundingCents };
}

/** What each member pays (or, if negative, receives) if the day closes as the books now stand. */
export function settleMoney(books: Books, date: string): EventOf<'MoneySettled'> {
  const { money } = books;
  const { valued, longFree, roundingCents } = valuePositions(books, date);
  const contracts = books.trades.moneyOf((lot) => lot.joined).byMember;

  const rows = books.reference.members.names.map((member): Settlement => {
    const openingValueCents = money.lastSettlement(member)?.closingValueCents ?? 0;
    const contractsCents = contracts.get(member) ?? 0;
    const dividendsCents = money.postedCents(member, 'dividends', date);
    const miscellaneousCents = money.postedCents(member, 'miscellaneous', date);
    const closingValueCents = valued.of(member);
    const cnsCents = sum(
      [openingValueCents, contractsCents, dividendsCents, miscellaneousCents, -closingValueCents],
      Number,
    );
    const warehouseCents = money.postedCents(member, 'warehouse', date);
    const feesCents = money.postedCents(member, 'fees', date);
    return {
      member,
      openingValueCents,
      contractsCents,
      dividendsCents,
      miscellaneousCents,
      closingValueCents,
      cnsCents,
      warehouseCents,
      feesCents,
      totalCents: sum([cnsCents, warehouseCents, feesCents], Number),
      segregatedCents: longFree.of(member),
    };
  });

  const rounding = exact(roundingCents - money.positionRoundingCents + money.postedRoundingCents(date));
  return {
    type: 'MoneySettled',
    date,
    rounding: formatCents(rounding),
    positionRounding: formatCents(roundingCents),
    rows,
  };
}
