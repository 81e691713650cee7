// Undoing a trade [A]. Before it has settled the two cancel. Afterwards the opposite settles, at the original money.

import type { Ratio } from '../../../../events/amounts.ts';
import { cutToNewShares, valueCents } from '../../../../events/amounts.ts';
import { nameColumn } from '../../../../events/codec/columns.ts';
import { addDays, laterOf } from '../../../../events/dates.ts';
import type { Finding } from '../../../../events/outcomes/findings.ts';
import type { Item } from '../../../../events/outcomes/warehouse.ts';
import type { EventOf, Outcome, RowOf } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Entitlements } from '../../../../projections/corporate-actions.ts';
import { pricedPer } from '../../../../projections/reference.ts';
import { shrinkAllNotices } from '../../buy-ins/shrinking.ts';
import { calendarOf } from '../../calendar/calendar.ts';
import { redeemLatecomers } from '../../corporate-actions/redemptions.ts';
import { unusualIn } from '../../corporate-actions/standing.ts';
import { comingDate } from '../../day/today.ts';
import { notAMember, refuse, refuseIf } from '../../refusal.ts';
import { inBlocks } from '../../rule.ts';
import type { Screening } from '../../screening.ts';
import { inTodaysShares } from '../../warehouse/adjustments.ts';
import type { NewItem } from '../../warehouse/items.ts';
import { enter, inItemBlocks } from '../../warehouse/items.ts';
import { addEntitlements } from './entitlements.ts';
import { earnsLate, entitledSides, payForFraction } from './late-trades.ts';
import { convertedSince } from './splits-since.ts';

type Reversal = RowOf<'TradeReversalBatch'>;
type Named = Reversal & RowOf<'TradesFound'>;
type Reversed = RowOf<'TradesReversed'>;

const dayAfter = (books: Books, date: string): string => calendarOf(books).settlementDay(date, 1) ?? date;

/** The day on which the trade joined CNS or became a Balance Order, if that has come. */
function joinedOn(books: Books, trade: Named, cusip: string): string | undefined {
  const { settlementDate: due, recordedDuring, recordedAfter } = trade;
  const { latest, firstDate } = books.day;
  if (
    recordedDuring !== undefined &&
    due <= recordedDuring &&
    !trade.held &&
    books.reference.security(cusip).cnsEligible
  )
    return recordedDuring;
  const last = recordedDuring ?? recordedAfter;
  const opened = last === undefined ? firstDate : dayAfter(books, last);
  if (!latest || opened === undefined || latest.held?.includes(cusip)) return undefined;
  const date = laterOf(due, opened);
  return date <= latest.date ? date : undefined;
}

/** A trade that has joined the open day settles with its first cycle. */
function effectOn(books: Books, trade: Named, cusip: string): Pick<Reversed, 'effect' | 'joined'> {
  if (trade.item !== undefined) return { effect: 'warehouse' };
  const { open } = books.day;
  const date = joinedOn(books, trade, cusip);
  const isIn = (joined: boolean): boolean =>
    books.trades
      .lotsIn(cusip)
      .some(
        (lot) =>
          lot.joined === joined && lot.tradeDate === trade.tradeDate && lot.settlementDate === trade.settlementDate,
      );
  if (date === undefined) return { effect: isIn(false) ? 'cancelled' : 'opposed' };
  if (date === open?.date && open.phase === 'opened' && isIn(true)) return { effect: 'cancelled', joined: true };
  return { effect: 'opposed', joined: (open && books.reference.security(cusip).cnsEligible) || undefined };
}

function reversedOf(books: Books, trade: Named): Reversed & { ratio: Ratio } {
  const { tradeId, tradeDate, settlementDate, buyer, seller, priceMicros } = trade;
  const { cusip, ...ratio } = convertedSince(books, trade.cusip, addDays(tradeDate, 1));
  const moneyCents =
    trade.moneyCents ?? valueCents(trade.quantity, priceMicros, pricedPer(books.reference.security(trade.cusip)));
  const quantity = cutToNewShares(trade.quantity, ratio);
  return {
    tradeId,
    tradeDate,
    settlementDate,
    cusip,
    buyer,
    seller,
    quantity,
    moneyCents,
    ratio,
    ...effectOn(books, trade, cusip),
  };
}

