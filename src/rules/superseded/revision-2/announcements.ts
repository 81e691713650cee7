// Announcing a split or a CUSIP change.

import type { Finding } from '../../../../events/outcomes/findings.ts';
import type { EventOf, Outcome } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Conversion } from '../../../../projections/corporate-actions.ts';
import { isSplit } from '../../../../projections/corporate-actions.ts';
import { isBond } from '../../../../projections/reference.ts';
import { calendarOf } from '../../calendar/calendar.ts';
import { isInUse } from '../../corporate-actions/standing.ts';
import type { Refusal } from '../../refusal.ts';
import { notCurrentSecurity, refuseIf } from '../../refusal.ts';
import type { Rule } from '../../rule.ts';
import { revised } from '../revised.ts';
import { SUPERSEDED } from '../table.ts';
import { convertDue } from './conversions.ts';
import { isBeingClosedOut, overdrawnBy, splitLate } from './late-splits.ts';
import { splitsSince } from './splits-since.ts';

type Dated = { cusip: string; effective: string };

/** Whether the security has been settling since the date, so that old and new shares lie side by side in the books. */
function hasSettledSince(books: Books, { cusip, effective }: Dated): boolean {
  const { latest, firstDate } = books.day;
  const predatesAll =
    effective < (firstDate ?? effective) && effective <= (books.trades.firstTradeDate(cusip) ?? effective);
  return latest !== undefined && effective <= latest.date && !predatesAll && isInUse(books, cusip);
}

const tooLate = (books: Books, { cusip, effective }: Dated): Refusal | undefined =>
  refuseIf(
    hasSettledSince(books, { cusip, effective }),
    'too-late',
    `${cusip} has been settling since ${effective}; announce a conversion before its day opens`,
  );

/** Behind a later split or CUSIP change, the shares of the date could no longer be told. */
const takesLateSplits = revised(
  SUPERSEDED.takesLateSplits,
  (books: Books, { cusip, effective }: Dated): boolean =>
    splitsSince(books, cusip, effective).length === 0 &&
    books.corporateActions
      .all()
      .every(({ successor, mergedOn }) => successor !== cusip || (mergedOn ?? '') < effective),
);

/** For such a split, the engine looks up what has moved since its date. */
export const isLateSplit = (books: Books, split: Dated): boolean =>
  !notCurrentSecurity(books, split.cusip) && hasSettledSince(books, split) && takesLateSplits(books, split);

function* announce(books: Books, conversion: Conversion): Generator<Outcome> {
  yield { type: 'ConversionAnnounced', ...conversion };
  if (books.day.latest) yield* convertDue(books, books.day.latest.date);
}

const conversionOf = ({ cusip, effective, newShares, oldShares }: EventOf<'StockSplit'>): Conversion => ({
  cusip,
  newCusip: cusip,
  effective,
  newShares,
  oldShares,
});

const movesIn = (found: readonly Finding[] = []) => found.find((finding) => finding.type === 'MovesSinceSplitFound');

/** Announcing a split again for the same date replaces it. */
export const stockSplit: Rule<EventOf<'StockSplit'>> = {
  refusal(books, split, found) {
    const moves = movesIn(found);
    return (
      notCurrentSecurity(books, split.cusip) ??
      calendarOf(books).outside(split.effective) ??
      refuseIf(
        books.prices.hasSplitOn(split.cusip, split.effective),
        'too-late',
        `the split of ${split.cusip} on ${split.effective} has been carried out`,
      ) ??
      (moves
        ? (isBeingClosedOut(books, conversionOf(split)) ?? overdrawnBy(books, conversionOf(split), moves))
        : tooLate(books, split))
    );
  },
  outcomes(books, split, found) {
    const moves = movesIn(found);
    return moves ? splitLate(books, conversionOf(split), moves) : announce(books, conversionOf(split));
  },
};

export const cusipChange: Rule<EventOf<'CusipChange'>> = {
  refusal: (books, change) =>
    notCurrentSecurity(books, change.cusip) ??
    notCurrentSecurity(books, change.newCusip) ??
    refuseIf(
      change.newCusip === change.cusip || !books.corporateActions.in(change.newCusip).conversions.every(isSplit),
      'cusip-changed',
      `${change.newCusip} cannot succeed ${change.cusip}, as it is itself being replaced`,
    ) ??
    refuseIf(
      books.corporateActions
        .all()
        .some(({ conversions }) =>
          conversions.some(
            (other) => !isSplit(other) && other.newCusip === change.cusip && other.effective > change.effective,
          ),
        ),
      'dates-out-of-order',
      `${change.cusip} would be replaced before it succeeds another CUSIP`,
    ) ??
    refuseIf(
      isBond(books.reference.security(change.cusip)) !== isBond(books.reference.security(change.newCusip)),
      'different-class',
      'a bond can continue only as a bond, and a share only as a share',
    ) ??
    calendarOf(books).outside(change.effective) ??
    tooLate(books, change),
  outcomes: (books, { cusip, newCusip, effective }) =>
    announce(books, { cusip, newCusip, effective, newShares: 1, oldShares: 1 }),
};
