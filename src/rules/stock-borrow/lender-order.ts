// Addendum C step 2: the order in which lenders are used, before and after SR-NSCC-2008-01.
import { Decimal } from '../../../events/amounts.ts';
import type { Books } from '../../../projections/books.ts';
import type { Availability } from '../../../projections/instructions.ts';
import type { CycleTerms } from '../cns/claims.ts';
import { draws } from '../draw.ts';

export interface Lender extends Availability {
  readonly draw: number;
  readonly factor: Decimal;
}

const ONE = new Decimal(1);

/** A member's share of all average loans over its share of all average fees [F]. Without averages it is 1 [A]. */
function factors(books: Books): (member: string) => Decimal {
  const all = books.reference.members.names.flatMap((member) => books.instructions.ofMember(member).lender ?? []);
  const allLoans = Decimal.sum(0, ...all.map(({ averageLoans }) => averageLoans));
  const allFees = Decimal.sum(0, ...all.map(({ averageFees }) => averageFees));
  return (member) => {
    const own = books.instructions.ofMember(member).lender;
    if (!own || allLoans.isZero()) return ONE;
    return allFees.times(own.averageLoans).dividedBy(allLoans.times(own.averageFees));
  };
}

/** Lowest number first. While the order was fee-weighted, the number was first multiplied by the factor [A]. */
export function lendersInOrder(
  books: Books,
  cusip: string,
  offers: readonly Availability[],
  terms: CycleTerms,
): Lender[] {
  const factorOf = terms.parameters['stockBorrow.feeWeightedOrder'] ? factors(books) : () => ONE;
  return offers
    .map((offer) => ({
      ...offer,
      draw: draws(terms.day, 'borrow', cusip)(offer.member),
      factor: factorOf(offer.member),
    }))
    .sort((a, b) => a.factor.times(a.draw).comparedTo(b.factor.times(b.draw)) || a.draw - b.draw);
}
