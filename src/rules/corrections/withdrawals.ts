// Withdrawing a close, a day of the warehouse, or a Buy-In Notice [A].

import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';
import { lapse } from '../buy-ins/shrinking.ts';
import { isInUse } from '../corporate-actions/standing.ts';
import { untimely } from '../day/today.ts';
import { refuseIf, unknownSecurity } from '../refusal.ts';
import type { Rule } from '../rule.ts';

/** Days that have closed keep the mark that they had. The next close makes up the difference. */
export const closingPriceWithdrawal: Rule<EventOf<'ClosingPriceWithdrawal'>> = {
  refusal: (books, { cusip, date }) =>
    unknownSecurity(books, cusip) ??
    refuseIf(
      books.prices.closeOn(cusip, date) === undefined,
      'not-announced',
      `the books hold no close of ${cusip} for ${date}`,
    ) ??
    refuseIf(
      books.prices.historyOf(cusip)?.days.length === 1 && !books.trades.lastPriceMicros(cusip) && isInUse(books, cusip),
      'no-price',
      `it is the only price that ${cusip} has; submit the right close first`,
    ),
  outcomes: (_books, { cusip, date }) => [{ type: 'ClosingPriceWithdrawn', cusip, date }],
};

export const warehouseDayWithdrawal: Rule<EventOf<'WarehouseDayWithdrawal'>> = {
  refusal: (books, { date, kind }) =>
    untimely(books, date) ??
    refuseIf(!books.warehouse.isAnnounced(kind, date), 'not-announced', `${date} has not been announced for ${kind}`),
  outcomes: (_books, { date, kind }) => [{ type: 'WarehouseDayWithdrawn', date, kind }],
};

const noticesNamed = (books: Books, { notice, member }: EventOf<'BuyInWithdrawal'>): Notice[] =>
  books.buyIns.open().filter((open) => open.notice === notice && open.member === (member ?? open.member));

export const buyInWithdrawal: Rule<EventOf<'BuyInWithdrawal'>> = {
  refusal: (books, withdrawal) =>
    refuseIf(
      noticesNamed(books, withdrawal).length === 0,
      'unknown-notice',
      `no open Buy-In Notice has the id ${withdrawal.notice}`,
    ),
  outcomes: (books, withdrawal) => noticesNamed(books, withdrawal).map(lapse),
};
