// For an upgrade to revision 3: the corporate actions that earlier revisions carried out, and did not keep in the books.

import { formatMicros, sum, toMicros } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import { isFinding } from '../../../events/outcomes/findings.ts';
import type { EventOf, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { sameDates } from '../../../projections/corporate-actions.ts';
import { booksAt } from '../../log/history.ts';
import type { Log } from '../../log/log.ts';
import { accruedLike } from '../../rules/corporate-actions/entitlements.ts';
import { comingDate } from '../../rules/day/today.ts';
import { inBlocks } from '../../rules/rule.ts';
import { parametersOn } from '../../rules/rulebook/in-force.ts';

async function findConversions(log: Log, books: Books): Promise<Finding[]> {
  const rows: RowOf<'ConversionsFound'>[] = [];
  for await (const { event } of log.events(log.first, books.position, ['SecurityConverted'])) {
    if (event.type !== 'SecurityConverted') continue;
    const { cusip, effective, newCusip, newShares, oldShares, merges } = event;
    rows.push({ cusip, effective, newCusip, newShares, oldShares, merges });
  }
  return [...inBlocks(rows, (rows) => ({ type: 'ConversionsFound', rows }))].filter(isFinding);
}

/** Revision 1 posted a dividend's money and forgot its positions. The books just before that posting still have them. */
export async function findEntitlements(log: Log, books: Books): Promise<EventOf<'EntitlementsFound'>[]> {
  const today = comingDate(books);
  const daysKept = parametersOn(books, today)['dividend.daysKept'];
  const found: EventOf<'EntitlementsFound'>[] = [];
  let then: Books | undefined;
  for await (const { position, event } of log.events(log.first, books.position, ['MoneyPosted'])) {
    if (event.type !== 'MoneyPosted' || event.line !== 'dividends' || !event.cusip || !event.payable) continue;
    const { cusip, payable: payableDate } = event;
    const dates = { cusip, recordDate: event.reason.replace('record date ', ''), payableDate, rate: '0' };
    const keptThrough = addDays(payableDate, daysKept);
    if (
      keptThrough < today ||
      accruedLike(books, dates) ||
      found.some((each) => each.cusip === cusip && sameDates(each, dates))
    )
      continue;

    then = await booksAt(log, position - 1, then);
    const announced = then.corporateActions.in(cusip).dividends.filter((each) => sameDates(each, dates));
    const accrued = then.day.open?.date;
    if (announced.length === 0 || accrued === undefined) continue;
    const rate = formatMicros(sum(announced, (each) => toMicros(each.rate)));
    const rows = then.accounts.positionsIn(cusip).map(({ age: _, ...position }) => position);
    found.push({ ...announced[0], type: 'EntitlementsFound', rate, accrued, keptThrough, paidOn: payableDate, rows });
  }
  return found;
}

export const findEarlierActions = async (log: Log, books: Books): Promise<Finding[]> => [
  ...(await findConversions(log, books)),
  ...(await findEntitlements(log, books)),
];
