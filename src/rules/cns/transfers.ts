// Moving positions between one member's sub-accounts.

import type { JournalReason } from '../../../events/outcomes/cns.ts';
import type { SubAccount } from '../../../events/values.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { type Refusal, refuseIf } from '../refusal.ts';
import { inBlocks } from '../rule.ts';

interface Transfer {
  readonly member: string;
  readonly cusip: string;
  readonly quantity: number;
  readonly from: SubAccount;
  readonly to: SubAccount;
}

export function insufficientLong(
  books: Books,
  { member, cusip, quantity, from }: Omit<Transfer, 'to'>,
): Refusal | undefined {
  const long = Math.max(0, books.accounts.quantityOf(cusip, member, from));
  return refuseIf(
    quantity > long,
    'insufficient-long',
    `${member} is long ${long} of ${cusip} in ${from}, not ${quantity}`,
  );
}

export const legs = ({ member, cusip, quantity, from, to }: Transfer) => [
  { cusip, member, subAccount: from, quantity: -quantity },
  { cusip, member, subAccount: to, quantity },
];

export function* transfer(books: Books, reason: JournalReason, moved: Transfer): Generator<Outcome> {
  yield { type: 'PositionsJournalled', reason, rows: legs(moved) };
  yield* shrinkNotices(books, moved.cusip);
}

export function returnToA(books: Books, cusip: string, from: readonly SubAccount[], reason: JournalReason) {
  const returning = books.accounts
    .positionsIn(cusip)
    .filter(({ subAccount }) => from.includes(subAccount))
    .flatMap(({ member, subAccount, quantity }) => legs({ member, cusip, quantity, from: subAccount, to: 'A' }));
  return inBlocks(returning, (rows) => ({ type: 'PositionsJournalled', reason, rows }));
}

/** In each pool longs equal shorts: ACATS's, those frozen under an offer, and all the rest. */
export function poolOf(
  books: Books,
  cusip: string,
  { subAccount }: Pick<Position, 'subAccount'>,
): 'general' | 'acats' | 'G' | 'H' {
  if (subAccount === 'A') return 'general';
  if (subAccount === 'R' || subAccount === 'S') return 'acats';
  const isElected = subAccount === 'G' || subAccount === 'H';
  return isElected && books.corporateActions.in(cusip).offer?.frozen ? subAccount : 'general';
}

export const pools = <Held extends Pick<Position, 'subAccount'>>(
  books: Books,
  cusip: string,
  held: readonly Held[],
): Held[][] =>
  (['general', 'acats', 'G', 'H'] as const)
    .map((pool) => held.filter((position) => poolOf(books, cusip, position) === pool))
    .filter(({ length }) => length > 0);
