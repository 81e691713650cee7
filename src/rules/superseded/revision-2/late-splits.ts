// A split that is recorded after its date [A]. The market and the depository knew of it, so whatever has been traded or
// moved since is in new shares, and only the rest converts. The next close brings the money level.

import { cutToNewShares, exact } from '../../../../events/amounts.ts';
import type { Item } from '../../../../events/outcomes/warehouse.ts';
import type { SubAccount } from '../../../../events/values.ts';
import type { EventOf, Outcome } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Conversion } from '../../../../projections/corporate-actions.ts';
import { shrinkNotices } from '../../buy-ins/shrinking.ts';
import { poolOf } from '../../cns/transfers.ts';
import { inWholeShares } from '../../corporate-actions/whole-shares.ts';
import { comingDate } from '../../day/today.ts';
import { MARKET } from '../../membership/guarantee.ts';
import type { Refusal } from '../../refusal.ts';
import { refuse, refuseIf } from '../../refusal.ts';
import { inBlocks } from '../../rule.ts';
import { regularWay } from '../../rulebook/in-force.ts';
import { adjustItems } from '../../warehouse/adjustments.ts';
import { payCashInLieu } from './cash-in-lieu.ts';
import { checkPrices, splitPendingTrades } from './conversions.ts';
import { addEntitlements } from './entitlements.ts';

type Moves = EventOf<'MovesSinceSplitFound'>;
type SharesHeld = { member: string; subAccount?: SubAccount; quantity: number };

/** What is there now, less what has come since. */
function inOldShares(now: readonly SharesHeld[], since: readonly SharesHeld[]): SharesHeld[] {
  const old = new Map<string, SharesHeld>();
  for (const { member, subAccount, quantity } of [
    ...now,
    ...since.map((move) => ({ ...move, quantity: -move.quantity })),
  ]) {
    const key = `${member} ${subAccount}`;
    old.set(key, { member, subAccount, quantity: exact(quantity + (old.get(key)?.quantity ?? 0)) });
  }
  return [...old.values()].filter(({ quantity }) => quantity !== 0);
}

const inventoryChanges = (books: Books, split: Conversion, { rows }: Pick<Moves, 'rows'>) =>
  inOldShares(
    books.inventory.holdingsIn(split.cusip),
    rows.filter(({ subAccount }) => !subAccount),
  ).map(({ member, quantity }) => ({
    cusip: split.cusip,
    member,
    quantity: cutToNewShares(quantity, split) - quantity,
    qualified: 0,
  }));

/** After a reverse split, a member may have parted with more than it truly had. */
export function overdrawnBy(books: Books, split: Conversion, moves: Moves): Refusal | undefined {
  const short = inventoryChanges(books, split, moves).find(
    ({ cusip, member, quantity }) => books.inventory.free(cusip, member) + quantity < 0,
  );
  return (
    short &&
    refuse(
      'insufficient-inventory',
      `in new shares ${short.member} has parted with ${-short.quantity - books.inventory.free(short.cusip, short.member)} more of ${short.cusip} than it had; deposit them first`,
    )
  );
}

/** Such contracts no longer say which part of them has been closed out in new shares. */
export const isBeingClosedOut = (books: Books, { cusip }: Conversion): Refusal | undefined =>
  refuseIf(
    books.memberships.closeOuts().some(({ contracts }) => contracts.some((contract) => contract.cusip === cusip)),
    'too-late',
    `a defaulter's contracts in ${cusip} are being closed out in cash; record the split afterwards, and adjust that cash`,
  );

/** What a split adds to a sub-account that has been emptied since goes to A. */
function* splitPositions(books: Books, split: Conversion, date: string, { rows }: Moves): Generator<Outcome> {
  const { cusip } = split;
  const old = inOldShares(
    books.accounts.positionsIn(cusip),
    rows.filter(({ subAccount }) => subAccount),
  );
  const converted = inWholeShares(old, split);
  const changes = old.map(({ member, subAccount = 'A', quantity: was }, index) => {
    const [quantity, held] = [converted[index] - was, books.accounts.quantityOf(cusip, member, subAccount)];
    const stays = held > 0 && held + quantity >= 0 && poolOf(books, cusip, { subAccount }) === 'general';
    return { cusip, member, subAccount: stays ? subAccount : 'A', quantity } as const;
  });
  yield* inBlocks(
    changes.filter(({ quantity }) => quantity !== 0),
    (rows) => ({ type: 'PositionsJournalled', reason: 'split', rows }),
  );
  yield* payCashInLieu(books, split, date, old, converted);
  // A dividend that has accrued since was paid on too few shares, or too many.
  const held = inventoryChanges(books, split, { rows }).filter(({ member }) => books.memberships.closeOutOf(member));
  const more = [...changes, ...held, ...held.map(({ quantity }) => ({ member: MARKET, quantity: -quantity }))];
  for (const dividend of books.corporateActions.in(cusip).entitlements)
    if (dividend.accrued >= split.effective) yield* addEntitlements(books, dividend, more, 'late split');
}

export function* splitLate(books: Books, split: Conversion, moves: Moves): Generator<Outcome> {
  const date = comingDate(books);
  const entered = new Set(moves.items);
  const firstNew = regularWay(books, split.effective) ?? split.effective;
  const isOld = ({ id, tradeDate, source, settlementDate }: Item): boolean =>
    !entered.has(id) || tradeDate !== undefined || (source === 'balance-order' && settlementDate < firstNew);

  checkPrices(books, split);
  yield { type: 'SecurityConverted', ...split };
  yield* splitPendingTrades(books, split, date);
  yield* splitPositions(books, split, date, moves);
  yield* inBlocks(inventoryChanges(books, split, moves), (rows) => ({ type: 'InventoryAdjusted', rows }));
  yield* adjustItems(books, split, isOld);
  yield* shrinkNotices(books, split.cusip);
}
