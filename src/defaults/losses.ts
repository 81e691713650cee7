// The defaults in a log, real or hypothetical. The loss and the cash table are the same money: the member's settlements.

import { Decimal, formatCents, formatMicros, sum, toCents } from '../../events/amounts.ts';
import type { RowOf } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { booksAt, commitBoundary } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { counted, grouped } from '../reports/cells.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { requirementsOn } from '../rules/clearing-fund/margin.ts';
import { groupBy } from '../rules/group-by.ts';
import { isClosedOut } from '../rules/membership/close-out.ts';
import { TRANCHES, trancheDate } from '../rules/membership/guarantee.ts';
import { parametersOn, regularWay } from '../rules/rulebook/in-force.ts';
import { type Contributor, waterfall } from './waterfall.ts';

export interface ClosedOut {
  readonly cusip: string;
  readonly symbol: string | null;
  readonly quantity: number;
  /** The closes at which it was closed out. */
  readonly prices: readonly string[];
  readonly proceeds: string;
}

export interface DefaultReport {
  readonly member: string;
  readonly date: string;
  /** All the cash that the house has paid in the member's place, less all that it has received, if that is more. */
  readonly loss: string;
  /** What is left over instead. */
  readonly surplus: string;
  /** That cash, apart from what the close-out brings. */
  readonly owed: string;
  readonly proceeds: string;
  /** Until then, the loss is only the cash so far. */
  readonly closedOut: boolean;
  readonly borneBy: { readonly ownDeposit: string; readonly house: string; readonly otherMembers: string };
  readonly rounds: number;
  readonly shares: readonly { member: string; amount: string; deposit: string }[];
  /** The member's money settlement, day by day. Negative: the house receives. */
  readonly cash: readonly { date: string; needed: string; cumulative: string }[];
  /** Largest first. */
  readonly positions: readonly ClosedOut[];
  /** How many of them were closed out at an older price, for want of that day's close. */
  readonly atOlderPrices: number;
}

interface Default {
  readonly member: string;
  readonly date: string;
  readonly position: number;
  readonly cash: { date: string; cents: number }[];
  readonly sales: RowOf<'TrancheClosedOut'>[];
}

async function defaultsIn(log: Log, through: number): Promise<Default[]> {
  const defaults: Default[] = [];
  for await (const { event, position } of log.events(log.first, through, ['CeasedToAct']))
    if (event.type === 'CeasedToAct')
      defaults.push({ member: event.member, date: event.date, position, cash: [], sales: [] });
  for await (const { event, position } of log.events(defaults.at(0)?.position ?? through, through, [
    'MoneySettled',
    'TrancheClosedOut',
  ])) {
    for (const { member, cash, sales } of defaults.filter((each) => each.position < position)) {
      if (event.type === 'MoneySettled')
        cash.push({ date: event.date, cents: sum(event.rows, (row) => (row.member === member ? row.totalCents : 0)) });
      else if (event.type === 'TrancheClosedOut' && event.member === member)
        for (const sale of event.rows) sales.push(sale);
    }
  }
  return defaults;
}

/** A member's mean is over the days that it has had. Before the first close, requirements are as the books stand. */
async function contributorsAt(log: Log, { position, date }: Default): Promise<Contributor[]> {
  const books = await booksAt(log, await commitBoundary(log, position - 1));
  const after = (await log.closes(books.position)).at(-1 - parametersOn(books, date)['fund.loss.meanDays'])?.position;
  const rows: RowOf<'FundRequirementsSet'>[] = [];
  for await (const { event } of log.events(after ?? log.first, books.position, ['FundRequirementsSet']))
    if (event.type === 'FundRequirementsSet') rows.push(...event.rows);
  if (rows.length === 0) rows.push(...requirementsOn(books, marginDate(books)));
  const byMember = groupBy(rows, ({ member }) => member);
  return books.memberships
    .active()
    .sort()
    .map((member) => {
      const required = (byMember.get(member) ?? []).map(({ requiredCents }) => requiredCents);
      return {
        member,
        depositCents: books.fund.depositCents(member),
        requiredCents: required.at(-1) ?? 0,
        meanCents: Decimal.sum(0, ...required).dividedBy(required.length || 1),
      };
    });
}

