// Procedure VII.E.5 and Addendum C step 7: the Long Free Account, E. The debit for its value and its daily marks
// need no entry here: money settlement leaves E out of a member's value.
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { today } from '../day/today.ts';
import { noDayOpen, type Refusal, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { insufficientLong, transfer } from './transfers.ts';

const ROUTES = ['A to E', 'C to E', 'E to A'];

const outsideDayCycle = (books: Books): Refusal | undefined =>
  noDayOpen(books) ??
  refuseIf(today(books).phase === 'opened', 'out-of-sequence', 'a long moves from A to E only after the night cycle');

export const longFreeTransfer: Rule<EventOf<'LongFreeTransfer'>> = {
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
    insufficientLong(books, moved),

  outcomes: (books, moved) => transfer(books, 'long-free', moved),
};
