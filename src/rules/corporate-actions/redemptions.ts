// Procedure VII.H.4(a) and II.A.C.2: a security that ends for cash, by a merger, a call or its maturity. That happens as
// the first settlement day on or after its date opens. Members' free inventory is the depository's to pay for.

import { exact, formatCents, toMicros } from '../../../events/amounts.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import type { Security } from '../../../projections/reference.ts';
import { isBond, pricedPer } from '../../../projections/reference.ts';
import { lapse } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { closeForCash } from '../cns/closing-for-cash.ts';
import { valueAt, valueEach } from '../marks.ts';
import type { Refusal } from '../refusal.ts';
import { notCurrentSecurity, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { isOn } from '../superseded/switches.ts';
import { inTodaysShares, mergerCentsOf } from '../warehouse/adjustments.ts';
import { cashAdjustments, inItemBlocks, isBetweenMembers, moneyDifferences, netOf } from '../warehouse/items.ts';
import { actedOnSince } from './lineage.ts';
import { endOffer } from './offers.ts';
import { isInUse } from './standing.ts';

interface Redemption {
  readonly effective: string;
  readonly price: string;
}

/** A bond in default is not paid at par just because its date has come [A]. */
function maturityOf(books: Books, security: Security): Redemption | undefined {
  const isInDefault = security.rating === 'D' && isOn(books, 'defaultedBondsDoNotMature');
  const matures = isBond(security) && !isInDefault && isOn(books, 'bondsMature');
  return matures && security.maturity !== undefined ? { effective: security.maturity, price: '100.00' } : undefined;
}

function redemptionAt(books: Books, index: number): Redemption | undefined {
  const security = books.reference.securityAt(index);
  const merger = books.corporateActions.at(index)?.merger;
  const maturity = security.maturity === undefined ? undefined : maturityOf(books, security);
  return merger && merger.effective <= (maturity ?? merger).effective ? merger : maturity;
}

export const redemptionOf = (books: Books, cusip: string): Redemption | undefined =>
  redemptionAt(books, books.reference.cusips.indexOf(cusip));

export function tradedAfterRedemption(books: Books, cusip: string, tradeDate: string): Refusal | undefined {
  const { effective } = redemptionOf(books, cusip) ?? {};
  return effective !== undefined && tradeDate >= effective
    ? refuse('security-redeemed', `${cusip} ends for cash on ${effective}`)
    : undefined;
}

/** Each member pays its contract money, and is paid for what it had bought. */
function* closePendingTrades(books: Books, cusip: string, price: string): Generator<Outcome> {
  const net = books.trades.netIn(cusip, (lot) => !lot.joined);
  if (net.length === 0) return;
  const { cents, roundingCents } = valueEach(net, price, books.reference.security(cusip));
  yield {
    type: 'MoneyPosted',
    line: 'miscellaneous',
    reason: 'redemption of pending trades',
    cusip,
    rounding: formatCents(-roundingCents),
    rows: net.map(({ member, moneyCents }, index) => ({ member, amountCents: exact(moneyCents - cents[index]) })),
  };
}

/** Open items settle their difference in cash. An advisory that was never compared simply ends. */
function* closeItems(books: Books, cusip: string, price: string, payable: string): Generator<Outcome> {
  const live = books.warehouse.itemsIn(cusip).filter((item) => isLive(item) && isBetweenMembers(books, item));
  const open = live.filter(({ status }) => status === 'open');
  const at = { priceMicros: toMicros(price), pricedPer: pricedPer(books.reference.security(cusip)) };
  const atPrice = open.map((item) => ({
    ...item,
    moneyCents: valueAt(at, inTodaysShares(books, item).quantity) + mergerCentsOf(books, item),
  }));
  yield* inItemBlocks(
    live.map(
      (item): Item => ({ ...item, status: item.status === 'open' ? 'closed' : 'cancelled', reason: 'redemption' }),
    ),
    (rows) => ({ type: 'ObligationsEnded', rows }),
  );
  yield* cashAdjustments(moneyDifferences(netOf(open), atPrice), { reason: 'redemption', cusip, payable });
}

const hasOpenBusiness = (books: Books, cusip: string): boolean =>
  books.accounts.hasPositions(cusip) ||
  books.trades.lotsIn(cusip).some((lot) => !lot.joined) ||
  books.warehouse.itemsIn(cusip).some((item) => isLive(item) && isBetweenMembers(books, item));

/** Closes whatever is open in those of the securities, by index, that have ended by the date. */
function* redeemAt(books: Books, indexes: Iterable<number>, date: string | undefined): Generator<Outcome> {
  for (const index of indexes) {
    const redemption = index < 0 ? undefined : redemptionAt(books, index);
    const cusip = books.reference.cusips.names[index];
    if (!redemption || date === undefined || redemption.effective > date || !hasOpenBusiness(books, cusip)) continue;
    const { price } = redemption;
    yield* books.buyIns.openIn(cusip).map(lapse);
    if (books.corporateActions.in(cusip).offer) yield* endOffer(books, cusip);
    yield* closeForCash(books, cusip, books.accounts.positionsIn(cusip), { reason: 'redemption', price });
    yield* closePendingTrades(books, cusip, price);
    yield* closeItems(books, cusip, price, date);
    yield { type: 'SecurityRedeemed', cusip, price };
  }
}

export const redeemDue = (books: Books, date: string): Iterable<Outcome> =>
  redeemAt(books, books.reference.cusips.names.keys(), date);

/** What comes in after the security has ended is closed at once. */
export const redeemLatecomers = (books: Books, securities: readonly { index: number }[]): Iterable<Outcome> =>
  redeemAt(
    books,
    securities.map(({ index }) => index),
    books.day.latest?.date,
  );

export function hasBeenRedeemed(books: Books, cusip: string): Refusal | undefined {
  const { effective } = redemptionOf(books, cusip) ?? {};
  const hasEnded = effective !== undefined && effective <= (books.day.latest?.date ?? '');
  return refuseIf(hasEnded, 'security-redeemed', `${cusip} ended for cash on ${effective}`);
}

/** Announcing it again replaces it. One whose date has passed is carried out at once. */
export const cashMerger: Rule<EventOf<'CashMerger'>> = {
  refusal: (books, { cusip, effective }) =>
    notCurrentSecurity(books, cusip) ??
    calendarOf(books).outside(effective) ??
    hasBeenRedeemed(books, cusip) ??
    (isOn(books, 'checksLateRedemptions') && isInUse(books, cusip) ? actedOnSince(books, cusip, effective) : undefined),
  *outcomes(books, { cusip, effective, price }) {
    yield { type: 'MergerAnnounced', cusip, effective, price };
    yield* redeemLatecomers(books, [{ index: books.reference.cusips.indexOf(cusip) }]);
  },
};
