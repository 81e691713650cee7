import { exact, formatCents, sum } from '../../../events/amounts.ts';
import type { EventOf, Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { markOf, valueAt } from '../marks.ts';
import { inBlocks } from '../rule.ts';
import { isOn } from '../superseded/switches.ts';

function failCents(books: Books, cusip: string, date: string): number {
  const mark = markOf(books, cusip, date);
  return sum(books.accounts.positionsIn(cusip), ({ quantity }) => (quantity < 0 ? valueAt(mark, -quantity) : 0));
}

/** Regulation SHO, Rule 203(c)(6): fewer never put a security on the threshold list. */
export const LEAST_FAILS = 10_000;

export const largeFails = ({ accounts }: Books): RowOf<'FailsCounted'>[] =>
  accounts
    .cusips()
    .map((cusip) => ({ cusip, quantity: accounts.failsIn(cusip) }))
    .filter(({ quantity }) => quantity >= LEAST_FAILS);

/** Recorded, so that a long spell on the list can be told without opening each day's books. Always at least one block. */
export function countFails(books: Books, date: string): Outcome[] {
  if (!isOn(books, 'countsFails')) return [];
  const blocks = [...inBlocks(largeFails(books), (rows) => ({ type: 'FailsCounted', date, rows }))];
  return blocks.length > 0 ? blocks : [{ type: 'FailsCounted', date, rows: [] }];
}

/** The day in figures, each counted on one side. Net value is what the net buyers of each security owe for the day. */
export function dayTotals(books: Books, date: string): EventOf<'DayClosed'> {
  const traded = books.trades.cusips((lot) => lot.joined);
  const lots = traded.flatMap((cusip) => books.trades.lotsIn(cusip).filter((lot) => lot.joined));

  let settledCents = 0;
  let borrowedCents = 0;
  for (const { cusip, allocated, borrowed } of books.turnover.today()) {
    const mark = markOf(books, cusip, date);
    settledCents = exact(settledCents + valueAt(mark, allocated));
    borrowedCents = exact(borrowedCents + valueAt(mark, borrowed));
  }

  return {
    type: 'DayClosed',
    date,
    trades: sum(lots, (lot) => lot.trades),
    grossValue: formatCents(sum(lots, (lot) => lot.grossCents)),
    netValue: formatCents(books.trades.moneyOf((lot) => lot.joined).netBuysCents),
    settledValue: formatCents(settledCents),
    borrowedValue: formatCents(borrowedCents),
    failValue: formatCents(sum(books.accounts.cusips(), (cusip) => failCents(books, cusip, date))),
    fundRequired: formatCents(
      sum(books.reference.members.names, (member) => books.fund.lastRequirement(member)?.requiredCents ?? 0),
    ),
  };
}
