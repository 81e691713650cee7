// A member's default [A]: its guaranteed positions are closed out a third a day, and the loss runs down a waterfall.
import { apportion, Decimal, exact, sum, toCents, valueCents } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { requirementsOn } from '../rules/clearing-fund/margin.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';
import { Tally } from '../rules/tally.ts';

export const CLOSE_OUT_DAYS = 3;

/** The odd shares go on the last day. */
export function thirdOf(quantity: number, day: number): number {
  const third = Math.trunc(quantity / CLOSE_OUT_DAYS);
  return (day === CLOSE_OUT_DAYS - 1 ? quantity - (CLOSE_OUT_DAYS - 1) * third : third) + 0;
}

/** What selling a long brings in, or (negative) what covering a short costs, at each day's close. */
export function proceedsCents(quantity: number, pricesMicros: readonly number[], pricedPer: number): number {
  let cents = 0;
  for (let day = 0; day < CLOSE_OUT_DAYS; day++)
    cents += valueCents(thirdOf(quantity, day), pricesMicros[day], pricedPer);
  return exact(cents);
}

/** Open positions outside E (which is paid for) and trades not yet due. The warehouse's items are not guaranteed. */
export function guaranteedIn(books: Books, cusip: string, only?: string): { member: string; quantity: number }[] {
  const open = books.accounts.positionsIn(cusip, only).filter(({ subAccount }) => subAccount !== 'E');
  const pending = books.trades.netIn(cusip, (lot) => !lot.joined, only);
  if (pending.length === 0 && open.every(({ subAccount }) => subAccount === 'A')) return open;
  const net = new Map<string, number>();
  for (const { member, quantity } of [...open, ...pending]) net.set(member, exact((net.get(member) ?? 0) + quantity));
  return [...net].map(([member, quantity]) => ({ member, quantity })).filter(({ quantity }) => quantity !== 0);
}

/** What each member would still have paid for its guaranteed positions: their last marks, and unsettled money. */
export function stillOwed(books: Books): Tally {
  const owed = new Tally(books);
  for (const member of books.reference.members.names) {
    owed.add(member, books.money.lastSettlement(member)?.closingValueCents ?? 0);
    owed.add(member, books.money.unsettledCnsCents(member));
  }
  for (const cusip of books.trades.cusips()) {
    for (const { member, moneyCents } of books.trades.netIn(cusip, () => true)) owed.add(member, moneyCents);
  }
  return owed;
}

export interface Resources {
  readonly houseCents: number;
  readonly members: readonly { member: string; depositCents: number; requiredCents: number }[];
}

/** Requirements are those of the previous close; before the first, as the books stand. */
export function resourcesOf(books: Books, date: string): Resources {
  const { names } = books.reference.members;
  const closed = names.flatMap((member) => books.fund.lastRequirement(member) ?? []);
  const required = new Map(
    (closed.length > 0 ? closed : requirementsOn(books, marginDate(books))).map((row) => [
      row.member,
      row.requiredCents,
    ]),
  );
  return {
    houseCents: toCents(parametersOn(books, date)['fund.houseContribution']),
    members: names.toSorted().map((member) => ({
      member,
      depositCents: books.fund.depositCents(member),
      requiredCents: required.get(member) ?? 0,
    })),
  };
}

/** The member's own deposit, then the house's contribution, then the survivors in proportion to their requirements. */
export function waterfall(
  lossCents: number,
  ownDepositCents: number,
  houseCents: number,
  survivors: Resources['members'],
) {
  const ownCents = Math.min(lossCents, ownDepositCents);
  const fromHouseCents = Math.min(lossCents - ownCents, houseCents);
  const restCents = lossCents - ownCents - fromHouseCents;
  const shares = apportion(
    restCents,
    survivors.map(({ requiredCents }) => new Decimal(requiredCents)),
  );
  // With no survivor to bear it, the rest can only fall on the house.
  return { ownCents, houseCents: fromHouseCents + restCents - sum(shares, Number), shares };
}
