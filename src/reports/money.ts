import type { Settlement } from '../../projections/money.ts';
import { settleMoney } from '../rules/day/money-settlement.ts';
import { defineReport, type Query } from './report.ts';

function settlements(query: Query): Settlement[] {
  const { books } = query.view;
  const { open } = books.day;
  const preliminary =
    open && query.unlessTooLarge(() => settleMoney(books, open.date).rows, 'these are the figures of the last close');
  if (preliminary) query.notes.push(`${open.date} is still open: these figures are preliminary.`);
  return query.ofMember(
    preliminary ?? books.reference.members.names.flatMap((member) => books.money.lastSettlement(member) ?? []),
  );
}

export const money = defineReport({
  description:
    "The day's money settlement. Positive: the member pays. Segregated is the value of its Long Free account.",
  columns: {
    member: 'text',
    cns: 'amount',
    warehouse: 'amount',
    fees: 'amount',
    total: 'amount',
    segregated: 'amount',
  },
  filters: ['member'],
  atMarks: true,
  rows: (query) =>
    settlements(query).map((row) => ({
      member: row.member,
      cns: row.cnsCents,
      warehouse: row.warehouseCents,
      fees: row.feesCents,
      total: row.totalCents,
      segregated: row.segregatedCents,
    })),
});

export const cashReconciliation = defineReport({
  description:
    'How money settlement comes about. Money less market value is the preliminary settlement; warehouse cash and ' +
    'fees make it final, once the day has closed.',
  columns: {
    member: 'text',
    opening: 'amount',
    trades: 'amount',
    dividends: 'amount',
    miscellaneous: 'amount',
    money: 'amount',
    marketValue: 'amount',
    preliminary: 'amount',
    warehouse: 'amount',
    fees: 'amount',
    final: 'amount',
  },
  filters: ['member'],
  atMarks: true,
  rows: (query) =>
    settlements(query).map((row) => ({
      member: row.member,
      opening: row.openingValueCents,
      trades: row.contractsCents,
      dividends: row.dividendsCents,
      miscellaneous: row.miscellaneousCents,
      money: row.cnsCents + row.closingValueCents,
      marketValue: row.closingValueCents,
      preliminary: row.cnsCents,
      warehouse: row.warehouseCents,
      fees: row.feesCents,
      final: query.view.books.day.open ? undefined : row.totalCents,
    })),
});

export const postings = defineReport({
  description:
    "The day's dividends, adjustments, warehouse cash and fees, each with its reason. Positive: the member pays.",
  columns: {
    position: 'integer',
    member: 'text',
    cusip: 'text',
    line: 'text',
    reason: 'text',
    payable: 'date',
    amount: 'amount',
  },
  filters: ['member', 'cusip'],
  async rows(query) {
    const rows = [];
    for await (const { position, event } of query.view.dayEvents(['MoneyPosted'])) {
      if (event.type !== 'MoneyPosted') continue;
      const { cusip, line, reason, payable } = event;
      for (const { member, amountCents: amount } of event.rows)
        if (query.wants({ member, cusip })) rows.push({ position, member, cusip, line, reason, payable, amount });
    }
    return rows;
  },
});