/** An item that is still as it was entered is cancelled. Against any other, the opposite is entered. */
function* undoItems(books: Books, trades: readonly Named[], reversed: readonly Reversed[]): Generator<Outcome> {
  const untouched: Item[] = [];
  const opposites: NewItem[] = [];
  trades.forEach((trade, index) => {
    if (trade.item === undefined) return;
    const { cusip, buyer, seller, quantity, moneyCents, tradeDate, settlementDate } = reversed[index];
    const item = books.warehouse.itemIn(cusip, trade.item) ?? books.warehouse.itemIn(trade.cusip, trade.item);
    if (
      item?.status === 'open' &&
      item.moneyCents === moneyCents &&
      inTodaysShares(books, item).quantity === quantity
    ) {
      untouched.push({ ...item, status: 'cancelled', reason: 'reversal' });
    } else if (quantity > 0) {
      const terms = { cusip, deliverer: buyer, receiver: seller, quantity, moneyCents, tradeDate };
      const due = laterOf(settlementDate, comingDate(books));
      opposites.push({ ...terms, settlementDate: due, source: 'special-trade', excludeFromCns: true });
    }
  });
  yield* inItemBlocks(untouched, (rows) => ({ type: 'ObligationsEnded', rows }));
  yield* enter(books, opposites);
}

/** Whether the trade was in the positions on which a dividend is paid. */
function earned(books: Books, dividend: Entitlements, trade: Named, cusip: string): boolean {
  const recordedOn = trade.recordedDuring ?? (trade.recordedAfter && dayAfter(books, trade.recordedAfter));
  if (recordedOn && recordedOn > dividend.accrued)
    return !trade.held && earnsLate(books, dividend, trade.tradeDate, recordedOn);
  const date = joinedOn(books, trade, cusip);
  return date !== undefined && date <= dividend.accrued;
}

function* undoDividends(books: Books, trades: readonly Named[]): Generator<Outcome> {
  const sides = new Map<Entitlements, { member: string; quantity: number }[]>();
  for (const trade of trades) {
    for (
      let cusip: string | undefined = trade.cusip;
      cusip && !trade.item;
      cusip = books.corporateActions.in(cusip).successor
    ) {
      for (const dividend of books.corporateActions.in(cusip).entitlements) {
        if (!books.reference.security(cusip).cnsEligible || !earned(books, dividend, trade, cusip)) continue;
        if (!sides.has(dividend)) sides.set(dividend, []);
        sides
          .get(dividend)
          ?.push(...entitledSides(books, dividend, { ...trade, buyer: trade.seller, seller: trade.buyer }));
      }
    }
  }
  for (const [dividend, opposite] of sides) yield* addEntitlements(books, dividend, opposite, 'reversals');
}

function screen(books: Books, rows: readonly Reversal[], screening: Screening, found: readonly Finding[]): Named[] {
  const byRow = new Map(
    found.flatMap((each) => (each.type === 'TradesFound' ? each.rows : [])).map((trade) => [trade.batchRow, trade]),
  );
  const reversed = new Set<string>();
  return rows.flatMap((reversal, row) => {
    const trade = byRow.get(row);
    const key = `${reversal.tradeDate} ${reversal.tradeId}`;
    // The messages name no tradeId, so that a batch's refusals stay few.
    const refusal = trade
      ? (refuseIf(
          trade.reversed === true || reversed.has(key),
          'already-reversed',
          'the trade has been reversed before',
        ) ??
        notAMember(books, trade.buyer) ??
        notAMember(books, trade.seller))
      : refuse('unknown-trade', 'no trade with that tradeId was accepted for that trade date');
    if (!screening.admits(row, refusal) || !trade) return [];
    reversed.add(key);
    return { ...reversal, ...trade };
  });
}

export function* tradeReversals(
  books: Books,
  { rows }: EventOf<'TradeReversalBatch'>,
  screening: Screening,
  found: readonly Finding[],
): Generator<Outcome> {
  const trades = screen(books, rows, screening, found);
  const reversed = trades.map((trade) => reversedOf(books, trade));
  yield* undoDividends(books, trades);
  yield* inBlocks(reversed, (rows) => ({ type: 'TradesReversed', rows }));
  yield* undoItems(books, trades, reversed);
  for (const [index, { cusip, buyer, seller, ratio, effect }] of reversed.entries()) {
    if (effect !== 'warehouse' && ratio.newShares !== ratio.oldShares)
      yield* payForFraction(books, { cusip, buyer: seller, seller: buyer, quantity: trades[index].quantity }, ratio);
  }
  yield* redeemLatecomers(books, unusualIn(books, nameColumn(reversed.map(({ cusip }) => cusip))));
  yield* shrinkAllNotices(books);
}
