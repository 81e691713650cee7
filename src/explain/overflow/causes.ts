// What in the books is large enough to stop a day. Sizes are rough, in floating point: they only rank.

import { formatCents, MICROS_PER_CENT, toCents, toMicros } from '../../../events/amounts.ts';
import { dateOfDay } from '../../../events/dates.ts';
import { moneyLine } from '../../../events/outcomes/day.ts';
import { concerns } from '../../../events/parties.ts';
import type { Submission, SubmissionInput, SubmissionOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { withdrawalOf } from '../../rules/corporate-actions/dividends.ts';
import { hasBeenRedeemed } from '../../rules/corporate-actions/redemptions.ts';
import { closingPriceWithdrawal } from '../../rules/corrections/withdrawals.ts';
import { comingDate } from '../../rules/day/today.ts';
import { limitsOf } from '../../rules/limits.ts';
import { findMark } from '../../rules/marks.ts';

export interface OverflowCause {
  readonly size: number;
  readonly cusip?: string;
  /** What it is, in words. */
  readonly what: string;
  /** Picks out the submission that brought it in. Left out, that is the largest that gave quantity to the security. */
  readonly cameFrom?: (submission: Submission) => boolean;
  readonly corrections?: SubmissionInput[];
}

const REASON = 'It was too large for the day to settle';

/** A price or a quantity is blamed by how far it lies beyond these. */
const ORDINARY = { priceMicros: 1e9, quantity: 1e7 };

const grossOf = (held: readonly { quantity: number }[]): number =>
  held.reduce((total, { quantity }) => total + Math.abs(quantity), 0);

function grossQuantity({ accounts, trades, warehouse }: Books, cusip: string): number {
  const lots = trades.lotsIn(cusip).flatMap((lot) => (lot.joined ? [] : trades.netIn(cusip, (each) => each === lot)));
  return grossOf([...accounts.positionsIn(cusip), ...lots, ...warehouse.itemsIn(cusip).filter(isLive)]);
}

/** In today's shares, oldest first. */
function closesOf({ prices }: Books, cusip: string): { date: string; priceMicros: number }[] {
  const { days = [], pricesMicros = [], splits = [] } = prices.historyOf(cusip) ?? {};
  return days.map((day, index) => ({
    date: dateOfDay(day),
    priceMicros: splits.reduce(
      (price, split) => (day < split.day ? (price * split.oldShares) / split.newShares : price),
      pricesMicros[index],
    ),
  }));
}

function closeCause(books: Books, cusip: string, date: string, size: number): OverflowCause {
  const withdrawal = { type: 'ClosingPriceWithdrawal', cusip, date, reason: REASON } as const;
  return {
    size,
    cusip,
    what: `the close of ${date}`,
    cameFrom: (each) => each.type === 'ClosingPrice' && each.cusip === cusip && each.date === date,
    corrections: closingPriceWithdrawal.refusal(books, withdrawal) ? [] : [withdrawal],
  };
}

function* priceCauses(
  books: Books,
  cusip: string,
  gross: number,
  centsAt: (priceMicros: number) => number,
): Generator<OverflowCause> {
  const today = comingDate(books);
  const closes = closesOf(books, cusip);
  const known = closes.filter(({ date }) => date <= today);
  const traded = known.some(({ date }) => date < today) ? undefined : books.trades.lastPriceMicros(cusip);
  const [dearest] = [
    ...(known.length > 0 ? known.slice(-2) : closes.slice(0, 1)),
    { date: undefined, priceMicros: traded ?? 0 },
  ].sort((a, b) => b.priceMicros - a.priceMicros);
  const size = centsAt(dearest.priceMicros);
  if (dearest.priceMicros / ORDINARY.priceMicros < gross / ORDINARY.quantity)
    yield { size, cusip, what: 'the quantity that is open' };
  else if (dearest.date) yield closeCause(books, cusip, dearest.date, size);
  else {
    const cameFrom = (each: Submission) => each.type === 'Trade' && each.cusip === cusip;
    yield { size, cusip, what: 'the price of the last trade, which stands in for a close', cameFrom, corrections: [] };
  }

  // Margin multiplies the value by past returns.
  const sorted = known.toSorted((a, b) => a.priceMicros - b.priceMicros);
  if (sorted.length < 2) return;
  const [low, middle, high] = [0, sorted.length >> 1, sorted.length - 1].map((index) => sorted[index]);
  const odd = middle.priceMicros / low.priceMicros > high.priceMicros / middle.priceMicros ? low : high;
  if (high.priceMicros > 1000 * low.priceMicros)
    yield closeCause(books, cusip, odd.date, (size * high.priceMicros) / low.priceMicros / 1000);
}

function* actionCauses(
  books: Books,
  cusip: string,
  gross: number,
  centsAt: (priceMicros: number) => number,
  opening?: string,
): Generator<OverflowCause> {
  const { dividends, entitlements, conversions, merger } = books.corporateActions.in(cusip);
  const withdrawn = (
    size: number,
    type: Submission['type'],
    withdrawal: Omit<SubmissionOf<'CorporateActionWithdrawal'>, 'type' | 'cusip'>,
  ): OverflowCause => ({
    size,
    cusip,
    what: `the ${withdrawal.action} of ${withdrawal.date}`,
    cameFrom: (each) =>
      each.type === type && concerns(each, { cusip }) && Object.values(each).includes(withdrawal.date),
    corrections: [{ type: 'CorporateActionWithdrawal', cusip, ...withdrawal, reason: REASON }],
  });
  const owed = [
    ...dividends.map((dividend) => ({ ...dividend, entitled: 1 })),
    ...entitlements.map(({ rows, ...dividend }) => ({ ...dividend, entitled: grossOf(rows) / (gross || 1) })),
  ];
  for (const { entitled, ...dividend } of owed) {
    const { rate, shareRate = '0', payableDate } = dividend;
    const { action, date, newCusip } = withdrawalOf(dividend);
    const kind = dividend.kind === 'special' ? dividend.kind : undefined;
    const type = action === 'dividend' ? 'CashDividend' : action === 'spin-off' ? 'SpinOff' : 'StockDividend';
    const size =
      centsAt(toMicros(rate)) +
      Number(shareRate) * centsAt(findMark(books, newCusip ?? cusip, payableDate)?.priceMicros ?? 0);
    if (!books.day.hasPassed(payableDate))
      yield withdrawn(entitled * size, type, { action, date, payableDate, kind, newCusip });
  }
  if (opening === undefined) return;
  if (merger && merger.effective <= opening && !hasBeenRedeemed(books, cusip))
    yield withdrawn(centsAt(toMicros(merger.price)), 'CashMerger', { action: 'merger', date: merger.effective });
  // An opening does little but convert, so a conversion that is due there is the likeliest cause.
  for (const { effective: date, newShares, oldShares, merger } of conversions.filter(
    (each) => (isSplit(each) || each.merger) && each.effective <= opening,
  ))
    yield withdrawn(
      (Number.MAX_SAFE_INTEGER * Math.max(newShares / oldShares, oldShares / newShares)) / 10,
      merger ? 'StockMerger' : 'StockSplit',
      { action: merger ? 'stock-merger' : 'split', date },
    );
}

/** Cash that has been posted is given back, a limit's worth at a time. */
function postedCause(books: Books): OverflowCause[] {
  const posted = (member: string): number =>
    moneyLine.options.reduce((total, line) => total + books.money.postedCents(member, line, comingDate(books)), 0);
  const members = books.reference.members.names.toSorted((a, b) => posted(a) - posted(b));
  const [payer, payee] = [members[0], members[members.length - 1]];
  const cents = Math.min(-posted(payer), posted(payee), limitsOf(books).cents, 4e15);
  if (!(cents > 0)) return [];
  return [
    {
      size: 2 * posted(payee),
      what: `the cash that has been posted between ${payee} and ${payer}`,
      cameFrom: (each) => each.type === 'CashAdjustment' && each.payer === payee,
      corrections: [{ type: 'CashAdjustment', payer, payee, amount: formatCents(cents), reason: REASON }],
    },
  ];
}

/** The premium is the square of a member's charges over its capital. */
function capitalCauses({ reference }: Books, largestCents: number): OverflowCause[] {
  return reference.members.names.flatMap((member) => {
    const { netCapital } = reference.member(member);
    if (netCapital === undefined) return [];
    return {
      size: (largestCents / 10) ** 2 / toCents(netCapital),
      what: `the net capital of ${member}`,
      cameFrom: (each) =>
        (each.type === 'Member' || each.type === 'MemberAmendment') &&
        each.member === member &&
        each.netCapital !== undefined,
      corrections: [{ type: 'MemberAmendment', member, clear: ['netCapital'] }],
    };
  });
}

/** `opening` is the date of a day that could not open. */
export function likeliestCause(books: Books, opening?: string): OverflowCause | undefined {
  const causes = books.reference.cusips.names.flatMap((cusip) => {
    const gross = grossQuantity(books, cusip);
    const centsAt = (priceMicros: number): number =>
      ((gross || 1) * priceMicros) / (MICROS_PER_CENT * pricedPer(books.reference.security(cusip)));
    return [
      ...(gross > 0 ? priceCauses(books, cusip, gross, centsAt) : []),
      ...actionCauses(books, cusip, gross, centsAt, opening),
    ];
  });
  const largest = (all: OverflowCause[]): OverflowCause | undefined => all.toSorted((a, b) => b.size - a.size).at(0);
  const chief = largest([...causes, ...postedCause(books)]);
  const isEnough = !chief || chief.size > Number.MAX_SAFE_INTEGER / 20;
  return isEnough ? chief : largest([chief, ...capitalCauses(books, chief.size)]);
}
