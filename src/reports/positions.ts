import { sum } from '../../events/amounts.ts';
import { allLots } from '../../projections/trades.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { heldAtOpen } from '../rules/cns/routing.ts';
import { findMark, isCurrent, markOf } from '../rules/marks.ts';
import { markDateOf } from './marks.ts';
import { defineReport } from './report.ts';

export const positions = defineReport({
  description: 'Open CNS positions. A short is negative. markSource is last-trade where the security has no close.',
  columns: {
    member: 'text',
    cusip: 'text',
    symbol: 'text',
    subAccount: 'text',
    quantity: 'integer',
    age: 'integer',
    mark: 'price',
    value: 'amount',
    markSource: 'text',
    markDate: 'date',
  },
  atMarks: true,
  filters: ['member', 'cusip'],
  *rows(query) {
    const { books } = query.view;
    for (const cusip of query.cusips(() => books.accounts.cusips())) {
      const held = query.ofMember(books.accounts.positionsIn(cusip));
      if (held.length === 0) continue;
      const mark = markOf(books, cusip, query.view.date);
      const { symbol } = books.reference.security(cusip);
      for (const { member, subAccount, quantity, age } of held) {
        const value = query.valueAt(mark, quantity);
        yield {
          member,
          cusip,
          symbol,
          subAccount,
          quantity,
          age,
          mark: mark.priceMicros,
          value,
          markSource: mark.source,
          markDate: markDateOf(mark),
        };
      }
    }
  },
});

export const fails = defineReport({
  description:
    "All members' open shorts in each security, as the SEC publishes them. The close is the price before any split since.",
  columns: {
    settlementDate: 'date',
    cusip: 'text',
    symbol: 'text',
    quantity: 'integer',
    description: 'text',
    price: 'price',
    markSource: 'text',
    markDate: 'date',
    stale: 'flag',
    close: 'price',
  },
  atMarks: true,
  filters: ['member', 'cusip'],
  *rows(query) {
    const { books } = query.view;
    for (const cusip of query.cusips(() => books.accounts.cusips())) {
      const quantity = sum(query.ofMember(books.accounts.positionsIn(cusip)), (held) => Math.max(0, -held.quantity));
      if (quantity === 0) continue;
      const { symbol, description } = books.reference.security(cusip);
      const mark = markOf(books, cusip, query.view.date);
      const stale = mark.source === 'close' && !isCurrent(books, mark, query.view.date);
      const marked = { stale, price: mark.priceMicros, markSource: mark.source, markDate: markDateOf(mark) };
      const close = marked.markDate === undefined ? undefined : books.prices.closeOn(cusip, marked.markDate);
      yield { settlementDate: books.day.latest?.date, cusip, symbol, quantity, description, ...marked, close };
    }
  },
});

export const inventory = defineReport({
  description: "Members' free shares at the depository, and the part from today's qualified deposits.",
  columns: { member: 'text', cusip: 'text', symbol: 'text', quantity: 'integer', qualified: 'integer' },
  filters: ['member', 'cusip'],
  *rows(query) {
    const { books } = query.view;
    for (const cusip of query.cusips(() => books.inventory.cusips())) {
      const { symbol } = books.reference.security(cusip);
      for (const holding of query.ofMember(books.inventory.holdingsIn(cusip))) yield { ...holding, cusip, symbol };
    }
  },
});

export const projection = defineReport({
  description: "Each member's position in A once the trades due by the next settlement day have joined it.",
  columns: {
    member: 'text',
    cusip: 'text',
    settlementDate: 'date',
    current: 'integer',
    trades: 'integer',
    projected: 'integer',
    mark: 'price',
    value: 'amount',
    markDate: 'date',
  },
  atMarks: true,
  filters: ['member', 'cusip'],
  *rows(query) {
    const { books } = query.view;
    const dueDates = () => allLots(books.trades).map((lot) => lot.settlementDate);
    const settlementDate = books.day.latest
      ? calendarOf(books).settlementDay(books.day.latest.date, 1)
      : dueDates().sort().at(0);
    if (settlementDate === undefined) return;
    const held = heldAtOpen(books, settlementDate) ?? [];
    for (const cusip of query.cusips(() => [...books.accounts.cusips(), ...books.trades.cusips()])) {
      const mark = findMark(books, cusip, settlementDate);
      const { cnsEligible } = books.reference.security(cusip);
      if (!mark || !cnsEligible) continue;
      const isHeld = held.includes(cusip);
      const due = books.trades.netIn(cusip, (lot) => !isHeld && !lot.joined && lot.settlementDate <= settlementDate);
      const tradesOf = new Map(due.map(({ member, quantity }) => [member, quantity]));
      const members = new Set([...books.accounts.positionsIn(cusip), ...due].map(({ member }) => member));
      for (const { member } of query.ofMember([...members].map((each) => ({ member: each })))) {
        const current = books.accounts.quantityOf(cusip, member, 'A');
        const trades = tradesOf.get(member) ?? 0;
        if (current === 0 && trades === 0) continue;
        const projected = current + trades;
        yield {
          member,
          cusip,
          settlementDate,
          current,
          trades,
          projected,
          mark: mark.priceMicros,
          value: query.valueAt(mark, projected),
          markDate: markDateOf(mark),
        };
      }
    }
  },
});
