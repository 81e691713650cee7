// Requirements at the close, deficit calls, deposits and withdrawals.

import { formatCents, toCents } from '../../../events/amounts.ts';
import { dateOfDay } from '../../../events/dates.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { allLots } from '../../../projections/trades.ts';
import { calendarOf, editionOf } from '../calendar/calendar.ts';
import { notAMember, type Refusal, refuseIf, unknownMember } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { requirementsOn } from './margin.ts';

/** The day that margin is computed for. Before the first opens, it is the latest with trades or prices [A]. */
export function marginDate(books: Books): string {
  if (books.day.latest) return books.day.latest.date;
  const traded = allLots(books.trades).map(({ tradeDate }) => tradeDate);
  const priced = books.prices.latestDay();
  return (
    traded.sort().at(-1) ?? (priced === undefined ? editionOf(books.rulebook.state).calendar.from : dateOfDay(priced))
  );
}

export const deficitCents = (
  books: Books,
  { member, requiredCents }: { member: string; requiredCents: number },
): number => Math.max(0, requiredCents - books.fund.depositCents(member));

/** A withdrawal must leave the requirement of the last close, and the requirement as it stands now [A]. */
function belowRequirement(books: Books, member: string, amountCents: number): Refusal | undefined {
  const [now] = requirementsOn(books, marginDate(books), { member });
  const requiredCents = books.memberships.endOf(member)
    ? 0
    : Math.max(now.requiredCents, books.fund.lastRequirement(member)?.requiredCents ?? 0);
  const depositCents = books.fund.depositCents(member);
  return refuseIf(
    depositCents + amountCents < requiredCents,
    'below-requirement',
    `${member} withdraws ${formatCents(-amountCents)} of ${formatCents(depositCents)} and must keep ${formatCents(requiredCents)}`,
  );
}

export const fundDeposit: Rule<EventOf<'FundDeposit'>> = {
  refusal: (books, { member, amount }) =>
    unknownMember(books, member) ??
    (books.memberships.endOf(member) === 'retired' ? undefined : notAMember(books, member)) ??
    (toCents(amount) < 0 ? belowRequirement(books, member, toCents(amount)) : undefined),
  outcomes: (_books, { member, amount }) => [{ type: 'FundDepositChanged', member, amount }],
};

export const premiumWaiver: Rule<EventOf<'PremiumWaiver'>> = {
  refusal: (books, { member, date, through = date }) =>
    (member === undefined ? undefined : unknownMember(books, member)) ??
    calendarOf(books).outside(date) ??
    calendarOf(books).outside(through) ??
    refuseIf(through < date, 'dates-out-of-order', 'the waiver would end before it starts') ??
    refuseIf(
      through < (books.day.latest?.date ?? through),
      'too-late',
      `the requirements of ${through} have been replaced`,
    ),
  outcomes: (_books, { member, date, through = date }) => [{ type: 'PremiumWaived', member, from: date, through }],
};
