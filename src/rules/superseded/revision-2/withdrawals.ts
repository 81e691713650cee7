// Whatever is announced can be withdrawn until it takes effect [A].

import { toMicros } from '../../../../events/amounts.ts';
import type { EventOf } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Entitlements } from '../../../../projections/corporate-actions.ts';
import { isSplit } from '../../../../projections/corporate-actions.ts';
import { endOffer } from '../../corporate-actions/offers.ts';
import { refuseIf, unknownSecurity } from '../../refusal.ts';
import type { Rule } from '../../rule.ts';
import { restateEntitlements } from './entitlements.ts';

type Withdrawal = EventOf<'CorporateActionWithdrawal'>;

interface Announced {
  readonly date: string;
  readonly payableDate?: string;
  /** For a dividend whose record date has passed, and whose money is posted back. */
  readonly accrued?: Entitlements;
}

function standing(books: Books, { cusip, action }: Withdrawal): Announced[] {
  const { dividends, entitlements, conversions, offer, merger } = books.corporateActions.in(cusip);
  switch (action) {
    case 'dividend':
      return [
        ...dividends.map(({ recordDate: date, payableDate }) => ({ date, payableDate })),
        ...entitlements
          .filter(({ rate }) => toMicros(rate) > 0)
          .map((accrued) => ({ date: accrued.recordDate, payableDate: accrued.payableDate, accrued })),
      ];
    case 'offer':
      return offer ? [{ date: offer.expiration }] : [];
    case 'merger':
      return merger && merger.effective > (books.day.latest?.date ?? '') ? [{ date: merger.effective }] : [];
    default:
      return conversions
        .filter((each) => isSplit(each) === (action === 'split'))
        .map(({ effective }) => ({ date: effective }));
  }
}

/** A dividend that has been paid is meant only where its date is given. */
function meantBy(books: Books, withdrawal: Withdrawal): Announced[] {
  const { date, payableDate } = withdrawal;
  const fitting = standing(books, withdrawal).filter((each) =>
    (date ?? payableDate) === undefined
      ? !each.accrued || !books.day.hasPassed(each.accrued.payableDate)
      : each.date === (date ?? each.date) && each.payableDate === (payableDate ?? each.payableDate),
  );
  return [...new Map(fitting.map((each) => [`${each.date} ${each.payableDate}`, each])).values()];
}

export const corporateActionWithdrawal: Rule<Withdrawal> = {
  refusal(books, withdrawal) {
    const { cusip, action, date } = withdrawal;
    const unknown = unknownSecurity(books, cusip);
    if (unknown) return unknown;
    const meant = meantBy(books, withdrawal);
    const dates = meant
      .map((each) => `${each.date}${each.payableDate ? ` payable ${each.payableDate}` : ''}`)
      .join(', ');
    return (
      refuseIf(
        meant.length === 0,
        'not-announced',
        `${cusip} has no ${action}${date ? ` of ${date}` : ''} that can still be withdrawn`,
      ) ?? refuseIf(meant.length > 1, 'ambiguous-announcement', `say which ${action} of ${cusip} is meant: ${dates}`)
    );
  },

  outcomes(books, withdrawal) {
    const { cusip, action } = withdrawal;
    const [{ date, payableDate, accrued }] = meantBy(books, withdrawal);
    if (accrued) return restateEntitlements(books, accrued, { ...accrued, rate: '0.00' }, 'withdrawn');
    return action === 'offer'
      ? endOffer(books, cusip)
      : [{ type: 'CorporateActionWithdrawn', cusip, action, date, payableDate }];
  },
};
