// Procedure VII.G: the positions on which a dividend is paid, and the money that follows from a change in them.

import { formatCents } from '../../../../events/amounts.ts';
import type { Outcome } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Dividend, Entitlements } from '../../../../projections/corporate-actions.ts';
import { valueEach } from '../../marks.ts';
import { regularWay } from '../../rulebook/in-force.ts';
import { Tally } from '../../tally.ts';

/** Without an ex-date, that is the first trade date that settles regular way after the record date. */
export const isCumDividend = (books: Books, { exDate, recordDate }: Dividend, tradeDate: string): boolean =>
  exDate === undefined ? (regularWay(books, tradeDate) ?? tradeDate) <= recordDate : tradeDate < exDate;

type Terms = Pick<Entitlements, 'rate' | 'rows'>;

/** Shorts pay, and longs receive. */
export const amountsOf = (books: Books, cusip: string, { rate, rows }: Terms) =>
  valueEach(
    rows.map(({ quantity }) => ({ quantity: -quantity })),
    rate,
    books.reference.security(cusip),
  );

/** Posts what the new terms come to, less what the old did, so that each member ends as if they had always stood. */
export function* restateEntitlements(
  books: Books,
  old: Entitlements,
  restated: Entitlements,
  reason: string,
): Generator<Outcome> {
  const { cusip, payableDate, recordDate } = old;
  const [was, is] = [amountsOf(books, cusip, old), amountsOf(books, cusip, restated)];
  const difference = new Tally(books);
  old.rows.forEach(({ member }, index) => void difference.add(member, -was.cents[index]));
  restated.rows.forEach(({ member }, index) => void difference.add(member, is.cents[index]));
  yield { ...restated, type: 'EntitlementsSet' };
  const rows = difference.rows();
  if (rows.length === 0 && is.roundingCents === was.roundingCents) return;
  yield {
    type: 'MoneyPosted',
    line: 'dividends',
    reason: `record date ${recordDate}, ${reason}`,
    cusip,
    payable: payableDate,
    rounding: formatCents(is.roundingCents - was.roundingCents),
    rows,
  };
}

/** The sides of trades join the entitled positions in A. */
export function addEntitlements(
  books: Books,
  dividend: Entitlements,
  sides: readonly { member: string; quantity: number }[],
  reason = 'late trades',
): Iterable<Outcome> {
  if (sides.length === 0) return [];
  const inA = new Tally(books);
  for (const { member, quantity } of [...dividend.rows.filter(({ subAccount }) => subAccount === 'A'), ...sides])
    inA.add(member, quantity);
  const rows = [
    ...inA.rows().map(({ member, amountCents: quantity }) => ({ member, subAccount: 'A', quantity }) as const),
    ...dividend.rows.filter(({ subAccount }) => subAccount !== 'A'),
  ];
  return restateEntitlements(books, dividend, { ...dividend, rows }, reason);
}
