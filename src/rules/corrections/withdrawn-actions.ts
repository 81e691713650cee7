// A corporate action can be withdrawn until it takes effect, and a cash dividend for as long as it is kept [A].

import { toMicros } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Dividend, Entitlements } from '../../../projections/corporate-actions.ts';
import { conversionWithdrawn } from '../corporate-actions/conversions.ts';
import { withdrawalOf } from '../corporate-actions/dividends.ts';
import { cannotRestate, restateEntitlements } from '../corporate-actions/entitlements.ts';
import { endOffer } from '../corporate-actions/offers.ts';
import { refuse, refuseIf, unknownSecurity } from '../refusal.ts';
import type { Rule } from '../rule.ts';

type Withdrawal = EventOf<'CorporateActionWithdrawal'>;

interface Announced {
  readonly date: string;
  readonly dividend?: Dividend;
  /** For a dividend that has been earned, and whose money or shares are taken back. */
  readonly accrued?: Entitlements;
  outcomes(): Iterable<Outcome>;
}

const voided = (accrued: Entitlements): Entitlements => ({
  ...accrued,
  rate: '0.00',
  shareRate: accrued.shareRate && '0.00',
});

function dividendsOf(books: Books, cusip: string, kinds: readonly Dividend['kind'][]): Announced[] {
  const { dividends, entitlements } = books.corporateActions.in(cusip);
  return [
    ...dividends.map((dividend) => ({ date: dividend.recordDate, dividend, outcomes: () => [withdrawalOf(dividend)] })),
    ...entitlements
      .filter(({ rate, shareRate }) => toMicros(shareRate ?? rate) > 0)
      .map((accrued) => ({
        date: accrued.recordDate,
        dividend: accrued,
        accrued,
        outcomes: () => restateEntitlements(books, accrued, voided(accrued), 'withdrawn'),
      })),
  ].filter(({ dividend }) => kinds.includes(dividend.kind));
}

function standing(books: Books, { cusip, action, kind }: Withdrawal): Announced[] {
  const { conversions, offer, merger } = books.corporateActions.in(cusip);
  switch (action) {
    case 'dividend':
      return dividendsOf(
        books,
        cusip,
        kind === undefined ? [undefined, 'special'] : [kind === 'special' ? kind : undefined],
      );
    case 'stock-dividend':
    case 'spin-off':
      return dividendsOf(books, cusip, [action === 'spin-off' ? action : 'stock']);
    case 'offer':
      return offer ? [{ date: offer.expiration, outcomes: () => endOffer(books, cusip) }] : [];
    case 'merger': {
      const date = merger?.effective ?? '';
      const isAhead = date > (books.day.latest?.date ?? '');
      return isAhead ? [{ date, outcomes: () => [{ type: 'CorporateActionWithdrawn', cusip, action, date }] }] : [];
    }
    default:
      return conversions
        .map(conversionWithdrawn)
        .filter((withdrawn) => withdrawn.action === action)
        .map((withdrawn) => ({ date: withdrawn.date, outcomes: () => [withdrawn] }));
  }
}

const describe = ({ date, dividend }: Announced): string =>
  [
    date,
    dividend && `payable ${dividend.payableDate}`,
    dividend?.kind === 'special' && 'of kind special',
    dividend?.newCusip && `in ${dividend.newCusip}`,
  ]
    .filter(Boolean)
    .join(' ');

/** Where there is none in cash, a dividend or a merger can only mean the one in shares. */
const IN_SHARES: Partial<Record<Withdrawal['action'], Withdrawal['action']>> = {
  dividend: 'stock-dividend',
  merger: 'stock-merger',
};

/** A dividend that has been paid is meant only where its date is given. */
function meantBy(books: Books, withdrawal: Withdrawal): Announced[] {
  const { date, payableDate, newCusip, action } = withdrawal;
  const fitting = standing(books, withdrawal)
    .filter(({ dividend }) => !dividend || dividend.newCusip === (newCusip ?? dividend.newCusip))
    .filter((each) =>
      (date ?? payableDate) === undefined
        ? !each.accrued || !books.day.hasPassed(each.accrued.paidOn ?? each.accrued.payableDate)
        : each.date === (date ?? each.date) &&
          each.dividend?.payableDate === (payableDate ?? each.dividend?.payableDate),
    );
  const inShares = IN_SHARES[action];
  if (fitting.length === 0 && inShares && !withdrawal.kind) return meantBy(books, { ...withdrawal, action: inShares });
  return [...new Map(fitting.map((each) => [describe(each), each])).values()];
}

export const corporateActionWithdrawal: Rule<Withdrawal> = {
  refusal(books, withdrawal) {
    const { cusip, action, date } = withdrawal;
    const unknown = unknownSecurity(books, cusip);
    if (unknown) return unknown;
    const meant = meantBy(books, withdrawal);
    if (meant.length === 0)
      return refuse(
        'not-announced',
        `${cusip} has no ${action}${date ? ` of ${date}` : ''} that can still be withdrawn`,
      );
    const [{ accrued }] = meant;
    return (
      refuseIf(
        meant.length > 1,
        'ambiguous-announcement',
        `say which ${action} of ${cusip} is meant: ${meant.map(describe).join(', ')}`,
      ) ??
      (accrued && cannotRestate(books, accrued, voided(accrued)))
    );
  },
  outcomes: (books, withdrawal) => meantBy(books, withdrawal)[0].outcomes(),
};
