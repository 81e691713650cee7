// A member's statements from NSCC, sorted into days and sub-accounts.

import { MICROS_PER_CENT } from '../../events/amounts.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import { compareText } from '../../events/dates.ts';
import { InputError } from '../errors.ts';
import { badRecord } from '../files/dtcc/fixed-width.ts';
import { nsccKindOf } from '../files/dtcc/kinds.ts';
import { NO_CUSIP } from '../files/dtcc/layouts.ts';
import type { AccountingSummary, Activity, ActivityLine } from '../files/dtcc/statements.ts';
import { activitiesIn, summariesIn } from '../files/dtcc/statements.ts';
import type { Source } from '../files/source.ts';
import { partsOf } from '../files/source.ts';
import { UnreadableError } from '../files/unreadable.ts';
import { firstFew } from '../first-few.ts';
import type { Calendar } from '../rules/calendar/calendar.ts';
import { groupBy } from '../rules/group-by.ts';

/** One sub-account on one day. */
export interface AccountDay {
  readonly summary: AccountingSummary;
  readonly movements: readonly ActivityLine[];
  readonly journals: readonly ActivityLine[];
}

export interface StatementDay {
  readonly date: string;
  /** By sub-account. Every day has all that any day has. */
  readonly accounts: ReadonlyMap<string, AccountDay>;
}

export interface Statements {
  readonly member: string;
  readonly days: readonly StatementDay[];
  /** What no file gives is taken from the summaries. */
  readonly hasMovements: boolean;
  readonly hasJournals: boolean;
  /** The securities whose values show that they are priced per 100. */
  readonly bonds: ReadonlySet<string>;
  readonly cusips: ReadonlySet<string>;
}

// biome-ignore format: zeros read better across
const NO_MONEY = { lastBalance: 0, lastSettlement: 0, trades: 0, dividends: 0, miscellaneous: 0, balance: 0, longValue: 0, shortValue: 0, netValue: 0, settlement: 0 };

function onlyMember(summaries: readonly AccountingSummary[], asked: string | undefined): string {
  const members = [...new Set(summaries.map(({ member }) => member))].sort();
  if (members.length === 0) throw new InputError("none of the files is one of NSCC's Accounting Summaries");
  if (asked === undefined ? members.length === 1 : members.includes(asked)) return asked ?? members[0];
  throw new InputError(`the summaries are of ${firstFew(members)}; name one of them with --member`);
}

function checkDays(
  byDate: ReadonlyMap<string, AccountingSummary[]>,
  activities: readonly Activity[],
  calendar: Calendar,
): void {
  const dates = [...byDate.keys()];
  const moved = new Set(activities.flatMap(({ date, isMiscellaneous }) => (isMiscellaneous ? [] : date)));
  for (const [index, [date, summaries]] of [...byDate].entries()) {
    const [{ header }] = summaries;
    const [idle, due] = [calendar.notSettling(date), index > 0 && calendar.settlementDay(dates[index - 1], 1)];
    if (idle) throw badRecord(header, 'date', idle.message);
    if (due && due !== date)
      throw badRecord(header, 'date', `the summary is of ${date}, but that of ${due} is missing`);
    const hasDeliveries = summaries.some(({ lines }) => lines.some(({ deliveries }) => deliveries !== 0));
    if (due && hasDeliveries && moved.size > 0 && !moved.has(date))
      throw badRecord(
        header,
        'date',
        `the summary of ${date} has deliveries, but that day's Settlement Activity is missing`,
      );
  }
  const later = activities.find(({ date }) => date > dates[0] && !byDate.has(date));
  if (later)
    throw badRecord(later.header, 'date', `the activity is of ${later.date}, but that day's summary is missing`);
}

const isPerHundred = (quantity: number, priceMicros: number, cents: number): boolean => {
  const perShare = (quantity * priceMicros) / MICROS_PER_CENT;
  return Math.abs(perShare) >= 100 && Math.abs(cents - perShare / 100) <= 1;
};

export async function statementsIn(source: Source, asked: string | undefined, calendar: Calendar): Promise<Statements> {
  const [all, allActivities]: [AccountingSummary[], Activity[]] = [[], []];
  const names = new Set<string>();
  for await (const part of partsOf(source)) {
    const kind = nsccKindOf(part);
    if (kind && names.size === names.add(part.name).size) throw new UnreadableError(part.name, 'it is named twice');
    if (kind === "NSCC's Accounting Summary") for (const each of summariesIn(part)) all.push(each);
    if (kind === "NSCC's activity") for (const each of activitiesIn(part)) allActivities.push(each);
  }
  const member = onlyMember(all, asked);
  const summaries = all.filter((each) => each.member === member).sort((a, b) => compareText(a.date, b.date));
  const activities = allActivities.filter((each) => each.member === member);
  const byDate = groupBy(summaries, ({ date }) => date);
  checkDays(byDate, activities, calendar);

  const subAccounts = [...new Set(['A', ...[...summaries, ...activities].map(({ subAccount }) => subAccount)])].sort();
  const byAccount = groupBy(activities, ({ date, subAccount }) => date + subAccount);
  const days = [...byDate].map(([date, own]): StatementDay => {
    const accounts = subAccounts.map((subAccount): [string, AccountDay] => {
      const [summary = { ...own[0], subAccount, lines: [], money: NO_MONEY }, ...copies] = own.filter(
        (each) => each.subAccount === subAccount,
      );
      const rival = copies.find(
        ({ lines, money }) => canonicalJson([lines, money]) !== canonicalJson([summary.lines, summary.money]),
      );
      if (rival) throw badRecord(rival.header, 'date', `${summary.header.file} has a different summary of ${date}`);
      const linesOf = (isMiscellaneous: boolean) =>
        (byAccount.get(date + subAccount) ?? []).flatMap((each) =>
          each.isMiscellaneous === isMiscellaneous ? each.lines : [],
        );
      return [subAccount, { summary, movements: linesOf(false), journals: linesOf(true) }];
    });
    return { date, accounts: new Map(accounts) };
  });
  const [lines, moves] = [summaries.flatMap((each) => each.lines), activities.flatMap((each) => each.lines)];
  const bonds = [
    ...lines.filter(({ closing, priceMicros, valueCents }) => isPerHundred(closing, priceMicros, valueCents)),
    ...moves.filter(({ quantity, priceMicros = 0, cents }) => isPerHundred(quantity, priceMicros, cents)),
  ];
  return {
    ...{ member, days, bonds: new Set(bonds.map(({ cusip }) => cusip)) },
    hasMovements: activities.some(({ isMiscellaneous }) => !isMiscellaneous),
    hasJournals: activities.some(({ isMiscellaneous }) => isMiscellaneous),
    cusips: new Set([...lines, ...moves].flatMap(({ cusip }) => (cusip === NO_CUSIP ? [] : cusip))),
  };
}
