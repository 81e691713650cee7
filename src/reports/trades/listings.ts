import { pricedPer, type Reference, type Security } from '../../../projections/reference.ts';
import { booksAt } from '../../log/history.ts';
import type { View } from '../view.ts';

export interface ListingTerms {
  readonly cnsEligible: boolean;
  readonly pricedPer: number;
}

interface Listing {
  readonly position: number;
  /** Left out where it is as the books have it. */
  readonly security?: Security;
  readonly before?: Listing;
}

/** Securities as they were listed when a trade came in, without folding the books to that position. */
export class Listings {
  private readonly latest = new Map<string, Listing>();

  private constructor(
    private readonly opening: Reference,
    private readonly closing: Reference,
  ) {}

  /** Good for positions after `first`. */
  static async from({ log, books, position: through }: View, first: number): Promise<Listings> {
    const start = (await log.closes(first)).at(-1)?.position ?? log.first;
    const listings = new Listings((await booksAt(log, start)).reference, books.reference);
    const { latest, opening } = listings;
    const positions = await log.ask(through, (catalog) => catalog.positionsOf(['SecurityListed'], start, through));
    const added = books.reference.cusips.names.slice(opening.cusips.names.length);
    // With one listing for each new security none was amended, and a market's worth need not be read.
    if (positions.length === added.length) {
      for (const [place, cusip] of added.entries()) latest.set(cusip, { position: positions[place] });
      return listings;
    }
    for await (const { position, event } of log.events(start, through, ['SecurityListed']))
      if (event.type === 'SecurityListed')
        latest.set(event.cusip, { position, security: event, before: latest.get(event.cusip) });
    return listings;
  }

  at(cusip: string, position: number): ListingTerms | undefined {
    let listing = this.latest.get(cusip);
    while (listing && listing.position > position) listing = listing.before;
    if (!listing && !this.opening.cusips.has(cusip)) return undefined;
    const security = listing?.security ?? (listing ? this.closing : this.opening).security(cusip);
    return { cnsEligible: security.cnsEligible, pricedPer: pricedPer(security) };
  }
}
