import { sum } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { liquidityNeeds } from '../defaults/liquidity.ts';
import { booksAt } from '../log/history.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { exposedCusips, exposuresIn } from '../rules/clearing-fund/exposures.ts';
import { findMark, valueAt } from '../rules/marks.ts';
import { Tally } from '../rules/tally.ts';
import { defineReport } from './report.ts';

const TOP = 5;

/** In millionths of a percent. Undefined if nothing is unsettled. */
function topShare(books: Books, date: string): number | undefined {
  const [model, gross] = [new RiskModel(books, date), new Tally(books)];
  for (const cusip of exposedCusips(books)) {
    const mark = findMark(books, cusip, addDays(date, 1));
    if (!mark) continue;
    for (const { member, quantity } of exposuresIn(books, cusip, model).net)
      gross.add(member, Math.abs(valueAt(mark, quantity)));
  }
  const values = books.memberships
    .active()
    .map((member) => gross.of(member))
    .sort((a, b) => b - a);
  const whole = sum(values, Number);
  return whole === 0 ? undefined : 10_000 * Math.round((10_000 * sum(values.slice(0, TOP), Number)) / whole);
}

export const disclosure = defineReport({
  description:
    "The log's own figures of the kinds that NSCC publishes each quarter, for each day: the fund required, the five largest members' percentage of " +
    "unsettled positions, the largest stress loss beyond a member's deposit, and the largest need for cash.",
  columns: {
    date: 'date',
    fundRequired: 'amount',
    topFiveShare: 'price',
    coverOneLoss: 'amount',
    liquidityNeed: 'amount',
  },
  filters: [],
  isHistory: true,
  async rows(query) {
    const { log, position: end } = query.view;
    const from = query.days.from ?? query.days.date ?? '';
    // Few commands need stress, so it loads only here.
    const { largestUncoveredCents } = await import('../risk/stress.ts');
    const rows = [];
    for (const { date, position } of await log.closes(end)) {
      if (position <= log.first || date < from) continue;
      const books = await booksAt(log, position);
      const needs = await liquidityNeeds(log, books);
      rows.push({
        date,
        fundRequired: sum(
          books.memberships.active(),
          (member) => books.fund.lastRequirement(member)?.requiredCents ?? 0,
        ),
        topFiveShare: query.unlessTooLarge(() => topShare(books, date)),
        coverOneLoss: await largestUncoveredCents(log, books).catch((error) => query.blankIfTooLarge(error)),
        liquidityNeed: needs.some(({ tooLargeIn }) => tooLargeIn)
          ? undefined
          : Math.max(0, ...needs.map(({ cents }) => cents)),
      });
    }
    query.notes.push("These follow Novate's own methods, and not NSCC's. The stress loss leaves out suspect moves.");
    return rows;
  },
});
