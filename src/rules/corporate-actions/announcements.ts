// Announcing a split, a CUSIP change or a stock merger. Announcing one again for the same date replaces it.

import { ratioOf, toMicros } from '../../../events/amounts.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { isBond } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { obstacleTo, splitLate } from '../corrections/late-splits.ts';
import { comingDate } from '../day/today.ts';
import type { Refusal } from '../refusal.ts';
import { notCurrentSecurity, refuse, refuseIf, unknownSecurity } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { conversionWithdrawn } from './conversions.ts';
import { actedOnSince, cusipBefore, lineageOf } from './lineage.ts';
import { hasBeenRedeemed } from './redemptions.ts';
import { convertDue, unpricedFor } from './schedule.ts';
import { isInUse, isLiveAlready } from './standing.ts';

type Dated = { cusip: string; effective: string };

/** Whether days have settled since the date, so that old and new shares may lie side by side in the books. */
function hasSettledSince(books: Books, { cusip, effective }: Dated): boolean {
  const { latest, firstDate } = books.day;
  const predatesAll =
    effective < (firstDate ?? effective) && effective <= (books.trades.firstTradeDate(cusip) ?? effective);
  return latest !== undefined && effective <= latest.date && !predatesAll;
}

function* announce(books: Books, conversion: Conversion): Generator<Outcome> {
  yield { type: 'ConversionAnnounced', ...conversion };
  if (books.day.latest) yield* convertDue(books, books.day.latest.date);
}

const successions = (books: Books): Conversion[] =>
  books.corporateActions.all().flatMap(({ conversions }) => conversions.filter((each) => !isSplit(each)));

/** Such a split would convert the prices that the new CUSIP takes over, and miss the shares. */
const splitBeforeItsUse = (books: Books, split: Dated, change: Conversion): Refusal | undefined =>
  refuseIf(
    !change.merger &&
      change.newCusip === split.cusip &&
      split.effective < change.effective &&
      !isLiveAlready(books, split.cusip, change.effective),
    'dates-out-of-order',
    `${split.cusip} would split on ${split.effective}, before it succeeds ${change.cusip} on ${change.effective}; announce that split for ${change.cusip}`,
  );

const splitOf = ({ cusip, effective, newShares, oldShares }: EventOf<'StockSplit'>): Conversion => ({
  cusip,
  newCusip: cusip,
  effective,
  newShares,
  oldShares,
});

function refusalOfSplit(books: Books, split: Dated): Refusal | undefined {
  const { cusip, effective } = split;
  const unfit = notCurrentSecurity(books, cusip) ?? calendarOf(books).outside(effective);
  if (unfit) return unfit;
  const isDone = lineageOf(books, cusipBefore(books, cusip, effective), effective).some(
    ({ name }) => name === `split ${effective}`,
  );
  return (
    refuseIf(isDone, 'too-late', `the split of ${cusip} on ${effective} has been carried out`) ??
    successions(books)
      .map((change) => splitBeforeItsUse(books, split, change))
      .find(Boolean)
  );
}

/** For such a split, the engine looks up what should have been converted. */
export const isLateSplit = (books: Books, split: Dated): boolean =>
  !refusalOfSplit(books, split) && hasSettledSince(books, split);

const oldSharesIn = (found: readonly Finding[] = []) => found.find((finding) => finding.type === 'OldSharesFound');

export const stockSplit: Rule<EventOf<'StockSplit'>> = {
  refusal(books, split, found) {
    const old = oldSharesIn(found);
    return old ? obstacleTo(books, splitOf(split), old) : refusalOfSplit(books, split);
  },
  outcomes(books, split, found) {
    const old = oldSharesIn(found);
    return old ? splitLate(books, splitOf(split), old) : announce(books, splitOf(split));
  },
};

type Succession = EventOf<'CusipChange' | 'StockMerger'>;

function successionOf(announced: Succession): Conversion {
  const { cusip, newCusip, effective } = announced;
  if (announced.type === 'CusipChange') return { cusip, newCusip, effective, newShares: 1, oldShares: 1 };
  const cash = toMicros(announced.cash ?? '0') > 0 ? announced.cash : undefined;
  return { cusip, newCusip, effective, ...ratioOf(announced.rate), cash, merger: true };
}

function leadsTo(books: Books, from: string, to: string, passed = new Set<string>()): boolean {
  if (from === to || passed.has(from)) return from === to;
  const { successor, conversions } = books.corporateActions.in(from);
  const next = [...(successor ? [successor] : []), ...conversions.map(({ newCusip }) => newCusip)];
  return next.some((cusip) => leadsTo(books, cusip, to, passed.add(from)));
}

/** A CUSIP change needs both CUSIPs to be in use on its date. A merger may name an acquirer by an earlier CUSIP. */
function outOfTurn(books: Books, change: Conversion): Refusal | undefined {
  const { cusip, newCusip, effective } = change;
  const others = successions(books).filter(({ merger }) => !merger);
  const { conversions, converted } = books.corporateActions.in(newCusip);
  return (
    notCurrentSecurity(books, newCusip) ??
    refuseIf(
      others.some((other) => other.cusip === newCusip && other.effective < effective),
      'cusip-changed',
      `${newCusip} cannot succeed ${cusip}, as it is itself being replaced before that`,
    ) ??
    refuseIf(
      others.some((other) => other.newCusip === cusip && other.effective > effective),
      'dates-out-of-order',
      `${cusip} would be replaced before it succeeds another CUSIP`,
    ) ??
    [...conversions, ...converted]
      .filter(isSplit)
      .map((split) => splitBeforeItsUse(books, split, change))
      .find(Boolean)
  );
}

/** A merger whose date has passed is carried out at once, unless the shares have missed another action meanwhile. */
function tooLate(books: Books, conversion: Conversion): Refusal | undefined {
  const { cusip, newCusip, effective, merger } = conversion;
  if (!hasSettledSince(books, conversion) || !isInUse(books, cusip)) return undefined;
  if (!merger)
    return refuse(
      'too-late',
      `${cusip} has been settling since ${effective}; announce a conversion before its day opens`,
    );
  return (
    actedOnSince(books, cusip, effective) ??
    actedOnSince(books, newCusip, effective, effective) ??
    unpricedFor(books, `the merger of ${cusip}`, newCusip, comingDate(books))
  );
}

/** A security becomes another: one for one by a CUSIP change, or on a stock merger's terms. */
export const succession: Rule<Succession> = {
  refusal(books, announced) {
    const conversion = successionOf(announced);
    const { cusip, newCusip, effective, merger } = conversion;
    return (
      notCurrentSecurity(books, cusip) ??
      unknownSecurity(books, newCusip) ??
      (merger ? hasBeenRedeemed(books, cusip) : outOfTurn(books, conversion)) ??
      refuseIf(
        leadsTo(books, newCusip, cusip),
        'cusip-changed',
        `${newCusip} cannot succeed ${cusip}, as it leads back to it`,
      ) ??
      refuseIf(
        isBond(books.reference.security(cusip)) !== isBond(books.reference.security(newCusip)),
        'different-class',
        'a bond can continue only as a bond, and a share only as a share',
      ) ??
      calendarOf(books).outside(effective) ??
      tooLate(books, conversion)
    );
  },

  /** A security has one merger, so a new one also replaces that of another date. */
  *outcomes(books, announced) {
    const conversion = successionOf(announced);
    const { conversions } = books.corporateActions.in(conversion.cusip);
    if (conversion.merger) yield* conversions.filter(({ merger }) => merger).map(conversionWithdrawn);
    yield* announce(books, conversion);
  },
};
