// Procedure II.A.C.2: items under a split, a CUSIP change or a stock merger. The money stays, and the deliverer pays a
// merger's cash through money settlement. So it does for a merger's fraction of a share, while a split's is the
// parties' to settle [A].

import { cutToNewShares } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { isSplit } from '../../../projections/corporate-actions.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import { carry, convertShares, earnsNothing, itemCents } from '../corporate-actions/carry.ts';
import { lineageOf } from '../corporate-actions/lineage.ts';
import { changesNothing } from '../corporate-actions/standing.ts';
import { comingDate } from '../day/today.ts';
import { groupBy } from '../group-by.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { Tally } from '../tally.ts';
import { cashAdjustments, inItemBlocks, isBetweenMembers, isServiced } from './items.ts';

const passedBy = revised(
  SUPERSEDED.passedBy,
  (_books: Books, item: Item, effective: string): Item =>
    item.unadjusted ? item : { ...item, unadjusted: true, passedBy: effective },
);

/** What deliverers pay their receivers on items, or receive from them if it is negative. */
export function payOnItems(
  books: Books,
  items: readonly (Pick<Item, 'cusip' | 'deliverer' | 'receiver'> & { cents: number })[],
  reason: string,
): Outcome[] {
  return [
    ...groupBy(
      items.filter(({ cents }) => cents !== 0),
      ({ cusip }) => cusip,
    ),
  ].flatMap(([cusip, own]) => {
    const amounts = new Tally(books);
    for (const { deliverer, receiver, cents } of own) {
      amounts.add(deliverer, cents);
      amounts.add(receiver, -cents);
    }
    return cashAdjustments(amounts.rows(), { reason, cusip, payable: books.day.latest && comingDate(books) });
  });
}

/** What is marked or uncompared, or what a split would cut to nothing, is flagged instead. */
export function* adjustItems(
  books: Books,
  conversion: Conversion,
  isInOldShares = (_item: Item) => true,
): Generator<Outcome> {
  if (changesNothing(conversion)) return;
  const { cusip, newCusip, effective } = conversion;
  const old = books.warehouse
    .itemsIn(cusip)
    .filter((item) => isLive(item) && !(isSplit(conversion) && (item.tradeDate ?? '') >= effective))
    .filter(isInOldShares);
  const isFree = (item: Item): boolean => isServiced(item) && isBetweenMembers(books, item);
  const adjusted = old.map((item): Item => {
    const quantity = cutToNewShares(item.quantity, conversion);
    if (isFree(item) && quantity > 0) return { ...item, cusip: newCusip, quantity };
    return isFree(item) && conversion.merger
      ? { ...item, status: 'closed', reason: 'redemption' }
      : passedBy(books, item, effective);
  });
  yield* inItemBlocks(adjusted, (rows) => ({ type: 'ObligationsAdjusted', rows }));
  if (!conversion.merger) return;

  // An item that a merger cuts to nothing is all cash, so it ends against its money.
  const course = {
    lineage: lineageOf(books, cusip, effective).filter((each) => each.cusip === cusip && each.isMerger),
    earns: earnsNothing,
  };
  const cash = old.filter(isFree).map((item) => {
    const { own, payments } = carry(books, item, course);
    return { ...item, cents: itemCents(books, payments[0]) - (own.quantity === 0 ? item.moneyCents : 0) };
  });
  yield* payOnItems(books, cash, 'merger');
}

/** The first date whose conversions an item's terms lack. Where none was noted, it is that of the latest split [A]. */
export const unconvertedFrom = (books: Books, item: Item): string =>
  (item.unadjusted && (item.passedBy ?? books.corporateActions.in(item.cusip).splitOn)) ||
  (books.day.latest ? addDays(books.day.latest.date, 1) : comingDate(books));

export function inTodaysShares(books: Books, item: Item): Item {
  if (!item.unadjusted) return item;
  const { cusip, quantity } = convertShares(books, item, unconvertedFrom(books, item));
  return { ...item, cusip, quantity, unadjusted: undefined, passedBy: undefined };
}

/** The cash of the mergers that have passed the item by, which its deliverer still owes. */
export const mergerCentsOf = (books: Books, item: Item): number =>
  item.unadjusted ? convertShares(books, item, unconvertedFrom(books, item)).cashCents : 0;

/** For flagged items, or parts of them, that are being put in today's shares. */
export const payMergerCash = (books: Books, items: readonly Item[]): Outcome[] =>
  payOnItems(
    books,
    items.map((item) => ({ ...item, cents: mergerCentsOf(books, item) })),
    'merger',
  );

/** A flagged item converts as soon as it is open and nobody has it marked. */
export function convertOnceFree(books: Books, item: Item): Outcome[] {
  if (!item.unadjusted || !isOn(books, 'convertsFlaggedItems')) return [];
  const converted = inTodaysShares(books, item);
  return isServiced(converted) && isBetweenMembers(books, item) && converted.quantity > 0
    ? [{ type: 'ObligationsAdjusted', rows: [converted] }, ...payMergerCash(books, [item])]
    : [];
}
