import { exact } from '../../events/amounts.ts';
import { concerns } from '../../events/parties.ts';
import { SUB_ACCOUNTS } from '../../events/values.ts';
import { isLive } from '../../projections/obligation-warehouse.ts';
import { markOf, valueAt } from '../rules/marks.ts';
import { ages } from './obligations.ts';
import { defineReport } from './report.ts';

const PURPOSES = {
  A: 'general',
  C: 'lent',
  D: "lender's short",
  E: 'Long Free',
  G: 'reorganization',
  H: 'reorganization',
  R: 'ACATS receive',
  S: 'ACATS deliver',
};

export const subAccounts = defineReport({
  description: 'Open positions by sub-account: how many, and their value at the mark.',
  columns: {
    subAccount: 'text',
    purpose: 'text',
    longs: 'integer',
    longValue: 'amount',
    shorts: 'integer',
    shortValue: 'amount',
  },
  atMarks: true,
  filters: ['member', 'cusip'],
  rows(query) {
    const { books } = query.view;
    const rows = SUB_ACCOUNTS.map((subAccount) => ({
      subAccount,
      purpose: PURPOSES[subAccount],
      longs: 0,
      longValue: 0,
      shorts: 0,
      shortValue: 0,
    }));
    for (const cusip of query.cusips(() => books.accounts.cusips())) {
      const held = books.accounts.positionsIn(cusip).filter(({ member }) => query.wants({ member, cusip }));
      const mark = held.length > 0 && markOf(books, cusip, query.view.date);
      for (const { subAccount, quantity } of held) {
        const row = rows[SUB_ACCOUNTS.indexOf(subAccount)];
        const side = quantity > 0 ? 'long' : 'short';
        row[`${side}s`]++;
        const total =
          mark && query.unlessTooLarge(() => exact(row[`${side}Value`] + valueAt(mark, quantity)), 'it is left out');
        if (typeof total === 'number') row[`${side}Value`] = total;
      }
    }
    // D, R and S are flat at every close.
    return rows.filter(({ subAccount, longs, shorts }) => longs + shorts > 0 || !'DRS'.includes(subAccount));
  },
});

const BANDS = [
  { age: 'not past due', minAge: 0, maxAge: 0 },
  { age: '1 to 2 days', minAge: 1, maxAge: 2 },
  { age: '3 to 5 days', minAge: 3, maxAge: 5 },
  { age: '6 days or more', minAge: 6, maxAge: undefined },
];

export const obligationAges = defineReport({
  description: 'Live warehouse items by status and age: how many, and their money.',
  columns: { status: 'text', age: 'text', minAge: 'integer', maxAge: 'integer', items: 'integer', money: 'amount' },
  filters: ['member', 'cusip'],
  rows({ view, filter }) {
    const { warehouse } = view.books;
    const ageOf = ages(view);
    const rows = ['uncompared', 'open'].flatMap((status) =>
      BANDS.map((band) => ({ status, ...band, items: 0, money: 0 })),
    );
    for (const item of warehouse.cusips().flatMap((cusip) => warehouse.itemsIn(cusip))) {
      const row =
        isLive(item) &&
        concerns(item, filter) &&
        rows.findLast(({ status, minAge }) => status === item.status && minAge <= ageOf(item.settlementDate));
      if (row) Object.assign(row, { items: row.items + 1, money: exact(row.money + item.moneyCents) });
    }
    return rows.filter(({ items }) => items > 0);
  },
});
