import { pricedPer, type Reference, type Security } from '../../../projections/reference.ts';
import { booksAt } from '../../log/history.ts';
import type { View } from '../view.ts';

export interface Terms {
  readonly cnsEligible: boolean;
  readonly pricedPer: number;
}

interface Listing extends Terms {
  readonly position: number;
  readonly before: Listing | undefined;
}

const termsOf = (security: Security): Terms => ({ cnsEligible: security.cnsEligible, pricedPer: pricedPer(security) });

/** Securities as they were listed when a trade came in, without folding the books to that position. */
export class Listings {
  private readonly latest = new Map<string, Listing>();

  private constructor(reference: Reference) {
    for (const cusip of reference.cusips.names)
      this.latest.set(cusip, { ...termsOf(reference.security(cusip)), position: 0, before: undefined });
  }

  /** Good for positions after `first`. */
  static async from({ log, position: through }: View, first: number): Promise<Listings> {
    const start = (await log.closes(first)).at(-1)?.position ?? log.first;
    const listings = new Listings((await booksAt(log, start)).reference);
    for await (const { position, event } of log.events(start, through, ['SecurityListed'])) {
      if (event.type === 'SecurityListed')
        listings.latest.set(event.cusip, { ...termsOf(event), position, before: listings.latest.get(event.cusip) });
    }
    return listings;
  }

  at(cusip: string, position: number): Terms | undefined {
    let listing = this.latest.get(cusip);
    while (listing && listing.position > position) listing = listing.before;
    return listing;
  }
}