const positionsOf = (books: Books, { sales }: Default): ClosedOut[] =>
  [...groupBy(sales, ({ cusip }) => cusip)]
    .map(([cusip, own]) => ({ cusip, own, cents: sum(own, ({ proceedsCents }) => proceedsCents) }))
    .sort((a, b) => Math.abs(b.cents) - Math.abs(a.cents))
    .map(({ cusip, own, cents }) => ({
      cusip,
      symbol: books.reference.security(cusip).symbol ?? null,
      quantity: sum(own, ({ quantity }) => quantity),
      prices: own.map(({ priceMicros }) => formatMicros(priceMicros)),
      proceeds: formatCents(cents),
    }));

/** The table ends with the last day on which anything was paid, but not before the close-out's trades have settled. */
function cashTable(books: Books, { date, cash }: Default): DefaultReport['cash'] {
  const settledBy = regularWay(books, trancheDate(books, date, TRANCHES - 1) ?? date) ?? date;
  let cumulative = 0;
  return cash
    .slice(0, 1 + cash.findLastIndex((day) => day.cents !== 0 || day.date <= settledBy))
    .map(({ date, cents }) => {
      cumulative += cents;
      return { date, needed: formatCents(cents), cumulative: formatCents(cumulative) };
    });
}

export async function reportDefaults(log: Log, books: Books): Promise<DefaultReport[]> {
  const losses = [];
  for (const each of books.memberships.closeOuts().length === 0 ? [] : await defaultsIn(log, books.position)) {
    const paidCents = sum(each.cash, ({ cents }) => cents);
    losses.push({
      ...each,
      paidCents,
      lossCents: Math.max(0, paidCents),
      contributors: await contributorsAt(log, each),
    });
  }
  const borne = waterfall(books, losses);
  return losses.map((loss, index) => {
    const { member, date, paidCents, lossCents, sales } = loss;
    const { ownCents, houseCents, shares, rounds } = borne[index];
    const proceedsCents = sum(sales, (sale) => sale.proceedsCents);
    return {
      member,
      date,
      loss: formatCents(lossCents),
      surplus: formatCents(lossCents - paidCents),
      owed: formatCents(paidCents + proceedsCents),
      proceeds: formatCents(proceedsCents),
      closedOut: isClosedOut(books, member),
      borneBy: {
        ownDeposit: formatCents(ownCents),
        house: formatCents(houseCents),
        otherMembers: formatCents(sum(shares, ({ cents }) => cents)),
      },
      rounds,
      shares: shares.map((each) => ({
        member: each.member,
        amount: formatCents(each.cents),
        deposit: formatCents(each.depositCents),
      })),
      cash: cashTable(books, loss),
      positions: positionsOf(books, loss),
      atOlderPrices: new Set(sales.filter(({ stale }) => stale).map(({ cusip }) => cusip)).size,
    };
  });
}

const GUARANTEED_AT_ONCE_FROM = '2016-12-19';

export const warningsOfDefault = (
  { member, date, closedOut, atOlderPrices, shares }: DefaultReport,
  all: readonly DefaultReport[],
): string[] => [
  ...shares
    .filter((share) => all.some((each) => each.member === share.member))
    .map(
      (share) =>
        `${share.member} bears ${grouped(share.amount)} of the loss of ${member}, but is in default itself, and may not pay.`,
    ),
  ...(date < GUARANTEED_AT_ONCE_FROM
    ? [
        `Until ${GUARANTEED_AT_ONCE_FROM} NSCC guaranteed a trade only from midnight of T+1. All of ${member}'s are guaranteed here.`,
      ]
    : []),
  ...(closedOut ? [] : [`The close-out of ${member} has not ended, so its loss is only the cash so far.`]),
  ...(atOlderPrices === 0
    ? []
    : [
        `${counted(atOlderPrices, 'position')} of ${member} had no close on a day of the close-out, so an older price stood.`,
      ]),
];

/** What earlier defaults have left of the house's contribution. */
export async function contributionLeftCents(log: Log, books: Books, date: string): Promise<number> {
  const parameters = parametersOn(books, date);
  const renewed = calendarOf(books).settlementDay(date, -parameters['fund.loss.renewalDays']) ?? '';
  const usedCents = sum(await reportDefaults(log, books), (each) =>
    each.date > renewed ? toCents(each.borneBy.house) : 0,
  );
  return Math.max(0, toCents(parameters['fund.houseContribution']) - usedCents);
}
