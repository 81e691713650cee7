// Splits and CUSIP changes [P; details A]. They take effect as the first settlement day on or after their date opens.
import { cutToNewShares, formatCents } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { type Conversion, isSplit } from '../../../projections/corporate-actions.ts';
import { isBond } from '../../../projections/reference.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { markOf } from '../marks.ts';
import { notCurrentSecurity, type Refusal, refuseIf } from '../refusal.ts';
import { inBlocks, type Rule } from '../rule.ts';
import { adjustItems } from '../warehouse/servicing.ts';
import { exitCns } from '../warehouse/sources.ts';
import { cashInLieu, inWholeShares } from './whole-shares.ts';

type Held = { member: string; quantity: number };

function* payCashInLieu(books: Books, split: Conversion, date: string, held: readonly Held[], converted: number[]) {
  if (held.length === 0) return;
  const { cents, roundingCents } = cashInLieu(held, converted, split, markOf(books, split.cusip, date));
  const rows = held
    .map(({ member }, index) => ({ member, amountCents: cents[index] }))
    .filter((row) => row.amountCents);
  if (rows.length === 0) return;
  const posted = { line: 'miscellaneous', reason: 'cash in lieu', rounding: formatCents(roundingCents) } as const;
  yield { type: 'MoneyPosted', ...posted, cusip: split.cusip, rows } satisfies Outcome;
}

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

function* splitPositions(books: Books, split: Conversion, date: string): Generator<Outcome> {
  const { cusip } = split;
  const positions = books.accounts.positionsIn(cusip);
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

function* convert(books: Books, conversion: Conversion, date: string): Generator<Outcome> {
  const { cusip, newCusip, effective, newShares, oldShares } = conversion;
  yield { type: 'SecurityConverted', cusip, newCusip, effective, newShares, oldShares };
  if (isSplit(conversion)) {
    yield* splitPendingTrades(books, conversion, date);
    // What was deposited after a split that predates the whole log is in new shares already.
    if (effective < (books.day.firstDate ?? date)) return;
    yield* splitPositions(books, conversion, date);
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
