// Procedure VII.H.1: positions that leave CNS become items between members, at the mark.

import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { lapse } from '../buy-ins/shrinking.ts';
import { returnToA } from '../cns/transfers.ts';
import { draws } from '../draw.ts';
import { markOf } from '../marks.ts';
import { inBlocks } from '../rule.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import type { NewItem } from './items.ts';
import { enter, isBetweenMembers, netOf, pairUp } from './items.ts';

/** Longs meet shorts by draw. Between days it is made with the seed of the day before [A]. */
const inExitOrder = revised(SUPERSEDED.inExitOrder, (books: Books, cusip: string, date: string): Position[] => {
  const drawOf = draws({ seed: books.day.latest?.seed ?? '', date }, 'exit', cusip);
  return books.accounts.positionsIn(cusip).sort((a, b) => drawOf(a.member) - drawOf(b.member));
});

/** Only equities and corporate bonds leave as Balance Orders. What the house is closing out for a defaulter stays its own. */
const isPartiesOwn = (books: Books, item: NewItem): boolean =>
  isOn(books, 'municipalExitsAreUnguaranteed') &&
  books.reference.security(item.cusip).class === 'municipal-bond' &&
  isBetweenMembers(books, item);

/** The positions add up to nothing, and pair in the order given. */
export function* exitPositions(
  books: Books,
  positions: readonly Omit<Position, 'age'>[],
  terms: Pick<NewItem, 'cusip' | 'settlementDate' | 'excludeFromCns'>,
): Generator<Outcome> {
  const { cusip, settlementDate } = terms;
  // A member that is on both sides, in two sub-accounts, owes itself nothing.
  const items = pairUp(positions, markOf(books, cusip, settlementDate), { ...terms, source: 'cns-exit' })
    .filter(({ deliverer, receiver }) => deliverer !== receiver)
    .map((item) => (isPartiesOwn(books, item) ? { ...item, guaranteed: false } : item));
  yield* inBlocks(
    positions.map(({ member, subAccount, quantity }) => ({ cusip, member, subAccount, quantity: -quantity })),
    (rows) => ({ type: 'PositionsJournalled', reason: 'exit', rows }),
  );
  yield* enter(books, items);
  // The long will pay the short directly, so CNS gives that money back: nobody pays twice.
  const rows = netOf(items).map(({ member, moneyCents }) => ({ member, amountCents: 0 - moneyCents }));
  yield { type: 'MoneyPosted', line: 'miscellaneous', reason: 'exit', cusip, rows };
}

/** A security that stops being CNS-eligible. Its trades not yet due become Balance Orders. */
export function* exitCns(books: Books, cusip: string, date: string): Generator<Outcome> {
  yield* books.buyIns.openIn(cusip).map(lapse);
  yield* returnToA(books, cusip, ['C', 'E', 'G', 'H', 'R', 'S'], 'exit');
  const positions = inExitOrder(books, cusip, date);
  if (positions.length > 0) yield* exitPositions(books, positions, { cusip, settlementDate: date });
}
