// One account of what has happened to a share. Every mandatory action has one shape: each share becomes, or earns, some
// shares and some cash. A security's lineage is the list of the actions that reach its holders, in order. It follows a
// holder into a new CUSIP, and never flows back to that CUSIP's own holders.

import type { Ratio } from '../../../events/amounts.ts';
import { divideRounded, exact, formatMicros, together, toMicros } from '../../../events/amounts.ts';
import { addDays, compareText, laterOf } from '../../../events/dates.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Converted, Entitlements } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import type { Refusal } from '../refusal.ts';
import { refuse } from '../refusal.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';

/** What is given for one share, and the price at which a fraction of a new share is paid. */
export type Terms = EventOf<'SharesDistributed'>['terms'];

export interface Action {
  /** The security whose holders it reached. */
  readonly cusip: string;
  /** Tells it from that security's other actions. */
  readonly name: string;
  /** A conversion's effective date, or the day whose closing positions earned a dividend. */
  readonly date: string;
  /** Set where the share earns something and stays. Otherwise the share becomes what the terms give. */
  readonly dividend?: Entitlements;
  /** A dividend has none if it is in cash, or until its shares have been distributed. */
  readonly terms?: Terms;
  readonly isMerger?: boolean;
}

export const conversionAction = (done: Converted): Action & { terms: Terms } => ({
  cusip: done.cusip,
  name: `${isSplit(done) ? 'split' : 'succession'} ${done.effective}`,
  date: done.effective,
  terms: done,
  isMerger: done.merger,
});

export const dividendAction = (dividend: Entitlements): Action => ({
  cusip: dividend.cusip,
  name: [dividend.kind ?? 'regular', dividend.recordDate, dividend.payableDate, dividend.newCusip ?? '']
    .join(' ')
    .trim(),
  date: dividend.accrued,
  dividend,
  terms: dividend.distributed?.terms,
});

/** A conversion happens as its day opens, and a dividend is earned at a close. */
const inOrder = (a: Action, b: Action): number =>
  compareText(a.date, b.date) || Number(a.dividend !== undefined) - Number(b.dividend !== undefined);

/**
 * The actions that reach a share which stood under a CUSIP before the conversions of `since`. It has every dividend of
 * that first CUSIP, as only a contract's own dates tell which of them it earns.
 */
export function lineageOf(books: Books, cusip: string, since: string, arrived = ''): Action[] {
  const { converted, entitlements } = books.corporateActions.in(cusip);
  const own = [
    ...converted.filter((each) => isSplit(each) && each.effective >= laterOf(since, arrived)).map(conversionAction),
    ...entitlements.filter(({ accrued }) => accrued >= arrived).map(dividendAction),
  ].sort(inOrder);
  const end = converted.find((each) => !isSplit(each));
  return end
    ? [...own, conversionAction(end), ...lineageOf(books, end.newCusip, since, laterOf(arrived, end.effective))]
    : own;
}

/** The CUSIP that the security had before the conversions of a date. */
export function cusipBefore(books: Books, cusip: string, date: string): string {
  const { predecessor } = books.corporateActions.in(cusip);
  return predecessor && predecessor.effective >= date ? cusipBefore(books, predecessor.cusip, date) : cusip;
}

/** A trade may name the CUSIP of its own date, or the one that has replaced it since. */
export function lineageOfTrade(books: Books, cusip: string, tradeDate: string): Action[] {
  const since = addDays(tradeDate, 1);
  return lineageOf(books, cusipBefore(books, cusip, since), since);
}

export function currentCusip(books: Books, cusip: string): string {
  const { successor } = books.corporateActions.in(cusip);
  return successor === undefined ? cusip : currentCusip(books, successor);
}

/** The terms of one action, and then those of the next on the shares that the first gives. */
export function followedBy(first: Terms, next: Terms): Terms {
  const later = divideRounded(BigInt(toMicros(next.cash ?? '0')) * BigInt(first.newShares), BigInt(first.oldShares));
  const cash = toMicros(first.cash ?? '0') + exact(Number(later));
  return { newCusip: next.newCusip, ...together([first, next]), cash: cash === 0 ? undefined : formatMicros(cash) };
}

/** What one share that stood before the conversions of a date has become. */
export const convertedSince = revised(
  SUPERSEDED.convertedSince,
  (books: Books, cusip: string, date: string): Ratio & { cusip: string; cash?: string } => {
    const { newCusip, ...terms } = lineageOf(books, cusip, date)
      .flatMap(({ dividend, terms }) => (dividend ? [] : (terms ?? [])))
      .reduce(followedBy, { newCusip: cusip, newShares: 1, oldShares: 1 });
    return { cusip: newCusip, ...terms };
  },
);

/** Terms that were announced in a security, in what that security has become by the conversions from a date on. */
export function inTodaysTerms(books: Books, terms: Terms, since: string): Terms {
  const { cusip: newCusip, ...later } = convertedSince(books, terms.newCusip, since);
  return followedBy(terms, { newCusip, ...later });
}

/** Why a merger that is announced after its date cannot be carried out. The target's own split of that date came first anyway. */
export function actedOnSince(
  books: Books,
  cusip: string,
  effective: string,
  splitsFrom = addDays(effective, 1),
): Refusal | undefined {
  const owing = books.corporateActions.in(cusip).dividends.find(({ recordDate }) => recordDate < effective);
  if (owing && splitsFrom > effective && effective <= (books.day.latest?.date ?? ''))
    return refuse(
      'too-late',
      `${cusip} has due bills outstanding for its dividend of ${owing.recordDate}; announce the merger for the next day`,
    );
  const missed = lineageOf(books, cusip, splitsFrom).find(({ date, dividend }) =>
    dividend ? date >= effective && !dividend.outsideCns : date >= splitsFrom,
  );
  return (
    missed &&
    refuse(
      'too-late',
      `${missed.cusip} has had a ${missed.dividend ? 'dividend' : 'conversion'} on ${missed.date}, since the merger's date; announce the merger for the next day on today's terms, and adjust the difference`,
    )
  );
}
