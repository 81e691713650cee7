// Rule 18, section 6(b): outside CNS a defaulter's counterparties close out, and the house pays or takes the difference.

import { apportion, Decimal } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import { concerns } from '../../../events/parties.ts';
import type { Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Contract } from '../../../projections/memberships.ts';
import type { Lot } from '../../../projections/trade-lots.ts';
import { convertShares } from '../corporate-actions/carry.ts';
import { findMark } from '../marks.ts';
import { inBlocks } from '../rule.ts';
import { inTodaysShares, mergerCentsOf } from '../warehouse/adjustments.ts';
import { byMemberNumber, inItemBlocks } from '../warehouse/items.ts';
import { booked, closesOutInCash, isGuaranteedItem, MARKET, opposing } from './guarantee.ts';

/** The member's net in a lot, against those on its other side by member number [A]. Its money goes by quantity. */
function contractsIn(books: Books, cusip: string, lot: Lot, member: string): Contract[] {
  const net = books.trades.netIn(cusip, (each) => each === lot).sort(byMemberNumber);
  const own = net.find((side) => side.member === member);
  if (!own) return [];
  let left = own.quantity;
  const parts = net.flatMap(({ member: counterparty, quantity: theirs }) => {
    const quantity = theirs * left < 0 ? Math.sign(left) * Math.min(Math.abs(left), Math.abs(theirs)) : 0;
    left -= quantity;
    return quantity === 0 ? [] : { cusip, counterparty, quantity };
  });
  const money = apportion(
    own.moneyCents,
    parts.map(({ quantity }) => new Decimal(quantity)),
  );
  return parts.map((part, index) => ({ ...part, moneyCents: money[index] + 0 }));
}

/** In today's shares. A merger's cash lowers their money. */
export function contractsOf(books: Books, member: string): Contract[] {
  const closeOut = books.memberships.closeOutOf(member);
  return (closeOut?.contracts ?? []).map((contract) => {
    const { cashCents, ...shares } = convertShares(books, contract, addDays(closeOut?.contractsDate ?? '', 1));
    return { ...contract, ...shares, moneyCents: contract.moneyCents - cashCents };
  });
}

/** Ends the member's Balance Orders and its pending trades outside CNS, and holds their terms for the close-out. */
export function* takeOverContracts(books: Books, member: string, date: string): Generator<Outcome> {
  const taken: Contract[] = [];
  const opposites: RowOf<'TradesBooked'>[] = [];
  for (const cusip of books.trades.cusips().filter((each) => closesOutInCash(books, each, date))) {
    for (const lot of books.trades.lotsIn(cusip).filter(({ joined }) => !joined)) {
      const contracts = contractsIn(books, cusip, lot, member);
      taken.push(...contracts);
      opposites.push(...contracts.map((contract) => opposing(lot, { ...contract, member }, contract.counterparty)));
    }
  }
  const items = books.warehouse
    .cusips()
    .flatMap((cusip) => books.warehouse.itemsIn(cusip))
    .filter(
      (item) => concerns(item, { member }) && isGuaranteedItem(books, item, books.memberships.closeOutOf(member)?.date),
    );
  for (const item of items) {
    const { cusip, deliverer, receiver, quantity } = inTodaysShares(books, item);
    const moneyCents = item.moneyCents - mergerCentsOf(books, item);
    const sign = receiver === member ? 1 : -1;
    taken.push({
      cusip,
      counterparty: sign > 0 ? deliverer : receiver,
      quantity: sign * quantity,
      moneyCents: sign * moneyCents + 0,
    });
  }
  // What the house has paid for, in a security that has left CNS since, goes to the market directly.
  const held = books.inventory
    .cusips()
    .map((cusip) => ({ cusip, quantity: books.inventory.free(cusip, member) }))
    .filter(
      ({ cusip, quantity }) => quantity > 0 && closesOutInCash(books, cusip, date) && findMark(books, cusip, date),
    );
  for (const shares of held) taken.push({ ...shares, counterparty: MARKET, moneyCents: 0 });
  if (taken.length === 0) return;

  yield* booked('outside-cns', opposites);
  yield* inItemBlocks(
    items.map((item) => ({ ...item, status: 'closed', reason: 'default' }) as const),
    (rows) => ({ type: 'ObligationsEnded', rows }),
  );
  yield* inBlocks(
    held.map(({ cusip, quantity }) => ({ cusip, member, quantity: -quantity, qualified: 0 })),
    (rows) => ({ type: 'InventoryAdjusted', rows }),
  );
  yield { type: 'ContractsHeld', member, date, rows: [...contractsOf(books, member), ...taken] };
}
