// A member's Accounting Summary and its activity, in NSCC's layouts.

import { sum } from '../../../events/amounts.ts';
import type { JournalReason } from '../../../events/outcomes/cns.ts';
import {
  DIVIDEND_JOURNAL,
  MISCELLANEOUS_ACTIVITY,
  NO_CUSIP,
  SETTLEMENT_ACTIVITY,
  SUMMARY,
} from '../../files/dtcc/layouts.ts';
import type { AccountingSummary, ActivityLine, SummaryLine } from '../../files/dtcc/statements.ts';
import { balanceOf, valuesOf } from '../../files/dtcc/statements.ts';
import type { Log } from '../../log/log.ts';
import type { Range } from '../../log/stores/store.ts';
import { groupBy } from '../../rules/group-by.ts';
import { markOf, valueAt } from '../../rules/marks.ts';
import { activityOf } from '../activity.ts';
import { Query } from '../report.ts';
import { positionsThroughDay } from '../statements.ts';
import { View } from '../view.ts';

interface Account {
  readonly subAccount: string;
  readonly lines: readonly SummaryLine[];
  readonly money: AccountingSummary['money'];
  /** The day's money beside its trades, as the lines of Miscellaneous Activity. */
  readonly cash: readonly ActivityLine[];
}

export interface MemberDay {
  readonly query: Query;
  readonly member: string;
  readonly date: string;
  readonly accounts: readonly Account[];
}

/** Which of NSCC's codes a journal of ours gets is our own choice [A]. */
const JOURNALS: Readonly<Record<string, string>> = {
  ...{
    acats: '35',
    'buy-in': '77',
    'cusip-change': '50',
    distribution: DIVIDEND_JOURNAL,
    exit: '02',
    'long-free': '92',
  },
  ...{ merger: '51', offer: '53', redemption: '52', reorganization: '81', split: '81', 'stock-borrow': '60' },
} satisfies Partial<Record<JournalReason, string>>;
const OTHER_JOURNAL = '83';

type Posting = ActivityLine & { readonly line: string; readonly payable: string };

/** The member's postings in a part of the log. */
async function postingsIn(log: Log, member: string, { after, through }: Range): Promise<Posting[]> {
  const postings: Posting[] = [];
  for await (const { event } of log.events(after, through, ['MoneyPosted'])) {
    if (event.type !== 'MoneyPosted') continue;
    const { cusip = NO_CUSIP, line, payable = '' } = event;
    for (const { amountCents: cents } of event.rows.filter((row) => row.member === member))
      postings.push({ cusip, quantity: 0, cents, line, payable });
  }
  return postings;
}

/** The engine settles a member as a whole, so A carries its money. E has been paid for, so its value is journalled to it. */
async function accountsOf(
  query: Query,
  member: string,
  paid: readonly Posting[],
  yesterday: readonly Account[] | undefined,
): Promise<Account[]> {
  const { books } = query.view;
  const positions = groupBy(await positionsThroughDay(query), ({ subAccount }) => subAccount);
  const settled = books.reference.members.has(member) ? books.money.lastSettlement(member) : undefined;
  const { openingValueCents = 0, contractsCents = 0, dividendsCents = 0, miscellaneousCents = 0 } = settled ?? {};
  function itemised(line: string, total: number, code: string): ActivityLine[] {
    const items = paid.filter((each) => each.line === line);
    const rest = { cusip: NO_CUSIP, quantity: 0, cents: total - sum(items, ({ cents }) => cents) };
    return [...items, rest].map((each) => ({ ...each, code }));
  }
  const standing = (yesterday ?? []).filter(({ money }) => money.balance !== 0 || money.settlement !== 0);
  return [...new Set(['A', ...positions.keys(), ...standing.map(({ subAccount }) => subAccount)])]
    .sort()
    .map((subAccount) => {
      const lines = (positions.get(subAccount) ?? []).map(
        ({ cusip, trades, miscellaneous, closing, ...row }): SummaryLine => ({
          ...{ cusip, trades, miscellaneous, closing, deliveries: row.deliveries - row.receipts },
          ...{ priceMicros: row.mark ?? 0, valueCents: row.value ?? 0 },
        }),
      );
      const last = yesterday?.find((each) => each.subAccount === subAccount)?.money;
      const [values, isA] = [valuesOf(lines), subAccount === 'A'];
      const cash = isA
        ? [
            ...itemised('dividends', dividendsCents, DIVIDEND_JOURNAL),
            ...itemised('miscellaneous', miscellaneousCents, OTHER_JOURNAL),
          ]
        : subAccount === 'E'
          ? [
              {
                cusip: NO_CUSIP,
                quantity: 0,
                cents: values.netValue - (last?.netValue ?? 0),
                code: JOURNALS['long-free'],
              },
            ]
          : [];
      const first = {
        lastBalance: last?.balance ?? (isA ? openingValueCents : 0),
        lastSettlement: 0 - (last?.settlement ?? 0),
        trades: isA ? contractsCents : 0,
        dividends: isA ? dividendsCents : 0,
        miscellaneous: isA ? miscellaneousCents : sum(cash, ({ cents }) => cents),
      };
      const money = { ...first, ...values, balance: balanceOf(first), settlement: balanceOf(first) - values.netValue };
      return { subAccount, lines, money, cash: cash.filter(({ cents }) => cents !== 0) };
    });
}

