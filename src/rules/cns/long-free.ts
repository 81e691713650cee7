// Procedure VII.E.5 and Addendum C step 7: the Long Free Account, E. The debit for its value and its daily marks
// need no entry here: money settlement leaves E out of a member's value.

import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { comingDate, today } from '../day/today.ts';
import { noDayOpen, type Refusal, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { insufficientLong, transfer } from './transfers.ts';

type Move = EventOf<'LongFreeTransfer'>;

const ROUTES = ['A to E', 'C to E', 'E to A'];

const outsideDayCycle = (books: Books): Refusal | undefined =>
  noDayOpen(books) ??
  refuseIf(today(books).phase === 'opened', 'out-of-sequence', 'a long moves from A to E only after the night cycle');

/** Procedure VII.H.4(b): nothing moves between A and E on an offer's last protect day. */
function barredByOffer(books: Books, { cusip, from }: Move): Refusal | undefined {
  if (!isOn(books, 'offerBarsLongFree')) return undefined;
  return refuseIf(
    from !== 'C' && books.corporateActions.in(cusip).offer?.protectEnd === comingDate(books),
    'under-voluntary-offer',
    `nothing moves between A and E on the last protect day of the offer for ${cusip}`,
  );
}

/** Addendum G: an instruction for more than A holds moves what is there. */
const movedToLongFree = revised(
  SUPERSEDED.movedToLongFree,
  (books: Books, { member, cusip, quantity }: Move): number => {
    const long = books.accounts.quantityOf(cusip, member, 'A');
    return long > 0 ? Math.min(long, quantity) : quantity;
  },
);

const asMoved = (books: Books, move: Move): Move =>
  move.from === 'A' ? { ...move, quantity: movedToLongFree(books, move) } : move;

export const longFreeTransfer: Rule<Move> = {
  refusal: (books, moved) =>
    unknownNames(books, moved) ??
    refuseIf(
      !ROUTES.includes(`${moved.from} to ${moved.to}`),
      'sub-account-not-allowed',
      `a Long Free transfer goes ${ROUTES.join(', ')}; not ${moved.from} to ${moved.to}`,
    ) ??
    refuseIf(
      moved.to === 'E' && books.reference.security(moved.cusip).class === 'municipal-bond',
      'municipal-bond',
      `${moved.cusip} is a municipal bond, which cannot move to Long Free`,
    ) ??
    (moved.from === 'A' ? outsideDayCycle(books) : undefined) ??
    barredByOffer(books, moved) ??
    insufficientLong(books, asMoved(books, moved)),

  outcomes: (books, moved) => transfer(books, 'long-free', asMoved(books, moved)),
};
