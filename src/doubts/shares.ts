// Splits and share counts that are unlikely. The thresholds are ours [A].

import { compareText, dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Document } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import type { ShareHistory } from '../regulation-sho/share-history.ts';
import { isStale } from '../regulation-sho/share-history.ts';
import type { FileContents, Placed, RowDoubt } from './file-contents.ts';

/** Feeds give the announced and the executed date of one split as two rows. */
const SPLITS_APART_DAYS = 10;
/** A shell reports 1, 100 or 1,000 shares. No issuer has had a trillion. */
const [LEAST_COUNT, MOST_COUNT] = [1000, 1e12];
/** More than the splits that a log may not know of, and less than a count in thousands. */
const MOST_CHANGE = 25;

export function* repeatedSplits(
  books: Books,
  cusip: string,
  documents: readonly Placed<Document>[],
  contents: FileContents,
): Generator<RowDoubt> {
  const isListed = books.reference.cusips.has(cusip);
  const known = [
    ...(isListed ? (books.prices.historyOf(cusip)?.splits ?? []) : []),
    ...(isListed ? books.corporateActions.in(cusip).conversions.filter(isSplit) : []).map((each) => ({
      ...each,
      day: dayNumber(each.effective),
    })),
  ].map(({ day, newShares, oldShares }) => ({ day, ratio: newShares / oldShares, row: -1 }));
  for (const { value, row } of documents) {
    if (value.type !== 'StockSplit') continue;
    const split = { day: dayNumber(value.effective), ratio: value.newShares / value.oldShares, row };
    const other = known.find(
      ({ day, ratio, row: earlier }) =>
        ratio === split.ratio &&
        day !== split.day &&
        Math.abs(day - split.day) <= SPLITS_APART_DAYS &&
        contents.areTogether(earlier, row),
    );
    known.push(split);
    if (!other) continue;
    yield {
      code: 'repeated-split',
      rows: other.row < 0 ? [row] : [other.row, row],
      message: `${cusip} has a split of ${value.newShares} for ${value.oldShares} on both ${dateOfDay(other.day)} and ${value.effective}, and both will be carried out`,
      remedy: 'If they are one split, submit a CorporateActionWithdrawal of the wrong date before its day opens',
    };
  }
}

const shares = (quantity: number): string => quantity.toLocaleString('en-US');

/** `today` is the latest date of the log or of the file. */
export function* unlikelyCounts(
  books: Books,
  history: ShareHistory,
  cusip: string,
  documents: readonly Placed<Document>[],
  today: string,
): Generator<RowDoubt> {
  const counts = documents
    .flatMap(({ value, row }) => (value.type === 'SharesOutstanding' ? { ...value, row } : []))
    .sort((a, b) => compareText(a.date, b.date));
  const last = counts.at(-1);
  if (!last) return;
  const fails = books.reference.cusips.has(cusip) ? books.accounts.failsIn(cusip) : 0;
  let before = history.sharesOn(cusip, counts[0].date);
  for (const [index, count] of counts.entries()) {
    const { quantity, date, row } = count;
    const was = before && before.date !== date ? before.quantity : quantity;
    const why =
      quantity < LEAST_COUNT || quantity > MOST_COUNT
        ? 'which looks like a placeholder or a slip of units'
        : Math.max(quantity / was, was / quantity) > MOST_CHANGE
          ? `against ${shares(was)} on ${before?.date}, with no split to explain it`
          : count === last &&
              !isStale(date, today) &&
              history.converted(cusip, quantity, date, today, 'effective') < fails
            ? `though ${shares(fails)} are failing`
            : undefined;
    const message = `${cusip} has ${shares(quantity)} shares outstanding on ${date}, ${why}`;
    if (why)
      yield {
        code: 'unlikely-count',
        rows: [row],
        message,
        remedy: 'Submit the right count for that date, in whole shares',
      };
    const next = counts.at(index + 1)?.date ?? date;
    if (!why) before = { date, quantity: history.converted(cusip, quantity, date, next, 'effective') };
  }
  if (isStale(last.date, today) && isStale(history.sharesOn(cusip, today)?.date ?? last.date, today)) {
    const message = `the latest count of ${cusip} is of ${last.date}, and will stand for ${today}`;
    yield { code: 'stale-count', rows: [last.row], message, remedy: 'Submit a later count' };
  }
}
