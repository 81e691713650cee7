import { sum } from '../../events/amounts.ts';
import { findMark } from '../rules/marks.ts';
import { activityOf } from './activity.ts';
import { markDateOf } from './marks.ts';
import { defineReport } from './report.ts';

export const stockBorrow = defineReport({
  description:
    "Each lender's loans (sub-account C) through the day: opening + borrowed - returned + other = outstanding.",
  columns: {
    member: 'text',
    cusip: 'text',
    opening: 'integer',
    borrowed: 'integer',
    returned: 'integer',
    other: 'integer',
    outstanding: 'integer',
    age: 'integer',
    mark: 'price',
    value: 'amount',
    markDate: 'date',
  },
  filters: ['member', 'cusip'],
  async rows(query) {
    const { books } = query.view;
    const entriesIn = new Map<string, Awaited<ReturnType<typeof activityOf>>>();
    for (const entry of await activityOf(query)) {
      if (entry.subAccount === 'C') entriesIn.set(entry.cusip, [...(entriesIn.get(entry.cusip) ?? []), entry]);
    }
    return query
      .cusips(() => [...books.accounts.cusips(), ...entriesIn.keys()])
      .flatMap((cusip) => {
        const entries = entriesIn.get(cusip) ?? [];
        const loans = books.accounts.positionsIn(cusip).filter(({ subAccount }) => subAccount === 'C');
        const lenders = new Set([...entries, ...loans].map(({ member }) => member));
        const mark = findMark(books, cusip, query.view.date);
        return query.ofMember([...lenders].map((member) => ({ member }))).map(({ member }) => {
          const own = entries.filter((entry) => entry.member === member);
          const loan = loans.find((position) => position.member === member);
          const outstanding = loan?.quantity ?? 0;
          const change = sum(own, (entry) => entry.change);
          const borrowed = sum(own, (entry) => (entry.detail === 'stock-borrow' ? entry.change : 0));
          const returned = sum(own, (entry) => (entry.activity === 'allocation' ? -entry.change : 0));
          const flows = {
            opening: outstanding - change,
            borrowed,
            returned,
            other: change - borrowed + returned,
            outstanding,
          };
          return {
            member,
            cusip,
            ...flows,
            age: loan?.age,
            mark: mark?.priceMicros,
            value: query.valueAt(mark, outstanding),
            markDate: markDateOf(mark),
          };
        });
      });
  },
});
