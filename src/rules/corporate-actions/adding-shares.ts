// Booking shares that a corporate action gives or takes. They carry no contract money.

import type { SubAccount } from '../../../events/values.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Lot } from '../../../projections/trade-lots.ts';
import { poolOf } from '../cns/transfers.ts';
import { inBlocks } from '../rule.ts';
import type { MemberQuantity } from './whole-shares.ts';

type Reason = 'split' | 'merger' | 'distribution';
type Side = MemberQuantity & { subAccount?: SubAccount };
export type LotDates = Pick<Lot, 'tradeDate' | 'settlementDate'>;

export const addToLot = (
  cusip: string,
  { tradeDate, settlementDate }: LotDates,
  sides: readonly Side[],
  reason: Reason,
): Iterable<Outcome> =>
  inBlocks(
    sides
      .filter(({ quantity }) => quantity !== 0)
      .map(({ member, quantity }) => ({ tradeDate, settlementDate, member, quantity })),
    (rows) => ({ type: 'PendingTradesAdjusted', cusip, reason: reason === 'split' ? undefined : reason, rows }),
  );

/**
 * Shares that are due at once. In a security outside CNS they are paired into Balance Orders as `date` or the next day
 * opens (Rule 11, section 8(e)), and in a when-issued one they wait for the issue [A].
 */
export function addShares(
  books: Books,
  cusip: string,
  sides: readonly Side[],
  reason: Reason,
  date: string,
): Iterable<Outcome> {
  const { cnsEligible, whenIssued } = books.reference.security(cusip);
  if (!cnsEligible || whenIssued)
    return addToLot(cusip, { tradeDate: books.day.latest?.date ?? date, settlementDate: date }, sides, reason);
  return inBlocks(
    sides
      .filter(({ quantity }) => quantity !== 0)
      .map(({ member, subAccount = 'A', quantity }) => ({ cusip, member, subAccount, quantity })),
    (rows) => ({ type: 'PositionsJournalled', reason, rows }),
  );
}

/** Only a long can be kept apart from A, and not among what is frozen under an offer, or for a former member. */
export function keepsSubAccount(books: Books, cusip: string, { member, subAccount = 'A' }: Side): boolean {
  const isElected = subAccount === 'G' || subAccount === 'H';
  if (isElected && !books.corporateActions.in(cusip).offer) return false;
  return poolOf(books, cusip, { subAccount }) === 'general' && !books.memberships.closeOutOf(member);
}
