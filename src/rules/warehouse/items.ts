// What the warehouse's rules share: writing items out, and the new items that netting makes.
import { exact, sum } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { type Mark, valueAt } from '../marks.ts';
import { inBlocks } from '../rule.ts';

/** A row can hold two ids of the longest kind, and this many still fit one append. */
const BLOCK_ITEMS = 1024;

export const inItemBlocks = <Row extends Item>(items: readonly Row[], outcomeOf: (rows: Row[]) => Outcome) =>
  inBlocks(items, outcomeOf, BLOCK_ITEMS);

export const isHouseNumber = (id: string): boolean => /^OW-.{9}-\d+$/.test(id);

export type NewItem = Omit<Item, 'id' | 'status'>;

/**
 * Enters items that start open. Control numbers count up within each security [A], so that a what-if which changes
 * something else leaves them, and the instructions that name them, as they were.
 */
export function enter(books: Books, items: readonly NewItem[]): Iterable<Outcome> {
  const issued = new Map<string, number>();
  const numbered = items.map((item): Item => {
    const serial = (issued.get(item.cusip) ?? books.warehouse.issuedIn(item.cusip)) + 1;
    issued.set(item.cusip, serial);
    return { id: `OW-${item.cusip}-${String(serial).padStart(7, '0')}`, status: 'open', ...item };
  });
  return inItemBlocks(numbered, (rows) => ({ type: 'ObligationsEntered', rows }));
}

/** A member's side of something: it receives shares and pays money if these are positive. */
export interface Side {
  readonly member: string;
  readonly quantity: number;
  readonly moneyCents: number;
}

export const byMemberNumber = (a: { member: string }, b: { member: string }): number => compareText(a.member, b.member);

/** Pairs deliverers with receivers, each in the order given, into items at the mark. */
export function pairUp(
  net: readonly Pick<Side, 'member' | 'quantity'>[],
  mark: Mark,
  terms: Pick<NewItem, 'cusip' | 'source' | 'settlementDate' | 'excludeFromCns'>,
): NewItem[] {
  const receivers = net
    .filter(({ quantity }) => quantity > 0)
    .map(({ member, quantity }) => ({ member, left: quantity }));
  const items: NewItem[] = [];
  let next = 0;
  for (const { member: deliverer, quantity: short } of net) {
    for (let left = -short; left > 0; ) {
      const receiver = receivers[next];
      const quantity = Math.min(left, receiver.left);
      items.push({ ...terms, deliverer, receiver: receiver.member, quantity, moneyCents: valueAt(mark, quantity) });
      left -= quantity;
      receiver.left -= quantity;
      if (receiver.left === 0) next++;
    }
  }
  return items;
}

/** Each member's net of some items, by member number. */
export function netOf(items: readonly NewItem[]): Side[] {
  const net = new Map<string, { member: string; quantity: number; moneyCents: number }>();
  function add(member: string, quantity: number, moneyCents: number): void {
    const side = net.get(member) ?? { member, quantity: 0, moneyCents: 0 };
    side.quantity = exact(side.quantity + quantity);
    side.moneyCents = exact(side.moneyCents + moneyCents);
    net.set(member, side);
  }
  for (const { deliverer, receiver, quantity, moneyCents } of items) {
    add(receiver, quantity, moneyCents);
    add(deliverer, -quantity, -moneyCents);
  }
  return [...net.values()].sort(byMemberNumber);
}

/** What each member must pay in cash for the new items to cost it what it had agreed. It adds up to nothing. */
export function moneyDifferences(
  agreed: readonly Side[],
  items: readonly NewItem[],
): { member: string; amountCents: number }[] {
  const itemised = new Map(netOf(items).map(({ member, moneyCents }) => [member, moneyCents]));
  return agreed
    .map(({ member, moneyCents }) => ({ member, amountCents: sum([moneyCents, -(itemised.get(member) ?? 0)], Number) }))
    .filter(({ amountCents }) => amountCents !== 0);
}

export const cashAdjustments = (
  rows: { member: string; amountCents: number }[],
  about: { reason: string; cusip: string; payable?: string },
): Outcome[] => (rows.length === 0 ? [] : [{ type: 'MoneyPosted', line: 'warehouse', ...about, rows }]);

/** An item marked for delivery, closure or cancellation is not serviced [F]. Nor is one left in old shares [A]. */
export const isServiced = (item: Item): boolean =>
  item.status === 'open' && !item.delivererMark && !item.receiverMark && !item.unadjusted;

/** An item with a party for which the house has ceased to act gets no servicing of any kind (Rule 18, section 7). */
export const isBetweenMembers = ({ memberships }: Books, { deliverer, receiver }: NewItem): boolean =>
  !memberships.endOf(deliverer) && !memberships.endOf(receiver);

/** What the deliverer of one of Pair Off's rows pays for that pairing, whose two rows lie side by side. */
export function pairingCents(rows: readonly Item[], index: number): number {
  const [item, other] = [rows[index], rows[index % 2 === 0 ? index + 1 : index - 1]];
  return item.status === 'closed' && other.status === 'closed' ? other.moneyCents - item.moneyCents : 0;
}
