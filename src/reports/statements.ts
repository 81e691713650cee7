import { compareText } from '../../events/dates.ts';
import type { SubAccount } from '../../events/values.ts';
import { findMark } from '../rules/marks.ts';
import { activityOf } from './activity.ts';
import { markDateOf } from './marks.ts';
import type { Query } from './report.ts';
import { defineReport } from './report.ts';

export const tradeSummary = defineReport({
  description: "Each member's net trades by settlement date: those that joined the day, and those still to come.",
  columns: {
    member: 'text',
    cusip: 'text',
    tradeDate: 'date',
    settlementDate: 'date',
    status: 'text',
    quantity: 'integer',
    money: 'amount',
  },
  filters: ['member', 'cusip'],
  async rows(query) {
    const { trades } = await query.view.booksBeforeClose(query.filter.cusip);
    return query
      .cusips(() => trades.cusips())
      .flatMap((cusip) =>
        trades
          .lotsIn(cusip)
          .toSorted((a, b) => compareText(a.settlementDate, b.settlementDate) || compareText(a.tradeDate, b.tradeDate))
          .flatMap((lot) =>
            query.ofMember(trades.netIn(cusip, (each) => each === lot)).map(({ member, quantity, moneyCents }) => ({
              member,
              cusip,
              tradeDate: lot.tradeDate,
              settlementDate: lot.settlementDate,
              status: lot.joined ? 'netted' : 'pending',
              quantity,
              money: moneyCents,
            })),
          ),
      );
  },
});

type SummaryField = 'opening' | 'trades' | 'miscellaneous' | 'receipts' | 'deliveries' | 'closing';
type Account = { member: string; cusip: string; subAccount: SubAccount } & Record<SummaryField, number>;

export async function positionsThroughDay(query: Query) {
  const { view } = query;
  const { member } = query.filter;
  const accounts = new Map<string, Account>();
  function post(member: string, cusip: string, subAccount: SubAccount, column: SummaryField, quantity: number): void {
    if (!query.wants({ member, cusip })) return;
    const key = `${cusip} ${member} ${subAccount}`;
    const zeros = { opening: 0, trades: 0, miscellaneous: 0, receipts: 0, deliveries: 0, closing: 0 };
    const account = accounts.get(key) ?? { member, cusip, subAccount, ...zeros };
    account[column] += quantity;
    accounts.set(key, account);
  }

  for (const [column, books] of [
    ['opening', await view.openingBooks()],
    ['closing', view.books],
  ] as const) {
    if (member !== undefined && !books.reference.members.has(member)) continue;
    for (const cusip of query
      .cusips(() => books.accounts.cusips())
      .filter((each) => books.reference.cusips.has(each))) {
      for (const held of books.accounts.positionsIn(cusip, member))
        post(held.member, cusip, held.subAccount, column, held.quantity);
    }
  }
  for await (const { event } of view.dayEvents(['PositionsOpened'])) {
    if (event.type !== 'PositionsOpened') continue;
    for (const held of event.rows) post(held.member, event.cusip, held.subAccount, 'opening', held.quantity);
  }
  const { trades } = await view.booksBeforeClose(query.filter.cusip);
  for (const cusip of query.cusips(() => trades.cusips((lot) => lot.joined))) {
    for (const { member, quantity } of trades.netIn(cusip, (lot) => lot.joined))
      post(member, cusip, 'A', 'trades', quantity);
  }
  for (const { member, cusip, subAccount, activity, change } of await activityOf(query)) {
    if (activity === 'allocation') post(member, cusip, subAccount, 'receipts', -change);
    else post(member, cusip, subAccount, activity === 'delivery' ? 'deliveries' : 'miscellaneous', change);
  }

  return [...accounts]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, account]) => {
      const mark = findMark(view.books, account.cusip, view.date);
      return {
        ...account,
        mark: mark?.priceMicros,
        value: query.valueAt(mark, account.closing),
        markDate: markDateOf(mark),
      };
    });
}

export const accountingSummary = defineReport({
  description: 'Each position through the day: opening + trades + miscellaneous - receipts + deliveries = closing.',
  columns: {
    member: 'text',
    cusip: 'text',
    subAccount: 'text',
    opening: 'integer',
    trades: 'integer',
    miscellaneous: 'integer',
    receipts: 'integer',
    deliveries: 'integer',
    closing: 'integer',
    mark: 'price',
    value: 'amount',
    markDate: 'date',
  },
  atMarks: true,
  filters: ['member', 'cusip'],
  rows: positionsThroughDay,
});
