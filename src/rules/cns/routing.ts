// Which trades do not simply join CNS when they fall due.

import { nameAt } from '../../../events/codec/columns.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import { perDates } from '../../../events/trade-columns.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { isBond } from '../../../projections/reference.ts';
import { entitlingDate, isCumDividend } from '../corporate-actions/dividend-dates.ts';
import { currentCusip, lineageOfTrade } from '../corporate-actions/lineage.ts';
import type { Unusual } from '../corporate-actions/standing.ts';
import { isUnderCorporateAction } from '../corporate-actions/standing.ts';
import { regularWay } from '../rulebook/in-force.ts';
import { isOn } from '../superseded/switches.ts';

export type Routing = Pick<EventOf<'TradesAccepted'>, 'held' | 'tradeForTrade' | 'splits'>;

/** Made without a dividend, yet it would be in the positions that earn it. */
function isExDividendButDue(books: Books, cusip: string, tradeDate: string, due: string): boolean {
  const { dividends, entitlements } = books.corporateActions.in(cusip);
  return (
    !isBond(books.reference.security(cusip)) &&
    [...dividends, ...entitlements].some(
      (each) => due <= entitlingDate(books, each) && !isCumDividend(books, each, tradeDate),
    )
  );
}

/** Procedure II.B(ii), for a trade that settles sooner than regular way, and V.B, for a late one outside CNS. */
function isTradeForTrade(books: Books, cusip: string, tradeDate: string, named: string): boolean {
  const regular = regularWay(books, tradeDate) ?? named;
  const due = named || regular;
  if (!books.reference.security(cusip).cnsEligible) return due < regular || due <= (books.day.latest?.date ?? '');
  return due < regular && (isUnderCorporateAction(books, cusip) || isExDividendButDue(books, cusip, tradeDate, due));
}

/** Rule 11, section 8: a trade that was made before a conversion and comes in after it is converted. */
const conversionsAfter = (books: Books, cusip: string, firstTraded: string): NonNullable<Routing['splits']> =>
  lineageOfTrade(books, cusip, firstTraded).flatMap(({ dividend, date, terms }) => {
    if (dividend || !terms) return [];
    const { newShares, oldShares } = terms;
    const newCusip = currentCusip(books, cusip) === cusip ? undefined : terms.newCusip;
    return newCusip === undefined && newShares === oldShares
      ? []
      : { cusip, effective: date, newShares, oldShares, newCusip };
  });

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

/** Each trade is routed by the security that it is in today. When-issued trades wait for the issue (SR-NSCC-2013-11, note 7). */
export function routeTrades(
  books: Books,
  batch: TradeColumns,
  skipped: readonly number[],
  unusual: readonly Unusual[],
): Routing {
  const { cusip, tradeDate, buyer, seller, special } = batch.columns;
  const [firstTraded] = tradeDate.names.toSorted();
  const held = new Set<string>();
  const splits: NonNullable<Routing['splits']> = [];
  const verdicts = new Map<number, (row: number) => boolean>();
  for (const { code } of unusual.filter(({ index }) => index >= 0)) {
    const today = currentCusip(books, cusip.names[code]);
    splits.push(...conversionsAfter(books, cusip.names[code], firstTraded));
    if (books.reference.security(today).whenIssued) held.add(today);
    else
      verdicts.set(
        code,
        perDates(batch, (traded, named) => isTradeForTrade(books, today, traded, named)),
      );
  }

  const left = new Set(skipped);
  const tradeForTrade: number[] = [];
  for (let row = 0; verdicts.size > 0 && row < batch.length; row++) {
    const isApart = verdicts.get(cusip.codes[row]);
    if (!isApart || special?.[row] === 1 || left.has(row) || !isApart(row)) continue;
    // A member that has traded with itself has nobody to settle with.
    if (nameAt(buyer, row) !== nameAt(seller, row)) tradeForTrade.push(row);
  }
  return { held: unlessEmpty([...held]), tradeForTrade: unlessEmpty(tradeForTrade), splits: unlessEmpty(splits) };
}

/** The when-issued securities with trades that would otherwise fall due. */
export function heldAtOpen(books: Books, date: string): string[] | undefined {
  if (!isOn(books, 'holdsWhenIssuedTrades')) return undefined;
  const due = books.trades.cusips((lot) => lot.settlementDate <= date);
  return unlessEmpty(due.filter((cusip) => books.reference.security(cusip).whenIssued));
}
