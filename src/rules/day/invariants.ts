// What is always true. A breach is a defect in Novate, so the day stops before anything of it is recorded.

import { sum, toCents } from '../../../events/amounts.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { poolOf } from '../cns/transfers.ts';

export class InvariantBreached extends Error {}

export function checkShares(books: Books): void {
  for (const cusip of books.accounts.cusips()) {
    const positions = books.accounts.positionsIn(cusip);
    const net = sum(positions, ({ quantity }) => quantity);
    if (net !== 0) throw new InvariantBreached(`longs and shorts in ${cusip} differ by ${net}`);
    for (const { member, subAccount, quantity } of positions) {
      const mayBeShort = subAccount === 'A' || poolOf(books, cusip, { subAccount }) === subAccount;
      if (subAccount === 'D' || (quantity < 0 && !mayBeShort)) {
        throw new InvariantBreached(`${member} has ${quantity} of ${cusip} in ${subAccount}`);
      }
    }
  }
  for (const cusip of books.inventory.cusips()) {
    const holdings = books.inventory.holdingsIn(cusip);
    const made = sum(holdings, ({ quantity }) => quantity) - books.inventory.deposited(cusip);
    if (made !== 0) throw new InvariantBreached(`inventory of ${cusip} differs from its deposits by ${made}`);
    const overdrawn = holdings.find(({ quantity }) => quantity < 0);
    if (overdrawn) throw new InvariantBreached(`${overdrawn.member} holds ${overdrawn.quantity} of ${cusip}`);
  }
}

/** The members' CNS settlements, plus the rounding account, add up to the change in segregated funds. */
export function checkMoney(books: Books, { rows, rounding }: EventOf<'MoneySettled'>): void {
  const collectedCents = sum(rows, (row) => row.cnsCents) + toCents(rounding);
  const segregatedCents = sum(
    rows,
    (row) => row.segregatedCents - (books.money.lastSettlement(row.member)?.segregatedCents ?? 0),
  );
  if (collectedCents !== segregatedCents) {
    throw new InvariantBreached(
      `CNS collects ${collectedCents} cents, but segregated funds change by ${segregatedCents}`,
    );
  }
}
