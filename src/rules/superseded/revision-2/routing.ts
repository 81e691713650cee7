// Which trades do not simply join CNS when they fall due.

import { nameAt } from '../../../../events/codec/columns.ts';
import { addDays, dateOfDay } from '../../../../events/dates.ts';
import type { TradeColumns } from '../../../../events/trade-columns.ts';
import { perDates } from '../../../../events/trade-columns.ts';
import type { EventOf } from '../../../../events/vocabulary.ts';
import type { Books } from '../../../../projections/books.ts';
import { isBond } from '../../../../projections/reference.ts';
import type { Unusual } from '../../corporate-actions/standing.ts';
import { regularWay } from '../../rulebook/in-force.ts';
import { isUnderCorporateAction } from '../corporate-actions.ts';
import { revised } from '../revised.ts';
import { SUPERSEDED } from '../table.ts';
import { isCumDividend } from './entitlements.ts';
import { splitsSince } from './splits-since.ts';

export type Routing = Pick<EventOf<'TradesAccepted'>, 'held' | 'tradeForTrade' | 'splits'>;

/** Made without a dividend, yet it would be in the positions that earn it. */
function isExDividendButDue(books: Books, cusip: string, tradeDate: string, due: string): boolean {
  const { dividends, entitlements } = books.corporateActions.in(cusip);
  return (
    !isBond(books.reference.security(cusip)) &&
    [...dividends, ...entitlements].some((each) => due <= each.recordDate && !isCumDividend(books, each, tradeDate))
  );
}

/** Procedure II.B(ii), for a trade that settles sooner than regular way, and V.B, for a late one outside CNS. */
function isTradeForTrade(books: Books, cusip: string, tradeDate: string, named: string): boolean {
  const regular = regularWay(books, tradeDate) ?? named;
  const due = named || regular;
  if (!books.reference.security(cusip).cnsEligible) return due < regular || due <= (books.day.latest?.date ?? '');
  return due < regular && (isUnderCorporateAction(books, cusip) || isExDividendButDue(books, cusip, tradeDate, due));
}

/** Rule 11, section 8: a trade that was made before a split and comes in after it is converted. */
function splitsAfter(books: Books, cusip: string, firstTraded: string): NonNullable<Routing['splits']> {
  if (firstTraded >= (books.corporateActions.in(cusip).splitOn ?? '')) return [];
  return splitsSince(books, cusip, addDays(firstTraded, 1)).map(({ day, ...ratio }) => ({
    cusip,
    effective: dateOfDay(day),
    ...ratio,
  }));
}

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

/** When-issued trades wait for the issue (SR-NSCC-2013-11, note 7). */
export const routeTrades = revised(
  SUPERSEDED.routeTrades,
  (books: Books, batch: TradeColumns, skipped: readonly number[], securities: readonly Unusual[]): Routing => {
    const { reference, corporateActions } = books;
    const { cusip, tradeDate, buyer, seller, special } = batch.columns;
    const held: string[] = [];
    const unusual = new Set<number>();
    for (const { code, index } of securities) {
      if (index < 0) continue;
      const { whenIssued, cnsEligible } = reference.securityAt(index);
      if (whenIssued) held.push(cusip.names[code]);
      if (!cnsEligible || corporateActions.at(index)) unusual.add(code);
    }

    const left = new Set(skipped);
    const tradeForTrade: number[] = [];
    const verdicts = new Map<number, (row: number) => boolean>();
    for (const code of unusual) {
      const name = cusip.names[code];
      if (!held.includes(name))
        verdicts.set(
          code,
          perDates(batch, (traded, named) => isTradeForTrade(books, name, traded, named)),
        );
    }
    for (let row = 0; verdicts.size > 0 && row < batch.length; row++) {
      const isApart = verdicts.get(cusip.codes[row]);
      if (!isApart || special?.[row] === 1 || left.has(row) || !isApart(row)) continue;
      // A member that has traded with itself has nobody to settle with.
      if (nameAt(buyer, row) !== nameAt(seller, row)) tradeForTrade.push(row);
    }

    const [firstTraded] = tradeDate.names.toSorted();
    const splits = [...unusual].flatMap((code) => splitsAfter(books, cusip.names[code], firstTraded));
    return { held: unlessEmpty(held), tradeForTrade: unlessEmpty(tradeForTrade), splits: unlessEmpty(splits) };
  },
);
