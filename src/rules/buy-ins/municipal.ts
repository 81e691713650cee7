// Procedure VII.J.2: a municipal bond is closed out between members, and not through CNS.

import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { shortsInOrder, takenInTurn } from '../cns/shorts.ts';
import { isOn } from '../superseded/switches.ts';
import { exitPositions } from '../warehouse/exits.ts';

export const isMunicipal = (books: Books, cusip: string): boolean =>
  books.reference.security(cusip).class === 'municipal-bond';

/** As the day after its filing opens, a notice's quantity leaves CNS against the oldest shorts. */
export function* exitMunicipalNotices(books: Books, date: string): Iterable<Outcome> {
  if (!isOn(books, 'municipalNoticesExit')) return;
  for (const { notice, member, cusip, subAccount, unfilled: quantity } of books.buyIns.open()) {
    if (!isMunicipal(books, cusip)) continue;
    const shorts = takenInTurn(shortsInOrder(books, cusip), quantity).map(
      (short) => ({ member: short.member, subAccount: 'A', quantity: -short.quantity }) as const,
    );
    yield { type: 'BuyInExited', notice, member, cusip, quantity };
    // Or else the daily review would send the items straight back.
    yield* exitPositions(books, [{ member, subAccount, quantity }, ...shorts], {
      cusip,
      settlementDate: date,
      excludeFromCns: true,
    });
  }
}
