// Procedure VII.H.4(a): splits and CUSIP changes. They take effect as the first settlement day on or after their date opens.

import { cutToNewShares } from '../../../events/amounts.ts';
import { compareText, dayNumber } from '../../../events/dates.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { type Conversion, isSplit } from '../../../projections/corporate-actions.ts';
import { closesBefore } from '../../../projections/prices.ts';
import { isBond } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { pools } from '../cns/transfers.ts';
import { notCurrentSecurity, type Refusal, refuseIf } from '../refusal.ts';
import { inBlocks, type Rule } from '../rule.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { adjustItems } from '../warehouse/adjustments.ts';
import { exitCns } from '../warehouse/exits.ts';
import { endOffer } from './offers.ts';
import { inWholeShares, payCashInLieu } from './whole-shares.ts';

/** Only trades made before the split are in old shares. Their contract money stays as it is. */
function* splitPendingTrades(books: Books, split: Conversion, date: string): Generator<Outcome> {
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

function* convert(books: Books, conversion: Conversion, date: string): Generator<Outcome> {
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

/** Once its day has opened, a conversion can only correct history: old and new shares could no longer be told apart. */
function tooLate(books: Books, { cusip, effective }: { cusip: string; effective: string }): Refusal | undefined {
  const { latest, firstDate } = books.day;
  const predatesAll =
    effective < (firstDate ?? effective) && effective <= (books.trades.firstTradeDate(cusip) ?? effective);
  if (!latest || effective > latest.date || predatesAll) return undefined;
  const held = [
    books.accounts.positionsIn(cusip),
    books.trades.lotsIn(cusip),
    books.inventory.holdingsIn(cusip),
    books.warehouse.itemsIn(cusip),
  ];
  return refuseIf(
    held.some(({ length }) => length > 0),
    'too-late',
    `${cusip} has been settling since ${effective}; announce a conversion before its day opens`,
  );
}

function* announce(books: Books, conversion: Conversion): Generator<Outcome> {
  yield { type: 'ConversionAnnounced', ...conversion };
  if (books.day.latest) yield* convertDue(books, books.day.latest.date);
}

/** Announcing a split again for the same date replaces it; one for one withdraws it. */
export const stockSplit: Rule<EventOf<'StockSplit'>> = {
  refusal: (books, split) =>
    notCurrentSecurity(books, split.cusip) ??
    calendarOf(books).outside(split.effective) ??
    refuseIf(
      books.prices.hasSplitOn(split.cusip, split.effective),
      'too-late',
      `the split of ${split.cusip} on ${split.effective} has been carried out`,
    ) ??
    tooLate(books, split),
  outcomes: (books, { cusip, effective, newShares, oldShares }) =>
    announce(books, { cusip, newCusip: cusip, effective, newShares, oldShares }),
};

export const cusipChange: Rule<EventOf<'CusipChange'>> = {
  refusal: (books, change) =>
    notCurrentSecurity(books, change.cusip) ??
    notCurrentSecurity(books, change.newCusip) ??
    refuseIf(
      change.newCusip === change.cusip || !books.corporateActions.in(change.newCusip).conversions.every(isSplit),
      'cusip-changed',
      `${change.newCusip} cannot succeed ${change.cusip}, as it is itself being replaced`,
    ) ??
    refuseIf(
      books.corporateActions
        .all()
        .some(({ conversions }) =>
          conversions.some(
            (other) => !isSplit(other) && other.newCusip === change.cusip && other.effective > change.effective,
          ),
        ),
      'dates-out-of-order',
      `${change.cusip} would be replaced before it succeeds another CUSIP`,
    ) ??
    refuseIf(
      isBond(books.reference.security(change.cusip)) !== isBond(books.reference.security(change.newCusip)),
      'different-class',
      'a bond can continue only as a bond, and a share only as a share',
    ) ??
    calendarOf(books).outside(change.effective) ??
    tooLate(books, change),
  outcomes: (books, { cusip, newCusip, effective }) =>
    announce(books, { cusip, newCusip, effective, newShares: 1, oldShares: 1 }),
};
