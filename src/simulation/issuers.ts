// The corporate actions of a simulated market.
import { formatMicros } from '../../events/amounts.ts';
import type { SubmissionInput } from '../../events/vocabulary.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { inventedCusip, type Listing, near } from './listings.ts';
import type { Scene } from './scene.ts';

const [DIVIDEND, SPLIT, CUSIP_CHANGE, OFFER] = [1, 3, 4, 9];

/** Announces a dividend and a cash offer every twenty days, and early on one split and one CUSIP change. */
export class Issuers {
  private effective: string | undefined;

  *announce({ books, listings, date, dayIndex }: Scene): Generator<SubmissionInput> {
    const [soon, later] = [2, 4].map((days) => calendarOf(books).settlementDay(date, days));
    for (const { offer } of books.corporateActions.all())
      if (offer?.frozen) yield { type: 'OfferResult', cusip: offer.cusip, acceptedPercent: '80' };
    if (dayIndex % 20 !== 0 || !soon || !later) return;
    const cusipOf = (index: number): string => listings[index].details.cusip;
    yield { type: 'CashDividend', cusip: cusipOf(DIVIDEND), recordDate: soon, payableDate: later, rate: '0.235' };
    const price = formatMicros(near(listings[OFFER].priceMicros, 0.15));
    yield { type: 'VoluntaryOffer', cusip: cusipOf(OFFER), expiration: soon, protectDays: 3, price };
    if (dayIndex > 0) return;
    this.effective = later;
    const newCusip = inventedCusip(CUSIP_CHANGE, '20');
    yield { type: 'StockSplit', cusip: cusipOf(SPLIT), effective: later, newShares: 3, oldShares: 2 };
    yield { ...listings[CUSIP_CHANGE].details, cusip: newCusip };
    yield { type: 'CusipChange', cusip: cusipOf(CUSIP_CHANGE), effective: later, newCusip };
  }

  /** From the effective date the market trades the new shares. */
  takeEffect(listings: readonly Listing[], date: string): void {
    if (date !== this.effective) return;
    listings[SPLIT].priceMicros = near(listings[SPLIT].priceMicros, -1 / 3);
    listings[CUSIP_CHANGE].details = { ...listings[CUSIP_CHANGE].details, cusip: inventedCusip(CUSIP_CHANGE, '20') };
  }
}
