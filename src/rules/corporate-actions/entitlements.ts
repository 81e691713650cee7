// Procedure VII.G: the positions that earn a dividend. They are kept, so that whatever changes them or the rate later can
// post the difference.

import { cutToNewShares, ratioOf } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import type { Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Dividend, Entitlements } from '../../../projections/corporate-actions.ts';
import { sameDividend } from '../../../projections/corporate-actions.ts';
import { isBond } from '../../../projections/reference.ts';
import type { Lot } from '../../../projections/trade-lots.ts';
import { valueEach } from '../marks.ts';
import { heldForDefaulters } from '../membership/guarantee.ts';
import type { Refusal } from '../refusal.ts';
import { overdrawn, refuse, refuseIf } from '../refusal.ts';
import { inBlocks } from '../rule.ts';
import { posted, Tally } from '../tally.ts';
import { isCumDividend } from './dividend-dates.ts';
import type { Terms } from './lineage.ts';
import { inTodaysTerms } from './lineage.ts';
import type { MemberQuantity } from './whole-shares.ts';

export type Entitled = Entitlements['rows'][number];

export const accruedLike = (books: Books, dividend: Dividend): Entitlements | undefined =>
  books.reference.cusips.has(dividend.cusip)
    ? books.corporateActions.in(dividend.cusip).entitlements.find((kept) => sameDividend(kept, dividend))
    : undefined;

/** The sides join the entitled positions in A. */
export function withSides(books: Books, rows: readonly Entitled[], sides: readonly MemberQuantity[]): Entitled[] {
  const isInA = ({ subAccount, free }: Entitled): boolean => subAccount === 'A' && free === undefined;
  const inA = new Tally(books);
  for (const { member, quantity } of [...rows.filter(isInA), ...sides]) inA.add(member, quantity);
  return [
    ...inA.quantities().map((side) => ({ ...side, subAccount: 'A' }) as const),
    ...rows.filter((row) => !isInA(row)),
  ];
}

/** A bond's buyer pays interest up to its settlement date, and a when-issued trade is in shares that do not exist yet. */
export function countsPending(books: Books, cusip: string): boolean {
  const security = books.reference.security(cusip);
  return security.cnsEligible && !security.whenIssued && !isBond(security);
}

/** Who would earn the dividend if the positions closed now. A trade made with it counts however late it settles [A]. */
export function entitledNow(books: Books, dividend: Dividend): Entitled[] {
  const { cusip, shareRate } = dividend;
  const positions = books.accounts
    .positionsIn(cusip)
    .map(({ member, subAccount, quantity }) => ({ member, subAccount, quantity }));
  // Distributed shares count from the day on which they are due, also if the security was outside CNS and they have not joined yet.
  const isDistributed = (lot: Lot): boolean => lot.trades === 0 && lot.settlementDate === books.day.latest?.date;
  const pending = countsPending(books, cusip)
    ? books.trades.netIn(
        cusip,
        (lot) => !lot.joined && (isCumDividend(books, dividend, lot.tradeDate) || isDistributed(lot)),
      )
    : [];
  if (shareRate === undefined) return withSides(books, positions, [...pending, ...heldForDefaulters(books, cusip)]);
  const inventory = books.inventory
    .holdingsIn(cusip)
    .map(({ member, quantity: free }) => ({ member, subAccount: 'A', quantity: 0, free }) as const);
  return withSides(books, [...positions, ...inventory], pending);
}

/** The shares that one share earns, in what they have become since the positions closed. */
export function sharesEarned(books: Books, { cusip, newCusip = cusip, shareRate }: Dividend, accrued: string): Terms {
  return inTodaysTerms(books, { newCusip, ...ratioOf(shareRate ?? '0') }, addDays(accrued, 1));
}

/** Shorts pay, and longs receive. */
const cashOf = (books: Books, { cusip, rate, rows }: Entitlements) =>
  valueEach(
    rows.map(({ quantity }) => ({ quantity: -quantity })),
    rate,
    books.reference.security(cusip),
  );

/** Free inventory gets its new shares at once, and its fractions are the depository's to pay for [A]. */
function inventoryChanges(books: Books, old: Entitlements, restated: Entitlements): RowOf<'InventoryAdjusted'>[] {
  if (restated.shareRate === old.shareRate) return [];
  const [was, is] = [old, restated].map((each) => sharesEarned(books, each, each.accrued));
  return restated.rows
    .map(({ member, free = 0 }) => ({
      cusip: is.newCusip,
      member,
      quantity: cutToNewShares(free, is) - cutToNewShares(free, was),
      qualified: 0,
    }))
    .filter(({ quantity }) => quantity !== 0);
}

export function cannotRestate(books: Books, old: Entitlements, restated: Entitlements): Refusal | undefined {
  if (old.distributed)
    return refuse(
      'too-late',
      `its shares were distributed on ${old.distributed.date}; move them back with a PositionAdjustment`,
    );
  const changes = inventoryChanges(books, old, restated);
  const inDefault = changes.find(({ member }) => books.memberships.closeOutOf(member));
  return (
    refuseIf(
      inDefault !== undefined,
      'not-a-member',
      `member ${inDefault?.member} was given some of its shares, and is in default`,
    ) ?? overdrawn(books, changes)
  );
}

/** Posts what the new terms come to, less what the old did, so that each member ends as if they had always stood. */
export function* restateEntitlements(
  books: Books,
  old: Entitlements,
  restated: Entitlements,
  why?: string,
): Generator<Outcome> {
  const { distributed: _, ...set } = restated;
  const [was, is] = [cashOf(books, old), cashOf(books, restated)];
  const difference = new Tally(books);
  old.rows.forEach(({ member }, index) => void difference.add(member, -was.cents[index]));
  restated.rows.forEach(({ member }, index) => void difference.add(member, is.cents[index]));
  yield { ...set, type: 'EntitlementsSet' };
  yield* inBlocks(inventoryChanges(books, old, restated), (rows) => ({ type: 'InventoryAdjusted', rows }));
  yield* posted(difference, is.roundingCents - was.roundingCents, {
    line: 'dividends',
    reason: [`record date ${set.recordDate}`, set.kind, why].filter(Boolean).join(', '),
    cusip: set.cusip,
    payable: set.paidOn,
  });
}
