import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { today } from '../day/today.ts';
import { draws } from '../draw.ts';

/** The shorts in A: oldest first, then by draw. */
export function shortsInOrder(books: Books, cusip: string): Position[] {
  const drawOf = draws(today(books), 'allocation', cusip);
  return books.accounts
    .positionsIn(cusip)
    .filter(({ quantity, subAccount }) => quantity < 0 && subAccount === 'A')
    .sort((a, b) => b.age - a.age || drawOf(a.member) - drawOf(b.member));
}

/** Takes a quantity from each in turn, until the whole is met. */
export function takenInTurn(
  sources: readonly { member: string; quantity: number }[],
  whole: number,
): { member: string; quantity: number }[] {
  let left = whole;
  return sources.flatMap(({ member, quantity: available }) => {
    const quantity = Math.min(left, Math.abs(available));
    left -= quantity;
    return quantity > 0 ? { member, quantity } : [];
  });
}
