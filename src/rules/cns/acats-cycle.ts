// Procedure XVIII: in each cycle S delivers before the member's short in A, and feeds only R.

import { sum } from '../../../events/amounts.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { draws } from '../draw.ts';
import type { Place } from './allocation.ts';
import { allocate } from './allocation.ts';
import type { CycleTerms } from './claims.ts';
import type { Delivery } from './delivery.ts';
import { exemptAt, exemptionsIn } from './delivery.ts';

export interface AcatsPlan {
  readonly deliveries: readonly Delivery[];
  readonly places: readonly Place[];
}

const NO_ACATS: AcatsPlan = { deliveries: [], places: [] };

/** Only Level 1 applies. An exempt quantity counts against the short in A first [A]. */
function deliveryFromS(
  books: Books,
  cusip: string,
  { member, quantity: short }: Position,
  terms: CycleTerms,
): Delivery {
  const owedInA = Math.max(0, -books.accounts.quantityOf(cusip, member, 'A'));
  const exempt = Math.max(0, exemptAt(1, exemptionsIn(books, cusip, member, terms), owedInA - short) - owedInA);
  return { cusip, member, subAccount: 'S', quantity: Math.min(books.inventory.free(cusip, member), -short - exempt) };
}

/** The order of allocation is not public, beyond favouring nobody, so it is the draw [A]. */
export function planAcats(books: Books, cusip: string, positions: readonly Position[], terms: CycleTerms): AcatsPlan {
  if (positions.at(-1)?.subAccount !== 'S') return NO_ACATS;
  const deliveries = positions
    .filter(({ subAccount }) => subAccount === 'S')
    .map((short) => deliveryFromS(books, cusip, short, terms))
    .filter(({ quantity }) => quantity > 0);
  const places = positions
    .filter(({ subAccount }) => subAccount === 'R')
    .map(
      ({ member, subAccount, age, quantity: wanted }): Place => ({
        claim: {
          member,
          subAccount,
          age,
          wanted,
          group: 'e',
          level: 0,
          basis: 'acats',
          earnedBy: undefined,
          notice: undefined,
        },
        fromDeliveries: 0,
        fromLoans: 0,
      }),
    );
  allocate(
    places,
    sum(deliveries, ({ quantity }) => quantity),
    'fromDeliveries',
    draws(terms.day, 'allocation', cusip),
  );
  return { deliveries, places };
}
