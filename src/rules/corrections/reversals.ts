// Undoing a trade [A]. Before it has settled the two cancel. Afterwards the opposite settles, at the original money. Either
// way the opposite is carried along the lineage, and so takes back whatever the trade has earned.

import { formatMicros, valueCents } from '../../../events/amounts.ts';
import { nameColumn } from '../../../events/codec/columns.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { EventOf, Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { releaseLiability } from '../buy-ins/liability.ts';
import { shrinkAllNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import type { Course } from '../corporate-actions/carry.ts';
import { carry, earnsNothing, tradeEarns } from '../corporate-actions/carry.ts';
import { CatchUp } from '../corporate-actions/catch-up.ts';
import { isBilateral } from '../corporate-actions/late-trades.ts';
import { currentCusip, lineageOfTrade } from '../corporate-actions/lineage.ts';
import { redeemLatecomers } from '../corporate-actions/redemptions.ts';
import { unusualIn } from '../corporate-actions/standing.ts';
import { comingDate } from '../day/today.ts';
import { findMark } from '../marks.ts';
import { notAParty } from '../membership/guarantee.ts';
import type { Refusal } from '../refusal.ts';
import { refuse, refuseIf } from '../refusal.ts';
import { inBlocks } from '../rule.ts';
import type { Screening } from '../screening.ts';
import { undoItems } from './reversed-items.ts';

type Reversal = RowOf<'TradeReversalBatch'>;
type FoundTrade = Reversal & RowOf<'TradesFound'>;
type Reversed = RowOf<'TradesReversed'>;

/** Most securities have never had an action, and there is then nothing to carry a trade along. */
const hasActions = ({ corporateActions, reference }: Books, { cusip }: FoundTrade): boolean =>
  corporateActions.at(reference.cusips.indexOf(cusip)) !== undefined ||
  reference.security(cusip).maturity !== undefined;

function courseOf(books: Books, trade: FoundTrade): Course {
  const { tradeDate, settlementDate, recordedDuring, recordedAfter, joined } = trade;
  const recorded = recordedDuring ?? (recordedAfter && calendarOf(books).settlementDay(recordedAfter, 1)) ?? '';
  const isApart = trade.item !== undefined && isBilateral(books, trade, settlementDate);
  return {
    lineage: lineageOfTrade(books, trade.cusip, tradeDate),
    earns: isApart ? earnsNothing : (dividend) => tradeEarns(books, dividend, { tradeDate, recorded, joined }),
  };
}

/** The messages name no tradeId, so that a batch's refusals stay few. */
function cannotUndo(books: Books, trade: FoundTrade): Refusal | undefined {
  if (!hasActions(books, trade)) return undefined;
  const course = courseOf(books, trade);
  const passedThrough = new Set([
    trade.cusip,
    ...course.lineage.flatMap(({ cusip, terms }) => [cusip, terms?.newCusip ?? cusip]),
  ]);
  const forgotten = [...passedThrough].find(
    (cusip) => trade.tradeDate <= (books.corporateActions.in(cusip).droppedThrough ?? ''),
  );
  const { own, earned } = carry(books, trade, course);
  const unpriced = trade.item
    ? undefined
    : [own, ...earned].find(({ cusip }) => !findMark(books, cusip, comingDate(books)));
  return (
    refuseIf(
      forgotten !== undefined && course.earns !== earnsNothing,
      'too-late',
      `${forgotten} has paid a dividend since, which is no longer kept; undo the trade with a PositionAdjustment and a CashAdjustment`,
    ) ?? refuseIf(unpriced !== undefined, 'no-price', `${unpriced?.cusip} has no price to be marked at`)
  );
}

function screen(
  books: Books,
  rows: readonly Reversal[],
  screening: Screening,
  found: readonly Finding[],
): FoundTrade[] {
  const byRow = new Map(
    found.flatMap((each) => (each.type === 'TradesFound' ? each.rows : [])).map((trade) => [trade.batchRow, trade]),
  );
  const reversed = new Set<string>();
  return rows.flatMap((reversal, row) => {
    const terms = byRow.get(row);
    const trade = terms && { tradeId: reversal.tradeId, tradeDate: reversal.tradeDate, ...terms };
    const key = `${reversal.tradeDate} ${reversal.tradeId}`;
    const refusal = trade
      ? (refuseIf(
          trade.reversed === true || reversed.has(key),
          'already-reversed',
          'the trade has been reversed before',
        ) ??
        notAParty(books, trade.buyer, trade) ??
        notAParty(books, trade.seller, trade) ??
        cannotUndo(books, trade))
      : refuse('unknown-trade', 'no trade with that tradeId was accepted for that trade date');
    if (!screening.admits(row, refusal) || !trade) return [];
    reversed.add(key);
    return trade;
  });
}

/** A trade that has joined the open day settles with its first cycle. */
function effectOn(books: Books, trade: FoundTrade, cusip: string): Pick<Reversed, 'effect' | 'joined'> {
  if (trade.item !== undefined) return { effect: 'warehouse' };
  if (trade.pending) return { effect: 'cancelled' };
  const { open } = books.day;
  if (!open || !books.reference.security(cusip).cnsEligible) return { effect: 'opposed' };
  const isInLot = books.trades
    .lotsIn(cusip)
    .some((lot) => lot.joined && lot.tradeDate === trade.tradeDate && lot.settlementDate === trade.settlementDate);
  const hasNotSettled = trade.joined === open.date && open.phase === 'opened' && isInLot;
  return { effect: hasNotSettled ? 'cancelled' : 'opposed', joined: true };
}

function* reverse(
  books: Books,
  trades: readonly FoundTrade[],
  cancelled: ReadonlyMap<string, Item>,
): Generator<Outcome> {
  const catchUp = new CatchUp(books);
  const reversed = trades.map((trade): Reversed => {
    const { tradeId, tradeDate, settlementDate, buyer, seller } = trade;
    const moneyCents =
      trade.moneyCents ??
      valueCents(trade.quantity, trade.priceMicros, pricedPer(books.reference.security(trade.cusip)));
    const { effect, joined } = effectOn(books, trade, currentCusip(books, trade.cusip));
    const place = trade.item ? 'item' : joined ? 'positions' : { tradeDate, settlementDate };
    const { cusip, quantity } = hasActions(books, trade)
      ? catchUp.add({ ...trade, buyer: seller, seller: buyer, course: courseOf(books, trade), place }).own
      : trade;
    return { tradeId, tradeDate, settlementDate, cusip, buyer, seller, quantity, moneyCents, effect, joined };
  });
  yield* inBlocks(reversed, (rows) => ({ type: 'TradesReversed', rows }));
  yield* undoItems(
    books,
    trades.flatMap((trade, index) => (trade.item ? { trade, id: trade.item, today: reversed[index] } : [])),
    cancelled,
  );
  yield* catchUp.outcomes('reversals');
  yield* redeemLatecomers(books, unusualIn(books, nameColumn(reversed.map(({ cusip }) => cusip))));
  yield* shrinkAllNotices(books);
  for (const [index, { cusip, seller, quantity }] of reversed.entries())
    if (trades[index].joined !== undefined) yield* releaseLiability(books, cusip, seller, quantity);
}

export function* tradeReversals(
  books: Books,
  { rows }: EventOf<'TradeReversalBatch'>,
  screening: Screening,
  found: readonly Finding[],
): Generator<Outcome> {
  const trades = screen(books, rows, screening, found);
  const cancelled = new Map(
    found.flatMap((each) => (each.type === 'CancelledItemsFound' ? each.rows : [])).map((item) => [item.id, item]),
  );

  // A Buy-In Notice shrinks for good, so the notices are looked at after each trade that can move a noticed long.
  const noticed = new Set(books.buyIns.open().map(({ cusip }) => cusip));
  const touchesNotice = ({ cusip, tradeDate }: FoundTrade): boolean =>
    noticed.size > 0 &&
    (noticed.has(cusip) || lineageOfTrade(books, cusip, tradeDate).some(({ terms }) => terms !== undefined));
  const waiting: FoundTrade[] = [];
  for (const trade of trades) {
    waiting.push(trade);
    if (touchesNotice(trade) || trade === trades.at(-1)) yield* reverse(books, waiting.splice(0), cancelled);
  }

  for (const { cusip, priceMicros } of found.flatMap((each) => (each.type === 'LastPricesFound' ? each.rows : [])))
    if (priceMicros !== books.trades.lastPriceMicros(cusip))
      yield { type: 'LastPriceRestored', cusip, price: formatMicros(priceMicros) };
}