/** A day's opening money is yesterday's closing money, which needs the values of the day before that. */
export async function* memberDays(log: Log, member: string, dates: readonly string[]): AsyncGenerator<MemberDay> {
  const closes = (await log.closes(await log.end())).filter(({ position }) => position > log.first);
  const first = closes.findIndex(({ date }) => date === dates[0]);
  let [accounts, unpaid]: [Account[] | undefined, Posting[]] = [undefined, []];
  for (const [index, { date, position }] of closes.slice(0, first + dates.length).entries()) {
    const posted = [
      ...unpaid,
      ...(await postingsIn(log, member, { after: closes[index - 1]?.position ?? log.first, through: position })),
    ];
    unpaid = posted.filter(({ payable }) => payable > date);
    if (index < first - 2) continue;
    const query = new Query(await View.at(log, { date }), { member }, { date });
    accounts = await accountsOf(
      query,
      member,
      posted.filter(({ payable }) => payable <= date),
      accounts,
    );
    if (index >= first) yield { query, member, date, accounts };
  }
}

const headOf = ({ member, date }: MemberDay, subAccount: string) => ({
  account: member + subAccount,
  date: `${date.slice(5)}-${date.slice(0, 4)}`,
});

export function* summaryRecords(day: MemberDay): Generator<string> {
  for (const { subAccount, lines, money } of day.accounts) {
    const { account, date } = headOf(day, subAccount);
    yield SUMMARY.header.write({ date, account });
    for (const line of lines)
      yield SUMMARY.security.write({ ...line, price: line.priceMicros, value: line.valueCents, account });
    yield SUMMARY.money1.write({ ...money, account });
    yield SUMMARY.money2.write({ ...money, account });
    const total = (name: 'trades' | 'miscellaneous' | 'deliveries' | 'closing') => sum(lines, (line) => line[name]);
    yield SUMMARY.trailer.write({
      ...{ trades: total('trades'), miscellaneous: total('miscellaneous'), deliveries: total('deliveries') },
      ...{ closing: total('closing'), count: lines.length + 4, account },
    });
  }
}

/** For each sub-account: Settlement Activity of the night and of the day, and then Miscellaneous Activity. */
export async function activityRecords(day: MemberDay): Promise<string[]> {
  const entries = await activityOf(day.query);
  return day.accounts.flatMap(({ subAccount, cash }) => {
    const { account, date } = headOf(day, subAccount);
    const own = entries.filter((each) => each.subAccount === subAccount);
    const cycles = (['night', 'day'] as const).flatMap((cycle) => {
      const moved = own.flatMap(({ cusip, change: quantity, ...each }) => {
        const mark = each.cycle === cycle && markOf(day.query.view.books, cusip, day.date);
        return mark ? { cusip, quantity, price: mark.priceMicros, value: valueAt(mark, quantity), account } : [];
      });
      const [quantity, value] = [sum(moved, (each) => each.quantity), sum(moved, (each) => each.value)];
      const { header, detail, trailer } = SETTLEMENT_ACTIVITY;
      return [
        header.write({ date, account }),
        ...moved.map((each) => detail.write(each)),
        trailer.write({ quantity, value, count: moved.length + 2, account }),
      ];
    });
    const journals = own.flatMap(({ activity, cusip, change, detail = '' }): ActivityLine | [] =>
      activity === 'journal'
        ? { cusip, quantity: change, cents: 0, code: JOURNALS[detail.split(':')[0]] ?? OTHER_JOURNAL }
        : [],
    );
    const { header, detail, trailer } = MISCELLANEOUS_ACTIVITY;
    const details = [...journals, ...cash].map(({ cusip, quantity, cents, code }) =>
      detail.write({
        ...{ cusip, received: Math.max(0, quantity), delivered: Math.min(0, quantity) },
        ...{ debit: Math.max(0, cents), credit: Math.min(0, cents), activity: code, account },
      }),
    );
    return [
      ...cycles,
      header.write({ date, account }),
      ...details,
      trailer.write({ count: details.length + 2, account }),
    ];
  });
}
