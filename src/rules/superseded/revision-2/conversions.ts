// Procedure VII.H.4(a): splits and CUSIP changes. They take effect as the first settlement day on or after their date opens.

import { AmountTooLarge, cutToNewShares } from '../../../../events/amounts.ts';
import { compareText, dayNumber } from '../../../../events/dates.ts';
import type { Outcome } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import type { Position } from '../../../../projections/cns-accounts.ts';
import { type Conversion, isSplit } from '../../../../projections/corporate-actions.ts';
import { adjustedClose, closesBefore } from '../../../../projections/prices.ts';
import { pools } from '../../cns/transfers.ts';
import { endOffer } from '../../corporate-actions/offers.ts';
import { inWholeShares } from '../../corporate-actions/whole-shares.ts';
import { isTooDear, limitsOf } from '../../limits.ts';
import { inBlocks } from '../../rule.ts';
import { adjustItems } from '../../warehouse/adjustments.ts';
import { exitCns } from '../../warehouse/exits.ts';
import { revised } from '../revised.ts';
import { SUPERSEDED } from '../table.ts';
import { payCashInLieu } from './cash-in-lieu.ts';

/** Only trades made before the split are in old shares. Their contract money stays as it is. */
export function* splitPendingTrades(books: Books, split: Conversion, date: string): Generator<Outcome> {
  const { cusip } = split;
  const inOldShares = books.trades.lotsIn(cusip).filter((lot) => !lot.joined && lot.tradeDate < split.effective);
  for (const { tradeDate, settlementDate } of inOldShares) {
    const net = books.trades.netIn(
      cusip,
      (lot) => !lot.joined && lot.tradeDate === tradeDate && lot.settlementDate === settlementDate,
    );
    const converted = inWholeShares(net, split);
    yield* inBlocks(
      net.map(({ member, quantity }, index) => ({
        tradeDate,
        settlementDate,
        member,
        quantity: converted[index] - quantity,
      })),
      (rows) => ({ type: 'PendingTradesAdjusted', cusip, rows }),
    );
    yield* payCashInLieu(books, split, date, net, converted);
  }
}

function* splitPositions(books: Books, split: Conversion, date: string, positions: Position[]): Generator<Outcome> {
  const { cusip } = split;
  const converted = inWholeShares(positions, split);
  yield* inBlocks(
    positions
      .map(({ member, subAccount, quantity }, index) => ({
        cusip,
        member,
        subAccount,
        quantity: converted[index] - quantity,
      }))
      .filter(({ quantity }) => quantity !== 0),
    (rows) => ({ type: 'PositionsJournalled', reason: 'split', rows }),
  );
  yield* payCashInLieu(books, split, date, positions, converted);
}

function movePositions(books: Books, { cusip, newCusip }: Conversion): Iterable<Outcome> {
  return inBlocks(
    books.accounts.positionsIn(cusip).flatMap(({ member, subAccount, quantity }) => [
      { cusip: newCusip, member, subAccount, quantity, continues: cusip },
      { cusip, member, subAccount, quantity: -quantity },
    ]),
    (rows) => ({ type: 'PositionsJournalled', reason: 'cusip-change', rows }),
  );
}

/** Fractions of a holding are the depository's to pay for, not the clearing house's. */
function* convertHoldings(books: Books, conversion: Conversion): Generator<Outcome> {
  const { cusip, newCusip } = conversion;
  const cut = (quantity: number): number => cutToNewShares(quantity, conversion);
  yield* inBlocks(
    books.inventory.holdingsIn(cusip).flatMap(({ member, quantity, qualified }) => [
      { cusip, member, quantity: -quantity, qualified: -qualified },
      { cusip: newCusip, member, quantity: cut(quantity), qualified: cut(qualified) },
    ]),
    (rows) => ({ type: 'InventoryAdjusted', rows }),
  );
  yield* inBlocks(
    [...books.accounts.acatsReceivesIn(cusip)].flatMap(([member, quantity]) => [
      { cusip, member, quantity: -quantity },
      { cusip: newCusip, member, quantity: cut(quantity) },
    ]),
    (rows) => ({ type: 'AcatsReceivesChanged', rows }),
  );
}

/** One close alone, with no trading, is taken for the placeholder that a new CUSIP carries before it trades [A]. */
const isLiveAlready = revised(SUPERSEDED.isLiveAlready, (books: Books, cusip: string, effective: string): boolean => {
  const history = books.prices.historyOf(cusip);
  return (
    books.accounts.hasPositions(cusip) ||
    (books.trades.firstTradeDate(cusip) ?? effective) < effective ||
    (history !== undefined && closesBefore(history, dayNumber(effective)) > 1)
  );
});

/** A reverse split that would carry a close past the limit stops here, while it can still be withdrawn. */
export function checkPrices(books: Books, split: Conversion): void {
  const history = books.prices.historyOf(split.cusip);
  const earlier = history?.days.flatMap((day, index) => (day < dayNumber(split.effective) ? index : [])) ?? [];
  const isReverse = split.newShares < split.oldShares && Number.isFinite(limitsOf(books).priceMicros);
  if (history && isReverse && earlier.some((index) => isTooDear(books, adjustedClose(history, index), [split])))
    throw new AmountTooLarge();
}

function* convert(books: Books, conversion: Conversion, date: string): Generator<Outcome> {
  checkPrices(books, conversion);
  const { cusip, newCusip, effective, newShares, oldShares } = conversion;
  const merges = (!isSplit(conversion) && isLiveAlready(books, newCusip, effective)) || undefined;
  // Only the survivor's offer goes on, and positions frozen under one cannot mix with elections under the other.
  const [offer, survivors] = [cusip, newCusip].map((each) => books.corporateActions.in(each).offer);
  if (!isSplit(conversion) && offer && survivors && (offer.frozen || survivors.frozen)) yield* endOffer(books, cusip);
  yield { type: 'SecurityConverted', cusip, newCusip, effective, newShares, oldShares, merges };
  if (isSplit(conversion)) {
    yield* splitPendingTrades(books, conversion, date);
    // What was deposited after a split that predates the whole log is in new shares already.
    if (effective < (books.day.firstDate ?? date)) return;
    for (const pool of pools(books, cusip, books.accounts.positionsIn(cusip)))
      yield* splitPositions(books, conversion, date, pool);
  } else {
    yield* movePositions(books, conversion);
  }
  yield* convertHoldings(books, conversion);
  yield* adjustItems(books, conversion);
  if (!books.reference.security(newCusip).cnsEligible) yield* exitCns(books, newCusip, date);
}

/** One at a time, because a CUSIP change hands its security's later conversions on to the new CUSIP. */
export function* convertDue(books: Books, date: string): Generator<Outcome> {
  for (;;) {
    const [next] = books.corporateActions
      .all()
      .flatMap(({ conversions }) => conversions)
      .filter(({ effective }) => effective <= date)
      .sort((a, b) => compareText(a.effective, b.effective) || a.position - b.position);
    if (!next) return;
    yield* convert(books, next, date);
  }
}
